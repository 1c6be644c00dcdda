"""What a network and its scenarios take from the maps: reaches, local parts, ponds and cover."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from gis.basins.flow_path import FlowPath
from gis.basins.overlay import Overlay, overlay
from gis.basins.stage_storage import pool
from hydrology_core.model.basin import EXISTING, Basin, Origin
from hydrology_core.units import M2_PER_AC, M_PER_FT
from peakshed.delineation.basin_set import BasinSet
from peakshed.delineation.channels import reach_values
from peakshed.delineation.measures.composites import record_cover
from peakshed.delineation.measures.cover_variables import record_cover_variables
from peakshed.delineation.measures.partial_areas import record_travel_times
from peakshed.delineation.measures.paths import Paths
from peakshed.errors import InputError
from peakshed.model.columns import describe
from peakshed.model.columns.hydrographs import LOCAL
from peakshed.model.messages import Message
from peakshed.model.outlet import CARRIED_DOWN, Outlet, copy_of, override
from peakshed.readers.worksheets.ponds import PondPlan
from peakshed.readers.worksheets.scenarios import Plans

_POND_ROWS = 20
_FEW_CELLS = 25


def measure_subbasins(basin_set: BasinSet, measured: Paths) -> None:
    paths, cuts = measured.local, dict(zip(measured.reaches, measured.cuts(), strict=True))
    for part, outlet in basin_set.outlets():
        if reach := measured.reaches.get(part):
            for name, value in reach_values(reach, cuts[part]).items():
                outlet.basin.offer(name, value, Origin.MEASURED)
    _record_local_parts(basin_set, paths)
    if plans := basin_set.inputs.plans:
        _record_ponds(basin_set, EXISTING, plans)
        for name in plans.names:
            changed = _scenario(basin_set, name, plans)
            _record_local_parts(changed, paths)
            _record_ponds(changed, name, plans)


def _scenario(basin_set: BasinSet, name: str, plans: Plans) -> BasinSet:
    """Give the same basins, with each outlet's twin in this scenario measured on its maps."""
    maps, overlays = basin_set.maps, basin_set.overlays
    if name in plans.covers:
        maps = plans.covers[name].over(maps)
        cells = [path.cells for path in basin_set.paths]
        overlays = overlay(basin_set.basins, cells, maps.cover, maps.soils, maps.impervious)
    for _, outlet in basin_set.outlets():
        outlet.scenarios[name] = copy_of(outlet, lambda key: not describe(key).follows_cover)
    placed = {cell: [o.scenarios[name] for o in group] for cell, group in basin_set.placed.items()}
    changed = replace(basin_set, maps=maps, placed=placed, overlays=overlays)
    for part, outlet in changed.outlets():
        basin, given = outlet.basin, plans.values(name, outlet.id)
        basin.warnings[:] = [item for item in basin.warnings if item.declaration.topic != "Overlay"]
        override(basin, {key: value for key, value in given.items() if key not in CARRIED_DOWN})
        record_cover(outlet, basin_set.paths[part], overlays[part] if overlays else None, changed)
        record_cover_variables(outlet, changed)
        record_travel_times(basin, changed, part)
    return changed


def _record_local_parts(basin_set: BasinSet, paths: Mapping[int, FlowPath]) -> None:
    """Measure each local part as a basin of its own, and keep that under the local_ columns."""
    is_shared = cache(lambda name: name not in LOCAL and not describe(name).follows_cover)
    above = defaultdict(list)
    for whole_overlay, below in zip(
        basin_set.overlays or (), basin_set.basins.below.tolist(), strict=False
    ):
        above[below].append(whole_overlay)
    for part, outlet in basin_set.outlets():
        if (path := paths.get(part)) is None:
            continue
        whole, local, found = outlet.basin, Basin(), None
        for name, origin in whole.origins.items():
            if is_shared(name):
                local.put(name, whole.values[name], origin)
        for name in LOCAL:
            if whole.is_given(f"local_{name}"):
                local.put(name, whole.values[f"local_{name}"])
        local.offer("flow_length_ft", path.length_m / M_PER_FT, Origin.MEASURED)
        local.offer("flow_path_slope_ft_ft", path.slope(0, path.length_m), Origin.MEASURED)
        if basin_set.overlays:
            found = _less(basin_set.overlays[part], above[part])
        record_cover(Outlet(outlet.id, local), path, found, basin_set)
        for name in LOCAL:
            ours = local.replaced.get(name) if local.is_given(name) else local.values.get(name)
            how = None if local.is_given(name) else local.origins.get(name)
            whole.offer(f"local_{name}", ours, how or Origin.MEASURED)


def _less(whole: Overlay, above: Sequence[Overlay]) -> Overlay:
    areas = dict(whole.areas_m2)
    known = whole.impervious_known_m2
    paved = (whole.impervious_pct or 0) * known
    for other in above:
        for pair, area in other.areas_m2.items():
            areas[pair] -= area
        known -= other.impervious_known_m2
        paved -= (other.impervious_pct or 0) * other.impervious_known_m2
    rounding = 1e-10 * sum(whole.areas_m2.values())
    kept = {pair: area for pair, area in areas.items() if area > rounding}
    percent = min(max(paved / known, 0.0), 100.0) if known > rounding else None
    return Overlay(kept, percent, max(known, 0.0), whole.local_path_covers)


def _record_ponds(basin_set: BasinSet, scenario: str, plans: Plans) -> None:
    for part, outlet in basin_set.outlets():
        if (plan := plans.pond(scenario, outlet.id)) and not plan.storage_ac_ft:
            _record_pond(basin_set, part, outlet, plan)


def _record_pond(basin_set: BasinSet, part: int, outlet: Outlet, plan: PondPlan) -> None:
    ground_ft = float(basin_set.paths[part].elevations_m[-1]) / M_PER_FT
    floor_ft = ground_ft if plan.elevations else 0.0
    if plan.top_ft <= floor_ft:
        raise InputError(Message("pond_top_too_low", where=plan.where, ground_ft=floor_ft))
    top_m = (plan.top_ft - floor_ft + ground_ft) * M_PER_FT
    if top_m > basin_set.paths[part].elevations_m.max():
        raise InputError(Message("pond_top_too_high", where=plan.where, top_ft=plan.top_ft))
    water = pool(basin_set.basins, part, top_m)
    storage = {
        stage: water.volume_m3((stage - floor_ft + ground_ft) * M_PER_FT) / M2_PER_AC / M_PER_FT
        for stage in np.linspace(floor_ft, plan.top_ft, _POND_ROWS + 1).tolist()
    }
    area_ac, dam_ft = float(water.areas_m2.sum()) / M2_PER_AC, water.embankment_m / M_PER_FT
    note = Message("storage_from_dem", ground_ft=ground_ft, area_ac=area_ac, dam_ft=dam_ft)
    outlet.pond = plan.pond(storage, note)
    if water.levels_m.size < _FEW_CELLS:
        outlet.basin.warn(Message("pond_few_cells", cells=water.levels_m.size))
