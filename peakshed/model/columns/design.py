"""The columns of basins.csv that hold the design flow, and those by which you adopt another."""

from peakshed.model.columns.kinds import Column, declared, result

design_peak_cfs = Column("Design flow", low=0, high=1e8, above_low=True)
"""The flow to design for. Give a published flow, such as FEMA's, to adopt it."""
design_method = Column("Design method", "text")
"""The method or regression set of the design flow. Give one to adopt it in every storm."""
design_reason = Column("Reason for the adopted flow", "text")
"""Why you adopt a method, or where the published flow comes from."""
design_tc_min = result("Tc of the design flow", symbol="T_c")
"""The Tc that produced the design flow, which for the Rational method may not be tc_min."""
design_runoff_c = result("C of the design flow", symbol="C", decimals=3)
"""The C that produced a Rational design flow, after any frequency factor."""
design_intensity_in_hr = result("Intensity of the design flow", symbol="i")
"""The rainfall intensity that produced a Rational design flow."""
design_area_ac = result("Area of the design flow", symbol="A")
"""The area that produced a Rational design flow: the basin, or the part of it that governs."""
without_storage_cfs = result("Design flow without the storage")
"""The manual's flow if the ponds and diversions that control the basin were not there."""
manual_method = result("Method that the manual chooses", "text")
"""The design method, if you adopt none."""
manual_peak_cfs = result("Flow that the manual chooses")
"""The design flow, if you adopt none."""

COLUMNS = declared(globals())
