"""The columns of each result table and layer but `basins`, in their order."""

from peakshed.model.columns import COLUMNS, results
from peakshed.model.columns.kinds import Column, Kind, result

_ESTIMATE = "outlet_id scenario method equation return_period_yr"


def _table(*names: str, **own: Column) -> dict[str, Column]:
    """`own` holds the columns whose names mean something else in this table."""
    known = COLUMNS | results.COLUMNS | own
    return {name: known[name] for name in " ".join(names).split()}


def _own(label: str, meaning: str, kind: Kind = "number") -> Column:
    return result(label, kind, meaning=meaning)


TABLES = {
    "peaks": _table(
        _ESTIMATE,
        "peak_cfs in_range recommended notes lower_cfs upper_cfs volume_ac_ft peak_time_min",
    ),
    "messages": _table(
        "outlet_id scenario severity code text",
        outlet_id=_own("Outlet", "The outlet's id. It is empty for the study as a whole.", "text"),
        severity=_own("Severity", "An error fails its outlet. Then come warning and note.", "text"),
        code=_own("Code", "What a script should test, since the words may change.", "text"),
        text=_own("Text", "The message, in the study's units.", "text"),
    ),
    "hydrographs": _table(
        _ESTIMATE,
        "time_min flow_cfs",
        time_min=_own("Time", "The time from the start of the storm."),
        flow_cfs=_own("Flow", "The flow at that time."),
    ),
    "changes": _table(
        _ESTIMATE,
        "existing_curve_number curve_number curve_number_change existing_tc_min tc_min",
        "tc_change_min existing_peak_cfs peak_cfs peak_change_pct unrouted_peak_cfs",
        "existing_volume_ac_ft volume_ac_ft volume_change_pct storage_estimate_ac_ft notes",
    ),
    "routing": _table(
        "outlet_id scenario return_period_yr storm_duration_min local_peak_cfs inflow_peak_cfs",
        "outflow_peak_cfs peak_stage_ft peak_storage_ac_ft freeboard_ft diverted_peak_cfs",
        "downstream_id reach_method reach_time_min reach_x subreaches reach_peak_cfs",
        "rain_in routed_curve_number routed_tc_min local_runoff_in floodplain_storage_ac_ft",
    ),
    "calibration": _table(
        "outlet_id return_period_yr method equation target_cfs lower_cfs upper_cfs",
        "uncalibrated_cfs calibrated_cfs misfit_pct within_band with_works retention_factor",
        "curve_number_change tc_factor at_bounds",
        curve_number_change=_own("Change in CN", "The mean change in the existing curve numbers."),
    ),
    "stage_storage": _table("outlet_id scenario stage_ft storage_ac_ft outflow_cfs"),
    "hms_tables": _table("table storage_ac_ft outflow_cfs inflow_cfs diverted_cfs"),
    "outlets": _table("outlet_id status snap_ft"),
    "flow_paths": _table("outlet_id flow_length_ft slope_10_85_ft_mi flow_path_slope_ft_ft"),
    "streams": _table("area_ac", area_ac=_own("Drainage area", "The area that the link drains.")),
    "overlay": _table(
        "outlet_id cover cover_name soil soil_group",
        "area_ac curve_number runoff_c impervious_pct storage_pct practice",
        soil_group=_own("Soil group", "The hydrologic soil group that the soil acts as.", "text"),
        area_ac=_own("Area", "The area of this pair of cover and soil within the basin."),
        curve_number=_own("Curve number", "The pair's curve number, from the lookup."),
        runoff_c=_own("Runoff coefficient", "The pair's runoff coefficient, from the lookup."),
        impervious_pct=_own("Impervious area", "The share of the cover that is impervious."),
        storage_pct=_own("Storage", "The share of the cover that is open water or wetland."),
    ),
    "alternatives": _table(
        "outlet_id area_ac distance_ft what likelihood_pct",
        area_ac=_own("Drainage area", "The area of another basin that the outlet may mean."),
        likelihood_pct=_own("Likelihood", "How likely it is that the outlet means this basin."),
    ),
    "missing_culverts": _table(
        "outlet_id depth_ft area_ac",
        depth_ft=_own("Depth", "How deep the water ponds behind the embankment."),
        area_ac=_own("Drainage area", "The area whose water ponds behind the embankment."),
    ),
    "noncontributing": _table("outlet_id noncontributing_area_ac"),
    "culverts": _table("number"),
    "roads": _table("road"),
    "frequency": _table(
        "return_period_yr peak_cfs lower_cfs upper_cfs frequency_factor variance_log",
        frequency_factor=_own("Frequency factor", "K, the Pearson type III deviate."),
        variance_log=_own("Variance", "The variance of the flood's base-10 logarithm."),
    ),
    "annual_peaks": _table(
        "water_year peak_cfs codes use return_period_yr low_cfs high_cfs",
        return_period_yr=_own("Return period", "The peak's plotting position."),
        low_cfs=_own("Least flow", "The lower end of a peak that is known only by an interval."),
        high_cfs=_own("Greatest flow", "The upper end of that interval, if it has one."),
    ),
}
