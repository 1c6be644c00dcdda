"""The columns of the other result tables."""

from peakshed.model.columns.kinds import declared, result

scenario = result("Scenario", "text")
"""Either existing, or the name of a scenario."""
method = result("Method", "text")
"""The peak flow or hydrograph method."""
equation = result("Equation", "text")
"""The storm, the regression set, cia for Rational, or station, weighted or transfer for a gage."""
return_period_yr = result("Return period")
"""The return period of the storm or flood."""
peak_cfs = result("Peak flow", symbol="q_p")
"""The peak flow."""
in_range = result("Within the method's limits", "flag")
"""Whether the basin is within those of the method's limits whose values are known."""
recommended = result("Recommended", "flag")
"""True for at most one estimate in each scenario and return period: in range, or else adopted."""
notes = result("Notes", "text")
"""Why the method was chosen or none was, the limits broken, the sources and the doubts."""
lower_cfs = result("Lower limit")
"""The bottom of the error band or confidence interval, where one is published. For the Rational
and TR-55 graphical methods it covers the rainfall alone."""
upper_cfs = result("Upper limit")
"""The top of the error band or confidence interval, where one is published."""
volume_ac_ft = result("Runoff volume", symbol="V_r")
"""The volume of the hydrograph, where there is one."""
peak_time_min = result("Time to peak")
"""The time of the hydrograph's peak, from the start of the storm."""

existing_curve_number = result("Existing curve number", decimals=1)
"""The curve number before the scenario's changes."""
curve_number_change = result("Change in curve number", decimals=1)
"""The scenario's curve number less the existing one."""
existing_tc_min = result("Existing time of concentration")
"""The time of concentration before the scenario's changes."""
tc_change_min = result("Change in time of concentration", decimals=1)
"""The scenario's time of concentration less the existing one."""
existing_peak_cfs = result("Existing peak flow")
"""The peak flow before the scenario's changes, by the same method."""
peak_change_pct = result("Change in peak flow", decimals=1)
"""The rise in the peak, as a share of the existing one."""
unrouted_peak_cfs = result("Peak flow before the pond")
"""The peak flow into the outlet's own pond."""
existing_volume_ac_ft = result("Existing runoff volume")
"""The volume before the scenario's changes, in the scenario's storm."""
volume_change_pct = result("Change in runoff volume", decimals=1)
"""The rise in the volume, as a share of the existing one."""
storage_estimate_ac_ft = result("Storage needed, by TR-55", symbol="V_s")
"""TR-55's estimate of the storage that would hold the peak to the existing one."""

storm_duration_min = result("Storm duration")
"""The duration of the storm that was routed."""
local_peak_cfs = result("Peak of the local area", symbol="q_loc")
"""The peak flow from the part of the basin below the outlets upstream."""
inflow_peak_cfs = result("Peak inflow", symbol="q_in")
"""The peak flow that reaches the outlet, before any pond or diversion."""
outflow_peak_cfs = result("Peak outflow")
"""The peak flow that leaves the outlet."""
peak_stage_ft = result("Peak stage")
"""The highest stage that the pond reaches."""
peak_storage_ac_ft = result("Peak storage")
"""The most water that the pond holds."""
freeboard_ft = result("Freeboard")
"""The distance from the peak stage up to the top of the pond."""
diverted_peak_cfs = result("Peak flow diverted")
"""The peak of the flow that the diversion takes."""
subreaches = result("Subreaches")
"""The number of parts into which the reach was split for routing."""
reach_peak_cfs = result("Peak at the end of the reach")
"""The peak flow that the reach brings to the next outlet."""
rain_in = result("Rainfall depth", symbol="P")
"""The depth of the storm on the local area."""
routed_curve_number = result("Curve number that is routed", decimals=1)
"""The local area's curve number, after any calibration."""
routed_tc_min = result("Time of concentration that is routed")
"""The local area's Tc, after any calibration."""
local_runoff_in = result("Runoff of the local area")
"""The depth of runoff from the local area."""
floodplain_storage_ac_ft = result("Floodplain storage")
"""The water on the reach's floodplain, at a steady flow equal to the peak that enters it."""
target_cfs = result("Target flow")
"""The flow that the model is calibrated to."""
uncalibrated_cfs = result("Flow before calibration")
"""The existing routed flow, with no subbasin adjusted."""
calibrated_cfs = result("Calibrated flow")
"""The existing routed flow, as calibrated."""
misfit_pct = result("Misfit", decimals=1)
"""How far the calibrated flow is above the target, as a share of the target."""
within_band = result("Within the error band", "flag")
"""Whether the calibrated flow is within the target's error band, where it has one."""
with_works = result("With ponds and diversions", "flag")
"""Whether those flows allow for existing ponds and diversions, as a gage's flow does."""
retention_factor = result("Factor on the retention", symbol="f", decimals=3)
"""What calibration multiplies the potential retention S by, in every scenario."""
tc_factor = result("Factor on Tc", decimals=2)
"""What calibration multiplies Tc by, in every scenario."""
at_bounds = result("Adjustments at their bounds", "text")
"""Which of curve_number and tc_min were adjusted as far as their bounds allow."""
stage_ft = result("Stage")
"""The level of the water in the pond."""
storage_ac_ft = result("Storage")
"""The water that the pond holds at that stage or outflow."""
outflow_cfs = result("Outflow")
"""The flow that leaves the pond at that stage or storage."""
table = result("Table", "text")
"""The name of the paired data in the HEC-HMS basin file."""
inflow_cfs = result("Inflow")
"""The flow that reaches the diversion."""
diverted_cfs = result("Flow diverted")
"""The part of that inflow that the diversion takes."""

cover = result("Land cover code", "text")
"""The land cover class, as mapped."""
cover_name = result("Land cover", "text")
"""The name of that class."""
practice = result("Assumed practice", "text")
"""The treatment and condition that the curve number of a mapped class assumes."""
soil = result("Soil", "text")
"""The soil, as mapped."""
distance_ft = result("Distance")
"""How far the other basin's outlet is from the given point."""
what = result("Description", "text")
"""What the other basin is, and where."""
number = result("Number")
"""The culvert's number, from 1."""
water_year = result("Water year")
"""The year from October to September, named for the one in which it ends."""
codes = result("Qualification codes", "text")
"""USGS's qualification codes for the peak."""
use = result("Use", "text")
"""How the peak counts in the fit, or why it was left out."""

COLUMNS = declared(globals())
