"""The variables of USGS's state equations that come from a soil survey's own tables."""

from gis.basins.overlay import Overlay
from hydrology_core.model.basin import Origin
from peakshed.delineation.basin_set import BasinSet
from peakshed.model.measurable import FROM_THE_SURVEY
from peakshed.model.messages import Message
from peakshed.model.needed import needed_by
from peakshed.model.outlet import Outlet

_LEAST_KNOWN_PCT = 50.0
_WELL_KNOWN_PCT = 90.0


def record_survey_variables(outlet: Outlet, found: Overlay, basin_set: BasinSet) -> None:
    """Average those that an outlet's sets need over the map units that have them."""
    basin, inputs, survey = outlet.basin, basin_set.inputs, basin_set.maps.soil_properties
    if survey is None:
        return
    needed = needed_by(basin, inputs.profile, inputs.study.regions is not None)
    mapped = {code for item in inputs.variable_maps for code in item.codes}
    for code in sorted(needed.intersection(FROM_THE_SURVEY) - mapped):
        if basin.is_given(code) or not (values := survey.of_map_units(code)):
            continue
        pairs = found.areas_m2.items()
        known = [(values[unit], area) for (_, unit), area in pairs if unit and unit in values]
        known_m2 = sum(area for _, area in known)
        known_pct = 100 * known_m2 / sum(found.areas_m2.values())
        if known_pct < _LEAST_KNOWN_PCT:
            basin.warn(Message("survey_misses_basin", code=code, known_pct=known_pct))
            continue
        if known_pct < _WELL_KNOWN_PCT:
            basin.warn(Message("survey_has_gaps", code=code, known_pct=known_pct))
        mean = sum(value * area for value, area in known) / known_m2
        basin.offer(code, round(mean, 12), Origin.MEASURED)
        outlet.sources[code] = Message(FROM_THE_SURVEY[code])
