"""Following a flow path of coarser cells again at full resolution, a stretch at a time.

Coarser cells cut across bends, so their paths are short, by a share that depends on the ground.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from gis.flow.nesting import Coarse, cells_at, places_of
from gis.flow.terrain import Profile, Routing, follow, route
from gis.grid.d8 import Cells, Counts, Elevations, Floats
from gis.grid.geodesy import Grid
from gis.io.coarser import in_cells
from gis.io.dem import Dem
from gis.io.mosaic import Window

# In fine cells. A stretch is routed to a point beyond its end, so that the end is not forced.
_STRETCH, _BEYOND, _MARGIN = 512, 256, 128
_READ_TOGETHER = 64
_ON_DIVIDE = 2  # coarse cells at a path's head, whose fine ones could drain the other way

Place = tuple[int, int]


def shared_points(coarse: Coarse, cells: Cells, path: Cells) -> tuple[list[int], list[int]]:
    """Give the indices in a coarse path and a fine one at their ends, and where they meet."""
    blocks = cells_at(coarse.terrain.dem.grid, *(path.T // coarse.times))
    leaves = {block: step for step, block in enumerate(blocks.tolist())}
    ends, steps = [0], [0]
    for end, cell in enumerate(cells[1:-1].tolist(), 1):
        if steps[-1] < leaves.get(cell, 0) < len(path) - 1:
            ends.append(end)
            steps.append(leaves[cell])
    return [*ends, cells.size - 1], [*steps, len(path) - 1]


def heights_along(ground: Callable[[Window], Elevations], places: Cells) -> Elevations:
    """Read the cells at some rows and columns, which follow one another."""
    found = [np.empty(0, np.float32)]
    for first in range(0, len(places), _READ_TOGETHER):
        some = places[first : first + _READ_TOGETHER]
        box = Window(*some.min(axis=0).tolist(), *(some.max(axis=0) + 1).tolist())
        found.append(ground(box)[tuple((some - box[:2]).T)])
    return np.concatenate(found)


class Traced(NamedTuple):
    """What is known where a basin has been routed at full resolution too.

    Attributes:
        paths: By the first and last cells of some coarse paths, what gives the fine one whole.
        counts: Gives the flow accumulation at some rows and columns.
    """

    paths: Mapping[tuple[int, int], Callable[[], Cells]]
    counts: Callable[[Cells], Counts]


class Retracer:
    """Measures the paths of a coarse terrain on the DEM's own cells.

    Args:
        coarse: The terrain.
        grid: That of the whole DEM.
        routing: That of the whole DEM.
        ground: Gives the elevations in a window of the DEM.
        read: Gives a window of the DEM, with its edits.
        outlets: The row and column in the DEM of each outlet, by its coarse cell.
        traced: The routing at full resolution, if there is one.
    """

    def __init__(
        self,
        coarse: Coarse,
        grid: Grid,
        routing: Routing,
        ground: Callable[[Window], Elevations],
        read: Callable[[Window], Dem],
        outlets: Mapping[int, Place],
        traced: Traced | None = None,
    ) -> None:
        self.grid, self.times, self.ground = grid, coarse.times, ground
        self._coarse, self._routing, self._read, self._outlets = coarse, routing, read, outlets
        self._traced, self._paths = traced, traced.paths if traced else {}
        self._known: dict[tuple[Place, int, int], Cells] = {}

    def profiles(self, chains: Sequence[Cells]) -> list[Profile]:
        """Follow some chains of coarse cells. Together, they share the routing of each tile."""
        pieces = [self._pieces(cells) for cells in chains]
        paths = [np.concatenate(own) for _, own in pieces]
        found = []
        for cells, (ends, own), path in zip(chains, pieces, paths, strict=True):
            steps = np.cumsum([len(piece) for piece in own]) - 1
            at = np.interp(np.arange(len(path)), steps, ends).round().astype(int)
            found.append(self._coarse.terrain.counts.ravel()[cells[at]] * float(self.times**2))
        if self._traced and paths:
            exact = self._traced.counts(np.concatenate(paths))
            each = np.split(exact, np.cumsum([len(path) for path in paths[:-1]]))
            for index, cells in enumerate(chains):
                if (int(cells[0]), int(cells[-1])) in self._paths:
                    found[index] = each[index]
        return list(map(self._profile, chains, paths, found))

    def _profile(self, chain: Cells, path: Cells, counts: Floats) -> Profile:
        terrain, (rows, columns) = self._coarse.terrain, path.T
        blocks = cells_at(terrain.dem.grid, rows // self.times, columns // self.times)
        blocks[-1] = chain[-1]
        distances = np.zeros(len(path))
        if len(path) > 1:
            distances[1:] = np.maximum(self.grid.steps_m(columns + 0.5, rows + 0.5), 1e-3).cumsum()
        elevations = heights_along(self.ground, path).astype(float)
        if (is_void := np.isnan(elevations)).any():  # where blocks bridge nodata
            known = np.append(elevations[~is_void], terrain.dem.elevations_m.flat[chain[-1]])
            at = np.append(distances[~is_void], distances[-1])
            elevations[is_void] = np.interp(distances[is_void], at, known)
        on_stream = counts >= self._routing.stream_cells
        start = float(distances[on_stream.argmax() if on_stream.any() else -1])
        drained = counts * self.grid.areas_m2(rows, columns)
        cells = rows * self.grid.shape[1] + columns
        return Profile(cells, blocks, distances, elevations, drained, start)

    def line(self, cells: Cells) -> shapely.LineString:
        places = np.concatenate(self._pieces(cells)[1])
        return shapely.linestrings(*self.grid.xy(*(places.T[::-1] + 0.5)))

    def _pieces(self, cells: Cells) -> tuple[list[int], list[Cells]]:
        """Give the index at which each piece of the fine path ends, and its rows and columns."""
        if cells.size > 1 and (traced := self._paths.get((int(cells[0]), int(cells[-1])))):
            ends, steps = shared_points(self._coarse, cells, path := traced())
            return ends, np.split(path, np.add(steps[:-1], 1))
        times, last = self._coarse.times, cells.size - 1
        middles = np.column_stack(places_of(self._coarse.terrain.dem.grid, cells)) * times
        middles = np.minimum(middles + times // 2, np.subtract(self.grid.shape, 1))
        for index in (0, last):
            middles[index] = self._outlets.get(int(cells[index]), middles[index])
        ends, pieces = [0], [middles[:1]]
        if last and int(cells[0]) not in self._outlets:
            ends.append(min(_ON_DIVIDE, last))
            pieces.append(middles[ends[-1]][None])
        while (at := ends[-1]) < last:
            end = min(at + max(_STRETCH // times, 2), last)
            beyond = min(end + max(_BEYOND // times, 1), last)
            end, start = last if beyond == last else end, tuple(pieces[-1][-1].tolist())
            if (key := (start, int(cells[end]), int(cells[beyond]))) not in self._known:
                path = self._stretch(start, cells[at : beyond + 1])
                self._known[key] = path[: np.hypot(*(path - middles[end]).T).argmin() + 1]
            piece = self._known[key]
            if end == last and (piece[-1] != middles[last]).any():
                piece = np.vstack([piece, middles[last]])
            ends.append(end)
            pieces.append(piece[1:] if len(piece) > 1 else piece)
        return ends, pieces

    def _stretch(self, start: Place, cells: Cells) -> Cells:
        """Route the ground around some coarse cells to the last of them, and follow it down."""
        coarse, target = self._coarse, int(cells[-1])
        rows, columns = places_of(coarse.terrain.dem.grid, cells)
        rows, columns = (
            np.append(a, b // coarse.times) for a, b in zip((rows, columns), start, strict=True)
        )
        margin = _MARGIN // coarse.times + 2
        corners = (
            rows.min() - margin,
            columns.min() - margin,
            rows.max() + margin,
            columns.max() + margin,
        )
        dem = self._read(in_cells(Window(*map(int, corners)), coarse.times))
        surface, wall = dem.surface_m.copy(), np.fmax.reduce(dem.surface_m, axis=None) + 1
        inner = surface[1:-1, 1:-1]
        inner[np.isnan(inner)] = wall
        for rim in (np.s_[[0, -1]], np.s_[:, [0, -1]]):  # the DEM's own edge is no way out either
            surface[rim] = wall
        surface = np.pad(surface, 1, constant_values=np.nan)
        grid = dem.grid.window(-1, -1, surface.shape)
        own = self._outlets.get(target) or places_of(dem.grid, coarse.lowest_in(dem, target))
        sink = cells_at(grid, *np.array(own)[:, None])
        surface.flat[sink] = np.fmax(surface.flat[sink], coarse.terrain.filled_m(cells[-1:]))
        steps = dem.stream_steps
        if steps is not None:
            steps = cells_at(grid, *places_of(dem.grid, steps))
        closed = replace(
            dem, elevations_m=surface, edited_m=None, grid=grid, sinks=sink, stream_steps=steps
        )
        fine = route(closed, Routing("native", 1), lambda *_: None)
        first = int(cells_at(grid, *np.array(start)))
        path = follow(fine.directions.ravel(), fine.offsets, first, int(sink[0]))
        return np.column_stack(places_of(grid, path))
