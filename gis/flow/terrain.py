"""A routed DEM: its flow directions, accumulation and stream network."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from types import ModuleType
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from gis.conditioning.fill import filled_surface
from gis.conditioning.flats import direct_flats
from gis.flow import native_engine, pysheds_engine
from gis.grid import d8
from gis.grid.d8 import NODATA, OUT, Cells, Counts, Directions, Elevations, Floats, Flow, kernel
from gis.grid.geodesy import Grid
from gis.io.dem import Dem, DemSource
from gis.io.mosaic import Window

BYTES_PER_CELL = {"native": 20, "pysheds": 100}  # at the peak of a run, elevations included
PYSHEDS_MAX_CELLS = 2_000_000  # about a second and 0.2 GB in pysheds
_DEFAULT_STREAM_M2 = 5 * 4046.8564224
_DEFAULT_STREAM_MIN_CELLS = 10

Progress = Callable[[float, str], None]
Streams = tuple[NDArray[np.object_], Floats]


@dataclass(frozen=True)
class Routing:
    """The engine and the stream threshold, with defaults resolved. A DEM's windows share them."""

    engine: str
    stream_cells: int

    @classmethod
    def of(
        cls, dem: Dem | DemSource, engine: str = "auto", stream_area_m2: float | None = None
    ) -> "Routing":
        """Resolve the settings for a DEM. `auto` takes pysheds unless the whole DEM is large."""
        grid = dem.grid
        size = math.prod(grid.whole_shape)
        if engine == "auto":
            engine = "pysheds" if size <= PYSHEDS_MAX_CELLS else "native"
        least = 1 if stream_area_m2 else _DEFAULT_STREAM_MIN_CELLS
        cells = math.ceil(min((stream_area_m2 or _DEFAULT_STREAM_M2) / grid.cell_area_m2, size + 1))
        return cls(engine, min(max(cells, least), np.iinfo(np.uint32).max))


class Profile(NamedTuple):
    """A path on the DEM's own `cells`, with the coarser one of `blocks` that each lies in."""

    cells: Cells
    blocks: Cells
    distances_m: Floats
    elevations_m: Floats
    drained_m2: Floats
    channel_start_m: float


class Retracing(Protocol):
    """The DEM under a terrain whose cells are blocks of its own, `times` of them a side."""

    grid: Grid
    times: int
    ground: Callable[[Window], Elevations]

    def profiles(self, chains: Sequence[Cells]) -> list[Profile]: ...


@dataclass(frozen=True)
class Terrain:
    """A routed DEM. `counts` is its flow accumulation in cells, each cell included in its own.

    Where its cells are coarser than the DEM's, `retracer` gives its paths on the DEM's own.
    """

    dem: Dem
    routing: Routing
    directions: Directions
    counts: Counts
    retracer: Retracing | None = None

    @cached_property
    def offsets(self) -> Cells:
        """What each direction adds to a flat index."""
        return d8.offsets(self.dem.grid.shape[1])

    @cached_property
    def flow(self) -> Flow:
        grid, surface = self.dem.grid, self.dem.surface_m.ravel()
        steps_m = d8.step_lengths(grid.cell_width_m, grid.cell_height_m)
        return Flow(self.directions.ravel(), self.offsets, self.counts.ravel(), surface, steps_m)

    @cached_property
    def links(self) -> tuple[Cells, Cells]:
        """The cells of all stream links end to end, and the number of cells in each link.

        A link runs from a channel head or a junction down to the next junction, or off the DEM.
        """
        engine = _engine(self.routing)
        return engine.stream_links(self.directions, self.counts, self.routing.stream_cells)

    @cached_property
    def streams(self) -> Streams:
        """The `lines` of the whole stream network."""
        return self.lines(*self.links)

    def lines(self, cells: Cells, sizes: Cells) -> Streams:
        """Return a line for each link, and its drainage area in m² just above its lower end."""
        import shapely  # routing starts without it

        grid = self.dem.grid
        if not sizes.size:
            return np.empty(0, dtype=object), np.empty(0)
        x, y = grid.xy(*grid.pixels(cells))
        owners = np.repeat(np.arange(sizes.size), sizes)
        return shapely.linestrings(x, y, indices=owners), self.drained_m2(cells[sizes.cumsum() - 2])

    def drained_m2(self, cells: Cells | int) -> Floats:
        """Return each cell's drainage area, taking the cells upstream to be of its own size."""
        grid = self.dem.grid
        return self.counts.ravel()[cells] * grid.areas_m2(*np.divmod(cells, grid.shape[1]))

    def filled_m(self, cells: Cells) -> Elevations:
        """Return the filled elevation of some cells: the highest ground on the path below each.

        The cost grows with the length of those paths, and not with the size of the grid.
        """
        levels = np.empty(cells.size, np.float32)
        slots = 2 * cells.size + 4 * sum(self.counts.shape)
        while not _highest_below(self.flow, cells, slots.bit_length(), levels):
            slots *= 4
        return levels


