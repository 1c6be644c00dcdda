"""The columns that the peak flow methods use."""

import re

from peakshed.model.columns.kinds import Column, found, length, percent, positive, slope

COLUMNS = {
    "curve_number": Column("Curve number", low=1, high=100),
    "runoff_c": positive("Runoff coefficient", 1),
    "impervious_pct": percent("Impervious"),
    "storage_pct": percent("Lakes and wetlands"),
    "lake_pct": percent("Lakes and ponds"),
    "pond_pct": percent("Ponds and swamps off the flow path"),
    "urban_pct": percent("Urban land"),
    "unconnected_pct": percent("Impervious area that is unconnected"),
    "pervious_curve_number": Column("Curve number of the pervious land", low=1, high=100),
    "paved_c": Column("Part of C from paved land", low=0, high=1),
    "cn_method": Column("Curve number method", "text"),
    "antecedent_moisture": Column("Antecedent moisture", "text"),
    "surroundings": Column("Urban or rural", "text"),
    "no_cover_pct": found("With no land cover"),
    "no_soil_pct": found("With no soil group"),
    "tc_min": positive("Time of concentration", 20_000),
    "county": Column("County", "text"),
    "region": Column("Regression region", "text"),
    "usgs_region": Column("Region of the current USGS regression", "text"),
    "urban_region": Column("Local urban regression", "text"),
    "edition": Column("Regression edition", "text"),
    "bdf": Column("Basin development factor", low=0, high=12),
    "channel_condition": Column("Channel condition", low=1, high=2),
    "climate_factor": positive("2-year climate factor", 10),
    "soil_runoff_c": positive("Soil runoff coefficient", 1),
    "annual_rain_in": positive("Mean annual rainfall", 500),
    "tp40_rain_in": positive("2-year, 24-hour rainfall of TP-40", 100),
    "road_class": Column("Road class", "text"),
    "facility": Column("Facility", "text"),
    "design_return_period_yr": Column("Design return period", low=1, high=10_000),
    "design_peak_cfs": found("Design flow"),
    "rainfall_zone": Column("Rainfall zone", "text"),
    "areal_reduction": Column("Areal reduction", "flag"),
    "rain_2yr_2h_in": positive("2-year, 2-hour rainfall", 100),
    "soil_group": Column("Soil group", "text"),
    "rain_2yr_24h_in": positive("2-year, 24-hour rainfall", 100),
    "initial_abstraction_in": Column("Initial abstraction", low=0, high=100),
    "pond_factor": Column("Pond and swamp factor", low=0.72, high=1),
    "partial_area_ac": Column("Partial area", low=0, high=1e9),
    "partial_runoff_c": positive("Runoff coefficient of the partial area", 1),
    "partial_tc_min": positive("Time of concentration of the partial area", 20_000),
    "tc_method": Column("Tc method", "text"),
    "kirpich_surface": Column("Surface, for Kirpich", "text"),
    "kerby_n": positive("Kerby's retardance", 1),
    "sheet_length_ft": length("Sheet flow length"),
    "sheet_slope_ft_ft": slope("Sheet flow slope"),
    "sheet_n": positive("Sheet flow roughness", 1),
    "shallow_length_ft": length("Shallow flow length"),
    "shallow_slope_ft_ft": slope("Shallow flow slope"),
    "shallow_paved_pct": percent("Shallow flow paved"),
    "channel_length_ft": length("Channel length"),
    "channel_slope_ft_ft": slope("Channel slope"),
    "channel_n": positive("Channel roughness", 1),
    "channel_drainage_ac": positive("Mean area along the channel", 1e9),
    "channel_width_ft": positive("Channel width", 1e5),
    "channel_depth_ft": positive("Channel depth", 1e3),
    "channel_hydraulic_radius_ft": positive("Channel hydraulic radius", 1e3),
}
# Few outlets have a gage, so these are in basins.csv only when one does.
_OF_A_GAGE = {
    "gage_area_mi2": positive("Area at the gage", 1e7),
    "gage_record_yr": positive("Length of the gage's record", 1000),
    "gage_flow_length_ft": positive("Flow length at the gage", 1e8),
    "gage_slope_10_85_ft_mi": positive("10-85 slope at the gage", 1e4),
}


def per_return_period(name: str) -> Column | None:
    """The columns that exist for any whole return period, and those of a gage."""
    if match := re.fullmatch(r"rain_([1-9]\d*)yr_24h_in", name):
        return positive(f"{match[1]}-year, 24-hour rainfall", 100)
    if match := re.fullmatch(r"intensity_([1-9]\d*)yr_in_hr", name):
        return positive(f"{match[1]}-year intensity", 100)
    if match := re.fullmatch(r"gage_(?:(regression|lower|upper)_)?([1-9]\d*)yr_cfs", name):
        return positive(
            f"{match[2]}-year flow at the gage{(match[1] and f', {match[1]}') or ''}", 1e8
        )
    return _OF_A_GAGE.get(name)
