"""Putting a basin's measurements under their column names, in US units."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
import shapely

from gis.basins import outlines
from gis.basins.characteristics import Characteristics, characterize
from gis.basins.delineate import delineate
from gis.basins.flow_path import FlowPath
from gis.basins.sinks import sinks_above
from gis.grid.d8 import Floats
from hydrology_core.model.basin import Basin, Origin
from hydrology_core.model.limits import Value
from hydrology_core.model.rules import TcRules
from hydrology_core.runoff.land_cover import CoverClass
from hydrology_core.tc.flow_path import KINDS
from hydrology_core.units import FT_PER_MI, M2_PER_AC, M_PER_FT
from peakshed.delineation.basin_set import BasinSet
from peakshed.model.messages import Message

_FEW_CELLS = 25
_ABSURD_SLOPE = 1.0
_AREA_AGREEMENT = 0.10
PAVED_FROM_PCT = 50
_MUCH_SUNK = 0.10  # of the total area
_PLACES = [
    f"{point}_{axis}" for point in ("outlet", "centroid") for axis in ("x", "y", "lon", "lat")
]


def record_basin(basin: Basin, found: Characteristics, perimeter_m: float) -> None:
    area_ac = found.area_m2 / M2_PER_AC
    _measured(
        basin,
        area_ac=area_ac,
        local_area_ac=found.local_area_m2 / M2_PER_AC,
        perimeter_ft=perimeter_m / M_PER_FT,
        basin_slope_pct=100 * found.mean_slope,
        relief_ft=(found.max_elevation_m - found.min_elevation_m) / M_PER_FT,
        min_elevation_ft=found.min_elevation_m / M_PER_FT,
        mean_elevation_ft=found.mean_elevation_m / M_PER_FT,
        max_elevation_ft=found.max_elevation_m / M_PER_FT,
        touches_edge=found.touches_edge,
    )
    if found.touches_edge:
        basin.warn(Message("touches_edge"))
    if found.cells < _FEW_CELLS:
        basin.warn(Message("few_cells", cells=found.cells))
    if found.mean_slope > _ABSURD_SLOPE:
        basin.warn(Message("basin_too_steep", slope_pct=100 * found.mean_slope))
    if abs(basin.number("area_ac") / area_ac - 1) > _AREA_AGREEMENT:
        basin.warn(Message("given_area_differs", area_ac=area_ac))


def places_of(
    measured: Sequence[Characteristics], paths: Sequence[FlowPath]
) -> list[dict[str, float]]:
    """Give the coordinates of each basin's outlet and centroid, by their column names."""
    grid = paths[0].grid
    outlets = grid.pixels(np.array([path.cells[-1] for path in paths]))
    centroids = np.array([(found.centroid_column, found.centroid_row) for found in measured]).T
    columns = (
        *grid.xy(*outlets),
        *grid.lon_lat(*outlets),
        *grid.xy(*centroids),
        *grid.lon_lat(*centroids),
    )
    return [dict(zip(_PLACES, row, strict=True)) for row in np.transpose(columns).tolist()]


def record_flow_path(
    basin: Basin, found: Characteristics, path: FlowPath, places: Mapping[str, float]
) -> None:
    length = path.length_m
    to_centroid_m = path.length_to_m(found.centroid_column, found.centroid_row)
    _measured(basin, **{name: places[name] for name in _PLACES[:-2]})
    _measured(
        basin,
        flow_length_ft=length / M_PER_FT,
        centroid_length_ft=to_centroid_m / M_PER_FT,
        slope_10_85_ft_mi=path.slope_10_85 * FT_PER_MI,
        flow_path_slope_ft_ft=path.slope(0, length),
        outlet_elevation_ft=float(path.elevations_m[-1]) / M_PER_FT,
        shape_factor=length**2 / found.area_m2,
        elongation_ratio=2 * math.sqrt(found.area_m2 / math.pi) / length,
        centroid_lon=places["centroid_lon"],
        centroid_lat=places["centroid_lat"],
    )