def route(dem: Dem, routing: Routing, progress: Progress) -> Terrain:
    """Fill a DEM's depressions, find its flow directions, and accumulate the flow."""
    engine = _engine(routing)
    width, height = dem.grid.cell_width_m, dem.grid.cell_height_m
    progress(0.0, "Filling depressions")
    spare = d8.new_grid(dem.grid.shape)  # for the pits, then the flats, and last the counts
    filled = filled_surface(dem, (spare, d8.new_grid(dem.grid.shape)))
    progress(0.4, "Finding flow directions")
    directions = engine.steepest_descent(filled, width, height)
    directions.flat[dem.sink_cells] = OUT
    direct_flats(directions, filled, dem.surface_m, d8.step_lengths(width, height), spare)
    del filled
    if dem.stream_steps is not None:
        from gis.conditioning.known_streams import hold_to_streams

        hold_to_streams(directions, dem)
    progress(0.7, "Accumulating flow")
    return Terrain(dem, routing, directions, engine.accumulate(directions, spare))


def load_kernels(grid: Grid) -> None:
    """Have the native engine's kernels ready, by routing a small hollow in a corner of a grid."""
    ground = np.pad(np.ones((3, 3), np.float32), 1, constant_values=2)
    ground = np.pad(ground, 1, constant_values=np.nan)
    route(Dem(ground, grid.window(0, 0, (7, 7))), Routing("native", 1), lambda done, step: None)


def _engine(routing: Routing) -> ModuleType:
    return pysheds_engine if routing.engine == "pysheds" else native_engine


@kernel
def _highest_below(flow: Flow, cells: Cells, bits: int, out: Elevations) -> bool:
    """Find the highest elevation downstream of each cell, by walks memoized in a hash table.

    Args:
        flow: The routed grids.
        cells: Where the walks start.
        bits: The table has 2**bits slots.
        out: Receives an elevation for each of `cells`.

    Returns:
        False if the table proved too small.
    """
    directions, offsets, _, elevations, _ = flow
    size = 1 << bits
    keys, known = np.zeros(size, np.uint32), np.empty(size, np.float32)
    path, used = np.empty(size, np.uint32), 0
    for index in range(cells.size):
        cell, level, length = cells[index], np.float32(-np.inf), 0
        while True:
            slot = (cell * 0x9E3779B1 >> 8) & (size - 1)
            while keys[slot] and keys[slot] != cell:
                slot = (slot + 1) & (size - 1)
            if keys[slot]:
                level = known[slot]
                break
            keys[slot], path[length] = cell, slot
            used, length = used + 1, length + 1
            if 4 * used > 3 * size:
                return False
            if directions[cell] >= OUT:
                break
            cell += offsets[directions[cell]]
        for at in range(length - 1, -1, -1):
            level = known[path[at]] = max(level, elevations[keys[path[at]]])
        out[index] = level
    return True


def trace_downstream(terrain: Terrain, x: float, y: float) -> Cells:
    """Trace the cells from a map point to where its water leaves the DEM. Empty off the DEM."""
    grid = terrain.dem.grid
    cell = grid.cell_at(*grid.pixel_at(x, y))
    if cell < 0 or terrain.directions.flat[cell] == NODATA:
        return np.empty(0, np.int64)
    return follow(terrain.directions.ravel(), terrain.offsets, cell, -1)


@kernel
def follow(directions: Directions, offsets: Cells, start: int, end: int) -> Cells:
    """Walk down the D8 directions, and return the cells visited.

    Args:
        directions: D8 direction codes, flat.
        offsets: What each direction adds to a flat index.
        start: The first cell.
        end: The last cell. The walk also stops where water leaves the DEM.
    """
    cells = [start]
    while cells[-1] != end and directions[cells[-1]] < OUT:
        cells.append(cells[-1] + offsets[directions[cells[-1]]])
    return np.array(cells)
