"""From snapped outlets, or the engineer's own polygons, to measured basins."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import shapely
from shapely import Geometry

from gis.basins import outlines
from gis.basins.characteristics import Characteristics, characterize
from gis.basins.delineate import Basins
from gis.basins.flow_path import FlowPath, lines_of
from gis.basins.from_polygon import basin_from_polygon
from gis.basins.overlay import Overlay, overlay
from gis.flow.terrain import Terrain
from gis.io.polygons import Polygons
from gis.outlets.divides import low_divides
from gis.outlets.edge_effects import divide_crosses_cut_lake
from gis.outlets.snapping import Choice, Snap
from hydrology_core.model.basin import Origin
from hydrology_core.place.basins import record_place
from peakshed.delineation.basin_set import BasinSet
from peakshed.delineation.beside import Beside, Start, later
from peakshed.delineation.checks.alternatives import weigh_basins
from peakshed.delineation.checks.embankments import (
    check_outlet_elevation,
    embankments_near,
    warn_of_embankments,
)
from peakshed.delineation.checks.inlets import is_too_coarse
from peakshed.delineation.drawn import check_polygon
from peakshed.delineation.edits import keeps_sinks
from peakshed.delineation.measures.characteristics import (
    places_of,
    record_basin,
    record_flow_path,
    record_noncontributing,
)
from peakshed.delineation.measures.composites import record_cover
from peakshed.delineation.measures.cover_variables import record_cover_variables
from peakshed.delineation.measures.map_clips import store_map_clips
from peakshed.delineation.measures.partial_areas import record_travel_times
from peakshed.delineation.measures.paths import Paths, trace_paths
from peakshed.delineation.measures.subbasins import measure_subbasins
from peakshed.delineation.measures.survey_variables import record_survey_variables
from peakshed.delineation.measures.terrain_variables import record_terrain_variables
from peakshed.delineation.snap import Placing, record_places, snap_radius_m
from peakshed.model.messages import Message
from peakshed.model.outlet import Outlet
from peakshed.progress import Progress, silent, stage
from peakshed.readers.layers.maps import Maps
from peakshed.readers.map_inputs import MapInputs

_WARN_FROM = 0.005
_MANY = 20  # basins; fewer do not repay the 30 ms in which a new thread sets up PROJ


class _Outlines(NamedTuple):
    polygons: Sequence[Geometry]
    perimeters_m: Sequence[float]


def measure_points(
    inputs: MapInputs, placing: Placing, count: int, progress: Progress
) -> Basins | None:
    """Delineate and measure the snapped outlets, which are some of the `count` in the run."""
    if not (placed := record_places(placing)):
        return None
    terrain = placing.terrain
    progress(0.0, "Delineating the basins")
    basins = placing.basins_of(terrain, placed)
    with Beside() as beside:
        start: Start = beside.start if len(placed) >= _MANY else later
        summed = beside.start(_characterized, basins)
        embankments = beside.start(embankments_near, basins)  # the longest, so it starts early
        outlined = start(lambda: _outlined(outlines.pixel_outlines(basins), terrain))
        paths = trace_paths(
            basins, placed, lambda part: outlined().polygons[part], inputs.profile.tc, start
        )
        divides = beside.start(low_divides, basins)
        measuring = stage(progress, 0.0, 0.8)
        basin_set = _measured(basins, placed, paths, summed, outlined, inputs, measuring)
        measured = summed()
        _weigh(basin_set, placing, measured, divides())
        warn_of_embankments(basins, embankments(), placed)
    if keeps_sinks(inputs.study):
        record_noncontributing(basin_set, measured)
    _finish(basin_set, paths, count)
    return basins


def measure_polygon(inputs: MapInputs, terrain: Terrain, outlet: Outlet, count: int) -> None:
    """Measure an outlet's own polygon. Each is measured alone, since they may overlap."""
    radius_m = snap_radius_m(inputs.study, terrain, outlet)
    own = basin_from_polygon(terrain, outlet.own_polygon, outlet.point, radius_m, outlet.own_path)
    check_polygon(outlet, own, radius_m)
    if own is not None and not outlet.failed:
        [found] = characterize(own.basins)
        found = replace(found, area_m2=own.area_m2, local_area_m2=own.area_m2, touches_edge=False)
        placed = {int(own.basins.outlets[0]): [outlet]}
        outlined = later(_outlined, [own.outline], terrain)
        paths = trace_paths(
            own.basins, placed, lambda _: outlined().polygons[0], inputs.profile.tc, later
        )
        basin_set = _measured(own.basins, placed, paths, lambda: [found], outlined, inputs, silent)
        _finish(basin_set, paths, count)


def _weigh(
    basin_set: BasinSet,
    placing: Placing,
    measured: Sequence[Characteristics],
    forks: Sequence[list[Choice]],
) -> None:
    """Record each outlet's neighbours, and the other basins that it may mean."""
    terrain = placing.terrain
    snaps = {outlet.id: item for outlet, item in placing.found if isinstance(item, Snap)}
    for part, outlet in basin_set.outlets():
        _record_neighbours(outlet, basin_set, part)
        item, at_divides = snaps[outlet.id], forks[part] if outlet.line is None else []
        others = [c for c in item.others if c.kind not in ("gain", "loss")] + at_divides
        taken = replace(item.taken, area_m2=measured[part].area_m2)
        quiet = outlet.is_inlet and is_too_coarse(terrain)  # which has a warning of its own
        weigh_basins(outlet, terrain.dem.grid, taken, others, quiet)