def breaks_m(
    path: FlowPath,
    rules: TcRules,
    sheet: float | None = None,
    shallow: float | None = None,
    channel: float | None = None,
) -> list[float]:
    """Give where each kind of flow starts, and the path's end, with any lengths that are given."""
    length = path.length_m
    start = path.channel_start_m if channel is None else length - channel
    if sheet is None:
        sheet = min(rules.sheet_length_ft * M_PER_FT, start)
    if shallow is not None and channel is None:
        start = min(sheet + shallow, length)
    return [0, sheet, max(start, sheet), length]


def record_segments(
    basin: Basin, path: FlowPath, covers: Sequence[str | None], basin_set: BasinSet
) -> None:
    """Split the path into sheet, shallow and channel flow.

    A length that the engineer gives moves the breaks, so the slopes and covers follow it.
    `covers` has the land cover at each cell of the path, or is empty.
    """
    length, rules = path.length_m, basin_set.inputs.profile.tc

    def given_m(kind: str) -> float | None:
        feet = basin.optional(f"{kind}_length_ft")
        return None if feet is None else min(feet * M_PER_FT, length)

    ours, used = breaks_m(path, rules), breaks_m(path, rules, *map(given_m, KINDS))
    for index, kind in enumerate(KINDS):
        name, (start, end) = f"{kind}_length_ft", used[index : index + 2]
        own_m = ours[index + 1] - ours[index] if basin.is_given(name) else end - start
        basin.offer(name, own_m / M_PER_FT, Origin.MEASURED)
        if end > start:
            basin.offer(f"{kind}_slope_ft_ft", path.slope(start, end), Origin.MEASURED)

    if covers:
        roughness, paved = _surfaces(covers[: path.cells_to(used[2])], basin_set.maps.classes)
        basin.offer("sheet_n", path.mean(roughness, *used[0:2]), Origin.LOOKED_UP)
        basin.offer("shallow_paved_pct", path.mean(paved, *used[1:3]), Origin.LOOKED_UP)
    _measured(basin, channel_drainage_ac=path.mean(path.drained_m2 / M2_PER_AC, *used[2:4]))
    _measured(basin, channel_parts=basin_set.channels.parts(path, used[2]))


def _surfaces(covers: Sequence[str | None], classes: Mapping[str, CoverClass]) -> Floats:
    """Give the sheet flow n of each cover, and 100 if it is paved or else 0. NaN if unknown."""
    places = {cover: place for place, cover in enumerate(set(covers))}
    values = np.full((2, len(places)), np.nan)
    for cover, place in places.items():
        if cover and (row := classes.get(cover)):
            paved = (
                None
                if row.impervious_pct is None
                else 100.0 * (row.impervious_pct >= PAVED_FROM_PCT)
            )
            values[:, place] = row.sheet_n, paved
    return values.take(list(map(places.__getitem__, covers)), axis=1)


def record_noncontributing(basin_set: BasinSet, measured: Sequence[Characteristics]) -> None:
    """Record the area that drains to kept sinks, and would reach the basin if they overflowed."""
    terrain, above = basin_set.basins.terrain, sinks_above(basin_set.basins)
    held = {}
    if any(above):
        catchments = delineate(terrain, (sink for sinks in above for sink in sinks))
        pairs = zip(characterize(catchments), outlines.pixel_outlines(catchments), strict=True)
        held = dict(zip(catchments.outlets.tolist(), pairs, strict=True))
    for part, outlet in basin_set.outlets():
        basin, whole = outlet.basin, [held[sink] for sink in above[part]]
        sunk_m2 = sum(found.area_m2 for found, _ in whole)
        total_m2 = measured[part].area_m2 + sunk_m2
        basin.offer("noncontributing_area_ac", sunk_m2 / M2_PER_AC, Origin.MEASURED)
        basin.offer("total_area_ac", total_m2 / M2_PER_AC, Origin.MEASURED)
        if whole:
            merged = shapely.get_parts(shapely.union_all([shape for _, shape in whole]))
            outline = shapely.MultiPolygon(list(merged))
            outlet.noncontributing = outlines.on_map(outline, terrain.dem.grid)
        more = "at least " * any(found.touches_edge for found, _ in whole)
        if more or sunk_m2 >= _MUCH_SUNK * total_m2:
            basin.warn(Message("drains_to_sinks", at_least=more, area_ac=sunk_m2 / M2_PER_AC))


def _measured(basin: Basin, **values: Value | None) -> None:
    for name, value in values.items():
        basin.offer(name, value, Origin.MEASURED)
