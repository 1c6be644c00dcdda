"""The variables of USGS's state equations that come from land cover and soils."""

from collections import defaultdict
from collections.abc import Sequence

from hydrology_core.model.basin import Origin
from hydrology_core.place.basins import state_of
from hydrology_core.runoff.land_cover import Patch
from hydrology_core.runoff.legends import NLCD_CODES, as_nlcd
from peakshed.delineation.basin_set import BasinSet
from peakshed.model.measurable import SOILS, Cover, Soil, cover_of
from peakshed.model.messages import Message
from peakshed.model.needed import needed_by
from peakshed.model.outlet import Outlet
from peakshed.readers.layers.legends import is_for_nlcd

_MOST_UNKNOWN = 0.5  # of the area, as for the composites, which also warn of the gaps
_MOST_FOREIGN = 0.01


def record_cover_variables(outlet: Outlet, basin_set: BasinSet) -> None:
    """Measure those that an outlet's sets need, from its table of covers and soils."""
    basin, inputs, patches = outlet.basin, basin_set.inputs, outlet.patches
    needed = needed_by(basin, inputs.profile, inputs.study.regions is not None)
    for code in sorted(needed) if patches else ():
        if cover := cover_of(code, state_of(basin) or ""):
            value = _cover_share(patches, cover) if is_for_nlcd(basin_set.maps.classes) else None
            said = Message("from_cover", code=code, classes=cover.classes, fitted=cover.fitted)
        elif soil := SOILS.get(code):
            value = _soil_mean(patches, soil)
            said = Message("from_soils", code=code, fitted=soil.fitted)
        else:
            continue
        if value is not None:
            basin.offer(code, value, Origin.MEASURED)
            outlet.sources[code] = said


def _cover_share(patches: Sequence[Patch], rule: Cover) -> float | None:
    """A class that has a name but no NLCD number could be any of them, so it is no mere gap."""
    areas, foreign_ac = defaultdict[int, float](float), 0.0
    for patch in patches:
        # A proposed class with values of its own has them in brackets after its code.
        code = as_nlcd((patch.cover or "").partition(" (")[0])
        if code.isdecimal() and int(code) in NLCD_CODES:
            areas[int(code)] += patch.area_ac
        elif patch.cover_name:
            foreign_ac += patch.area_ac
    total, known = sum(patch.area_ac for patch in patches), sum(areas.values())
    if known < (1 - _MOST_UNKNOWN) * total or foreign_ac > _MOST_FOREIGN * total:
        return None
    return rule.whole * min(sum(areas[code] for code in rule.classes) / known, 1.0)


def _soil_mean(patches: Sequence[Patch], rule: Soil) -> float | None:
    """A dual group counts as the study has it, drained or not, unless the variable names it."""
    scored = [
        (rule.scores.get(patch.soil, rule.scores.get(patch.soil_group, 0)), patch.area_ac)
        for patch in patches
        if patch.soil and patch.soil_group
    ]
    if scored and rule.counts_water:
        scored += [(0, p.area_ac) for p in patches if not p.soil and p.lake_pct]
    known = sum(area for _, area in scored)
    if known < (1 - _MOST_UNKNOWN) * sum(patch.area_ac for patch in patches):
        return None
    return round(sum(score * area for score, area in scored) / known, 12)
