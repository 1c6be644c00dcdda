"""A routed DEM: its flow directions, accumulation and stream network."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import NDArray

from gis import d8, native_engine, pysheds_engine
from gis.conditioning import direct_flats, fill_depressions
from gis.d8 import Cells, Counts, Directions, Floats
from gis.dem import Dem

PYSHEDS_MAX_CELLS = 10_000_000  # about 0.9 GB in pysheds
_DEFAULT_STREAM_M2 = 5 * 4046.8564224
_DEFAULT_STREAM_MIN_CELLS = 10

Progress = Callable[[float, str], None]


@dataclass(frozen=True)
class Routing:
    """What decides the routing of a DEM, with no default left open."""

    engine: str
    stream_cells: int

    @classmethod
    def of(cls, dem: Dem, engine: str = "auto", stream_area_m2: float | None = None) -> "Routing":
        if engine == "auto":
            engine = "pysheds" if dem.heights_m.size <= PYSHEDS_MAX_CELLS else "native"
        least = 1 if stream_area_m2 else _DEFAULT_STREAM_MIN_CELLS
        cells = math.ceil((stream_area_m2 or _DEFAULT_STREAM_M2) / dem.grid.cell_area_m2)
        return cls(engine, min(max(cells, least), dem.heights_m.size))


@dataclass(frozen=True)
class Terrain:
    """`counts` is the number of cells that drain through each, itself included.

    The stream links lie end to end in `link_cells`, each from its top down, `link_sizes` long.
    """

    dem: Dem
    routing: Routing
    directions: Directions
    counts: Counts
    link_cells: Cells
    link_sizes: Cells

    @cached_property
    def streams(self) -> tuple[NDArray[np.object_], Floats]:
        """A line for each link, and the area in m² that it drains just above its lower end."""
        grid = self.dem.grid
        if not self.link_sizes.size:
            return np.empty(0, dtype=object), np.empty(0)
        x, y = grid.xy(*grid.pixels(self.link_cells))
        owners = np.repeat(np.arange(self.link_sizes.size), self.link_sizes)
        last = self.link_cells[self.link_sizes.cumsum() - 2]
        return shapely.linestrings(x, y, indices=owners), self.drained_m2(last)

    def drained_m2(self, cells: Cells) -> Floats:
        """Upstream area, taking every upstream cell to be as large as this one."""
        grid = self.dem.grid
        return self.counts.ravel()[cells] * grid.areas_m2(*np.divmod(cells, grid.shape[1]))


def route(dem: Dem, routing: Routing, progress: Progress) -> Terrain:
    engine = pysheds_engine if routing.engine == "pysheds" else native_engine
    heights, offsets = dem.heights_m.ravel(), d8.offsets(dem.grid.shape[1])
    width, height = dem.grid.cell_width_m, dem.grid.cell_height_m
    progress(0.0, "Filling depressions")
    filled = fill_depressions(heights, offsets)
    progress(0.4, "Finding flow directions")
    directions = engine.steepest_descent(filled.reshape(dem.grid.shape), width, height)
    direct_flats(directions.ravel(), filled, heights, offsets, d8.step_lengths(width, height))
    del filled
    progress(0.7, "Accumulating flow")
    counts = engine.accumulate(directions)
    progress(0.85, "Tracing streams")
    links = engine.stream_links(directions, counts, routing.stream_cells)
    links.sort(key=lambda link: link[0])
    cells = np.concatenate(links) if links else np.empty(0, np.int64)
    sizes = np.array([link.size for link in links], dtype=np.int64)
    return Terrain(dem, routing, directions, counts, cells, sizes)
