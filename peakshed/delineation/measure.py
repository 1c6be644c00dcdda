"""All that is done for some outlets while the terrain under them is in memory."""

from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import shapely
from shapely import Geometry

from gis.basins import outlines
from gis.basins.characteristics import Characteristics, characterize
from gis.basins.delineate import Basins, delineate
from gis.basins.flow_path import FlowPath
from gis.basins.from_polygon import enclose
from gis.basins.overlay import Overlay, overlay
from gis.flow.terrain import Terrain
from gis.grid.footprints import place_of
from gis.io.polygons import Polygons
from gis.outlets.divides import forks
from gis.outlets.edge_effects import share_cut_lake
from hydrology_core.model.basin import Origin
from peakshed.delineation.checks.alternatives import offer_alternatives
from peakshed.delineation.checks.embankments import (
    check_outlet_elevation,
    embankments_near,
    warn_of_embankments,
)
from peakshed.delineation.drawn import flow_path_of, tell_of_polygon
from peakshed.delineation.edits import keeps_sinks
from peakshed.delineation.measures.characteristics import (
    record_basin,
    record_flow_path,
    record_segments,
)
from peakshed.delineation.measures.composites import record_overlay
from peakshed.delineation.measures.map_clips import store_map_clips
from peakshed.delineation.measures.noncontributing import record_noncontributing
from peakshed.delineation.measures.partial_areas import survey_travel_times
from peakshed.delineation.measures.subbasins import survey_network
from peakshed.delineation.snap import Placing, record_places, snap_radius_m
from peakshed.delineation.window import Survey
from peakshed.model.outlet import Outlet
from peakshed.model.run import Run
from peakshed.progress import Progress, silent, stage
from peakshed.readers.layers.maps import Maps, read_maps

_WORTH_TELLING = 0.005


def study_maps(record: Run) -> Maps:
    return read_maps(record.study, record.profile, record.crs, record.notices)


def survey_points(record: Run, placing: Placing, progress: Progress) -> Basins | None:
    if not (placed := record_places(placing)):
        return None
    maps = record.read_once(study_maps)
    survey = measure_basins(placing.terrain, placed, maps, record, stage(progress, 0.0, 0.8))
    _finish(survey)
    return survey.basins


def survey_polygons(
    record: Run, terrain: Terrain, outlets: Sequence[Outlet], progress: Progress
) -> None:
    maps = record.read_once(study_maps)
    for survey in measure_polygons(terrain, outlets, maps, record, progress):
        _finish(survey)


def _finish(survey: Survey) -> None:
    warn_of_overlaps(survey)
    survey_travel_times(survey)
    survey_network(survey)
    if survey.record.study.report:
        store_map_clips(survey)


def measure_basins(
    terrain: Terrain,
    placed: Mapping[int, list[Outlet]],
    maps: Maps,
    record: Run,
    progress: Progress,
) -> Survey:
    progress(0.0, "Delineating the basins")
    basins = delineate(terrain, placed)
    with ThreadPoolExecutor(1) as beside:  # these are mostly kernels, which use another core
        dams, forked = beside.submit(embankments_near, basins), beside.submit(forks, basins)
        measured = [
            replace(found, touches_edge=True) if is_cut else found
            for found, is_cut in zip(characterize(basins), share_cut_lake(basins), strict=True)
        ]
        shapes = outlines.pixel_outlines(basins)
        survey = _survey(basins, placed, measured, shapes, maps, record, progress)
    others = forked.result()
    for part, outlet in survey.outlets():
        _record_neighbours(outlet, basins, part, placed)
        if outlet.line is None:
            cell = int(basins.outlets[part])
            offer_alternatives(outlet, terrain.dem.grid, cell, measured[part].area_m2, others[part])
    warn_of_embankments(basins, dams.result(), placed)
    if keeps_sinks(record.study):
        record_noncontributing(basins, [found.area_m2 for found in measured], placed)
    return survey


