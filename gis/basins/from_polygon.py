"""Treating a drawn polygon as a basin, with all the ground in it made to drain to one outlet."""

import heapq
from dataclasses import dataclass

import numpy as np
import shapely
from rasterio import features
from shapely import Geometry, Point

from gis.basins.delineate import Basins
from gis.flow import native_engine
from gis.flow.terrain import Terrain
from gis.grid import d8
from gis.grid.d8 import NODATA, OUT, Cells, Counts, Directions, Floats, Mask, kernel
from gis.grid.footprints import cells_around, centre_of, in_pixels
from gis.io.dem import Dem

_MARGIN_SHARE, _MARGIN_MIN_CELLS = 0.2, 3  # of the ground kept around it, for maps
_FEW_CELLS = 4
_RIVER_RATIO = 3
_OUTSIDE_COST = 1000.0


@dataclass(frozen=True)
class DrawnBasin:
    """A drawn polygon as a basin.

    Attributes:
        basins: One part, on a terrain of its own.
        outline: The polygon in that terrain's columns and rows.
        area_m2: The polygon's ground area.
        known_share: The share of the polygon that has elevations.
        drained_share: The share of the polygon that the DEM itself drains to the outlet.
        drained_m2: The outlet's drainage area by the DEM itself.
        moved_m: The distance from the given point to the outlet, if a point was given.
    """

    basins: Basins
    outline: Geometry
    area_m2: float
    known_share: float
    drained_share: float
    drained_m2: float
    moved_m: float | None


def basin_from_polygon(
    terrain: Terrain, polygon: Geometry, point: Point | None, radius_m: float, also: Geometry | None
) -> DrawnBasin | None:
    """Make a basin of a polygon. Its outlet is the cell that most of the polygon drains to.

    Args:
        terrain: The routed DEM.
        polygon: The basin, in the DEM's CRS.
        point: If given, the outlet is sought near it.
        radius_m: How far the outlet is sought from the polygon's cell nearest the point.
        also: Another shape that the basin's own terrain must cover.

    Returns:
        None if the polygon has fewer than two connected cells with elevations.
    """
    window = _window(terrain, [polygon, also])
    if window is None:
        return None
    dem = _cropped(terrain.dem, window)
    grid, has_data = dem.grid, ~np.isnan(dem.elevations_m)
    outline = in_pixels(polygon, grid)
    covered = features.rasterize([outline], grid.shape, dtype="uint8").view(bool)
    if covered.sum() < _FEW_CELLS:
        covered = features.rasterize([outline], grid.shape, all_touched=True, dtype="uint8") > 0
    inside = covered & has_data
    cells = np.flatnonzero(inside)
    if cells.size < 2:
        return None

    offsets = d8.offsets(grid.shape[1])
    natural = np.where(inside, terrain.directions[window], NODATA).astype(np.uint8)
    flowing = cells[natural.flat[cells] < OUT]
    natural.flat[flowing[~inside.flat[flowing + offsets[natural.flat[flowing]]]]] = OUT
    inflow = native_engine.accumulate(natural).ravel()
    exits = [int(inflow.argmax())]
    moved_m = None
    if point is None:
        exits += _later_exits(terrain, window, natural.ravel(), exits[0], cells.size)
    else:
        exits[0], moved_m = _nearest_exit(dem, cells, inflow, point, radius_m)
    outlet = exits[-1]
    directions, counts, head = _drain(
        natural.ravel(), inside.ravel(), has_data.ravel(), offsets, grid.row_steps_m(), outlet
    )
    if head == outlet:
        return None

    rows, columns = np.divmod(cells, grid.shape[1])
    own = Terrain(dem, terrain.routing, directions.reshape(grid.shape), counts.reshape(grid.shape))
    box = np.array([[rows.min(), rows.max(), columns.min(), columns.max()]])
    marks, heads = inside.astype(np.int32), np.array([head])
    basins = Basins(own, np.array([outlet]), marks, np.array([-1]), heads, box, heads)
    cell_m2 = float(grid.areas_m2(rows, columns).mean())
    on_grid = shapely.clip_by_rect(outline, 0, 0, grid.shape[1], grid.shape[0]).area / outline.area
    return DrawnBasin(
        basins,
        outline,
        area_m2=outline.area * cell_m2,
        known_share=on_grid * cells.size / covered.sum(),
        drained_share=float(inflow[exits].sum() / cells.size),
        drained_m2=float(terrain.counts[window].flat[outlet] * cell_m2),
        moved_m=moved_m,
    )


