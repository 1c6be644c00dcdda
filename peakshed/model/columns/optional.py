"""The columns that are in basins.csv only when an outlet has them.

In a name and its label, T stands for any whole return period.
"""

from peakshed.model.columns.kinds import declared, positive, result

rain_Tyr_24h_in = positive("T-year, 24-hour rainfall", 100)
"""The outlet's own depth for the curve number methods, in place of the rainfall's."""
intensity_Tyr_in_hr = positive("T-year intensity", 100)
"""The outlet's own intensity for the Rational method, in place of the rainfall's."""
allowed_Tyr_cfs = positive("T-year allowed outflow", 1e8)
"""The flow to which a pond must hold the peak, for a first estimate of its storage."""
gage_Tyr_cfs = positive("T-year flow at the gage", 1e8)
"""The flow from the gage's frequency curve."""
gage_lower_Tyr_cfs = positive("Lower limit of the T-year flow at the gage", 1e8)
"""The lower of that flow's 90 % confidence limits."""
gage_upper_Tyr_cfs = positive("Upper limit of the T-year flow at the gage", 1e8)
"""The upper of that flow's 90 % confidence limits."""
gage_variance_Tyr_log = positive("Variance of the T-year flow at the gage", 100)
"""The variance of that flow's base-10 logarithm, as PeakFQ prints it, by which it is weighted."""
gage_regression_Tyr_cfs = positive("T-year regression flow at the gage", 1e8)
"""The regression's result at the gage, if you have it."""
gage_area_mi2 = positive("Drainage area at the gage", 1e7, symbol="A_g")
"""The gage's own drainage area."""
gage_record_yr = positive("Length of the gage's record", 1000, symbol="N")
"""The gage's years of record, which must be at least 10."""
gage_flow_length_ft = positive("Flow length at the gage", 1e8)
"""The length of the gage's longest flow path, for Indiana's regression there."""
gage_slope_10_85_ft_mi = positive("10-85 slope at the gage", 1e4)
"""The slope of the gage's longest flow path, for Indiana's regression there."""
coarser_cell_ft = result("Size of the coarser cells")
"""The size of the cells that a basin too large for memory is measured on, away from its outlet."""

COLUMNS = declared(globals())