def measure_polygons(
    terrain: Terrain, outlets: Sequence[Outlet], maps: Maps, record: Run, progress: Progress
) -> Iterator[Survey]:
    """A survey for each outlet that has its own polygon, since they may overlap."""
    drawn = [outlet for outlet in outlets if outlet.own_polygon is not None and not outlet.failed]
    for index, outlet in enumerate(drawn):
        progress(index / len(drawn), "Measuring the polygons")
        point, radius_m = outlet.point, snap_radius_m(record.study, terrain, outlet)
        own = enclose(terrain, outlet.own_polygon, point, radius_m, outlet.own_path)
        tell_of_polygon(outlet, own, radius_m)
        if own is None or outlet.failed:
            continue
        [found] = characterize(own.basins)
        found = replace(found, area_m2=own.area_m2, local_area_m2=own.area_m2, touches_edge=False)
        placed = {int(own.basins.outlets[0]): [outlet]}
        yield _survey(own.basins, placed, [found], [own.outline], maps, record, silent)


def _survey(
    basins: Basins,
    placed: Mapping[int, list[Outlet]],
    measured: Sequence[Characteristics],
    shapes: Sequence[Geometry],
    maps: Maps,
    record: Run,
    progress: Progress,
) -> Survey:
    grid, cells = basins.terrain.dem.grid, basins.outlets.tolist()
    polygons = [outlines.on_map(shape, grid) for shape in shapes]
    paths = [flow_path_of(basins, i, polygons[i], placed[cell]) for i, cell in enumerate(cells)]
    progress(0.3, "Overlaying land cover and soils")
    overlays = _overlays(basins, paths, maps)
    for part, cell in enumerate(cells):
        progress(0.7 + 0.3 * part / len(cells), "Measuring the basins")
        path, found = paths[part], measured[part]
        covers = overlays[part].path_covers if overlays else [None] * path.cells.size
        classes = [maps.classes.get(cover) if cover else None for cover in covers]
        lon, lat = grid.lon_lat(np.array(found.centroid_column), np.array(found.centroid_row))
        for outlet in placed[cell]:
            outlet.polygon, outlet.flow_path = outlet.own_polygon or polygons[part], path.line()
            outlet.snapped = shapely.Point(place_of(grid, cell))
            outlet.map_clips["path_profile"] = (path.distances_m, path.elevations_m)
            record_basin(outlet.basin, found, outlines.perimeter_m(shapes[part], grid))
            record_flow_path(outlet.basin, found, path)
            outlet.basin.offer("centroid_lon", float(lon), Origin.MEASURED)
            outlet.basin.offer("centroid_lat", float(lat), Origin.MEASURED)
            record_segments(outlet.basin, path, classes, record.profile.tc)
            check_outlet_elevation(outlet, path)
            if overlays:
                if outlet.own_polygon is not None:
                    overlays[part] = _scaled(overlays[part], found.area_m2)
                record_overlay(outlet, overlays[part], maps, record.study.drained)
    return Survey(record, maps, basins, placed, paths, overlays)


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


def _record_neighbours(
    outlet: Outlet, basins: Basins, part: int, placed: Mapping[int, list[Outlet]]
) -> None:
    if (below := basins.below[part]) >= 0:
        outlet.basin.offer("downstream_id", placed[basins.outlets[below]][0].id, Origin.MEASURED)
    if twins := [other.id for other in placed[basins.outlets[part]] if other is not outlet]:
        outlet.basin.warn(f"Outlet: it is on the same cell as {twins[0]}, and has the same basin.")


def warn_of_overlaps(survey: Survey) -> None:
    for what, layer in (("land cover", survey.maps.cover), ("soil", survey.maps.soils)):
        if not isinstance(layer, Polygons) or not layer.overlaps:
            continue
        pieces = shapely.get_parts(shapely.union_all(list(layer.overlaps.values())))
        tree = shapely.STRtree(pieces)
        for _, outlet in survey.outlets():
            if outlet.polygon is None:
                continue
            inside = shapely.intersection(pieces[tree.query(outlet.polygon)], outlet.polygon)
            if (share := shapely.area(inside).sum() / outlet.polygon.area) >= _WORTH_TELLING:
                outlet.basin.warn(
                    f"Overlay: {what} polygons of different classes overlap on {100 * share:.1f} % "
                    "of the basin. The later one in the layer is used; check that it is meant."
                )