def _window(terrain: Terrain, shapes: list[Geometry | None]) -> tuple[slice, slice] | None:
    """Find the rows and columns around some shapes, with a margin. None off the DEM."""
    grid = terrain.dem.grid
    bounds = shapely.total_bounds(in_pixels(shapes, grid))
    if not np.isfinite(bounds).all():
        return None
    margin = max(_MARGIN_SHARE * (bounds[2:] - bounds[:2]).max(), _MARGIN_MIN_CELLS)
    left, top, right, bottom = np.clip(
        bounds + np.array([-1, -1, 1, 1]) * margin, 0, grid.shape[::-1] * 2
    ).astype(int)
    return (slice(top, bottom), slice(left, right)) if min(bottom - top, right - left) > 2 else None


def _cropped(dem: Dem, window: tuple[slice, slice]) -> Dem:
    elevations = np.pad(dem.elevations_m[window][1:-1, 1:-1], 1, constant_values=np.nan)
    grid = dem.grid.window(int(window[0].start), int(window[1].start), elevations.shape)
    return Dem(elevations, grid, dem.z_units)


def _later_exits(
    terrain: Terrain, window: tuple[slice, slice], natural: Directions, cell: int, size: int
) -> list[int]:
    """Find where a stream leaves the polygon again, as at a bend, before it joins a river."""
    directions, counts = terrain.directions[window], terrain.counts[window]
    (row, column), (rows, columns) = divmod(cell, counts.shape[1]), counts.shape
    most, found = _RIVER_RATIO * max(size, counts[row, column]), []
    while (code := directions[row, column]) < OUT:
        row, column = row + d8.ROW_STEP[code], column + d8.COLUMN_STEP[code]
        if not (0 <= row < rows and 0 <= column < columns) or counts[row, column] > most:
            break
        if natural[row * columns + column] == OUT:
            found.append(int(row * columns + column))
    return found


def _nearest_exit(
    dem: Dem, cells: Cells, inflow: Counts, point: Point, radius_m: float
) -> tuple[int, float]:
    """Find the cell near a point that drains most of the polygon, and its distance."""
    grid = dem.grid
    column, row = grid.pixel_at(point.x, point.y)
    columns, rows = grid.pixels(cells)
    spans = np.hypot((columns - column) * grid.cell_width_m, (rows - row) * grid.cell_height_m)
    # The search is centred on the polygon's nearest cell, since the point may lie outside it.
    near, _ = cells_around(grid, *centre_of(grid, cells[spans.argmin()]), radius_m)
    outlet = int(near[inflow[near].argmax()])
    return outlet, float(spans[np.searchsorted(cells, outlet)])


@kernel
def _drain(
    natural: Directions,
    inside: Mask,
    has_data: Mask,
    offsets: Cells,
    row_steps_m: Floats,
    outlet: int,
) -> tuple[Directions, Counts, int]:
    """Route all of a polygon to one outlet, by Dijkstra's algorithm over its natural catchments.

    Water keeps its natural direction where that leads to the outlet. The rest takes the shortest
    path to ground that does, which runs outside the polygon only to join its separate pieces.

    Args:
        natural: The DEM's direction codes inside the polygon, flat.
        inside: Whether each cell is in the polygon.
        has_data: Whether each cell has an elevation.
        offsets: What each direction adds to a flat index.
        row_steps_m: For each row, the length of a step in each direction.
        outlet: The cell to drain to.

    Returns:
        The new directions, their accumulation, and the head of the longest flow path.
    """
    directions = np.where(inside, np.uint8(OUT), np.uint8(NODATA))
    lengths = np.full(natural.size, -1.0)
    heap, order = [(0.0, outlet * 16 + OUT)], [0][:0]
    left, head = inside.sum(), outlet
    while heap and left:
        gap, entry = heapq.heappop(heap)
        first, stack = len(order), [entry]
        while stack:
            cell, code = divmod(stack.pop(), 16)
            if lengths[cell] >= 0:
                continue
            directions[cell], lengths[cell] = code, 0.0
            if code < OUT:
                step_m = row_steps_m[cell // offsets[4], code]
                lengths[cell] = lengths[cell + offsets[code]] + step_m
            order.append(cell)
            left -= inside[cell]
            if inside[cell] and lengths[cell] > lengths[head] + 1e-6:
                head = cell
            for k in range(8):
                if natural[cell + offsets[k]] == (k + 4) % 8:
                    stack.append((cell + offsets[k]) * 16 + (k + 4) % 8)
        for cell in order[first:]:
            for k in range(8):
                other = cell + offsets[k]
                if lengths[other] < 0 and has_data[other]:
                    cost = row_steps_m[cell // offsets[4], k] * (inside[other] or _OUTSIDE_COST)
                    heapq.heappush(heap, (gap + cost, other * 16 + (k + 4) % 8))
    counts = inside.astype(np.uint32)
    for cell in order[:0:-1]:
        counts[cell + offsets[directions[cell]]] += counts[cell]
        if not counts[cell]:
            directions[cell] = NODATA
    return directions, counts, head