def _characterized(basins: Basins) -> list[Characteristics]:
    pairs = zip(characterize(basins), divide_crosses_cut_lake(basins), strict=True)
    return [replace(found, touches_edge=True) if is_cut else found for found, is_cut in pairs]


def _outlined(shapes: Sequence[Geometry], terrain: Terrain) -> _Outlines:
    grid = terrain.dem.grid
    return _Outlines(outlines.on_map(shapes, grid), outlines.perimeters_m(shapes, grid))


def _finish(basin_set: BasinSet, paths: Paths, count: int) -> None:
    _warn_of_overlaps(basin_set)
    for part, outlet in basin_set.outlets():
        record_travel_times(outlet.basin, basin_set, part)
    measure_subbasins(basin_set, paths)
    study, has_flows = basin_set.inputs.study, basin_set.inputs.plans is not None
    if study.report and not (has_flows and study.detail == "summary"):  # which has no report
        store_map_clips(basin_set, count)


def _measured(
    basins: Basins,
    placed: Mapping[int, list[Outlet]],
    traced: Paths,
    summed: Callable[[], Sequence[Characteristics]],
    outlined: Callable[[], _Outlines],
    inputs: MapInputs,
    progress: Progress,
) -> BasinSet:
    """The sums and the outlines are asked for late, since another core may be working on them."""
    maps, paths = inputs.maps, traced.whole
    progress(0.3, "Overlaying land cover and soils")
    overlays = _overlays(basins, paths, maps)
    basin_set = BasinSet(inputs, maps, basins, placed, paths, overlays, traced.channels)
    traced.channels.finish()
    lines, measured = lines_of(paths), summed()
    places, (polygons, perimeters_m) = places_of(measured, paths), outlined()
    points = shapely.points([(place["outlet_x"], place["outlet_y"]) for place in places])
    for part, outlet in basin_set.outlets():
        progress(0.7 + 0.3 * part / len(paths), "Measuring the basins")
        path, found = paths[part], measured[part]
        outlet.polygon, outlet.flow_path = outlet.own_polygon or polygons[part], lines[part]
        outlet.snapped = points[part]
        outlet.map_clips["path_profile"] = (path.distances_m, path.elevations_m)
        record_basin(outlet.basin, found, perimeters_m[part])
        record_flow_path(outlet.basin, found, path, places[part])
        check_outlet_elevation(outlet, path)
        if overlays and outlet.own_polygon is not None:
            overlays[part] = _scaled(overlays[part], found.area_m2)
        record_cover(outlet, path, overlays[part] if overlays else None, basin_set)
        record_place(outlet.basin)
        record_cover_variables(outlet, basin_set)
        if overlays:
            record_survey_variables(outlet, overlays[part], basin_set)
    record_terrain_variables(basin_set)
    return basin_set


def _overlays(basins: Basins, paths: Sequence[FlowPath], maps: Maps) -> list[Overlay] | None:
    """The cover is unknown wherever a path runs outside the basins, as one that is drawn can."""
    if not (maps.cover or maps.soils or maps.impervious):
        return None
    insides = [basins.parts_at(path.cells) >= 0 for path in paths]
    cells = [path.cells[inside] for path, inside in zip(paths, insides, strict=True)]
    overlays = overlay(basins, cells, maps.cover, maps.soils, maps.impervious)
    for part, inside in enumerate(insides):
        if not inside.all():
            known = iter(overlays[part].path_covers)
            covers = [next(known) if is_inside else None for is_inside in inside]
            overlays[part] = replace(overlays[part], path_covers=covers)
    return overlays


def _scaled(found: Overlay, area_m2: float) -> Overlay:
    """The shares of whole cells, applied to a polygon's exact area."""
    factor = area_m2 / sum(found.areas_m2.values())
    areas = {pair: factor * area for pair, area in found.areas_m2.items()}
    return replace(found, areas_m2=areas, impervious_known_m2=factor * found.impervious_known_m2)


def _record_neighbours(outlet: Outlet, basin_set: BasinSet, part: int) -> None:
    basins, placed = basin_set.basins, basin_set.placed
    if (below := basins.below[part]) >= 0:
        outlet.basin.offer("downstream_id", placed[basins.outlets[below]][0].id, Origin.MEASURED)
    if twins := [other.id for other in placed[basins.outlets[part]] if other is not outlet]:
        outlet.basin.warn(Message("same_cell", other=twins[0]))


def _warn_of_overlaps(basin_set: BasinSet) -> None:
    for what, layer in (("land cover", basin_set.maps.cover), ("soil", basin_set.maps.soils)):
        if not isinstance(layer, Polygons) or not layer.overlaps:
            continue
        pieces = shapely.get_parts(shapely.union_all(list(layer.overlaps.values())))
        tree = shapely.STRtree(pieces)
        for _, outlet in basin_set.outlets():
            if outlet.polygon is None:
                continue
            inside = shapely.intersection(pieces[tree.query(outlet.polygon)], outlet.polygon)
            if (share := shapely.area(inside).sum() / outlet.polygon.area) >= _WARN_FROM:
                outlet.basin.warn(Message("polygons_overlap", layer=what, share_pct=100 * share))
