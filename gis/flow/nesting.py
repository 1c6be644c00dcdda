"""A window at full resolution, nested in a terrain of coarser cells.

The coarse terrain says where water leaves the window and how much enters, so a river runs through
it the right way and with its whole drainage area. The window's flow can then be given back to it.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from gis.flow import native_engine
from gis.flow.terrain import Routing, Terrain, follow, route
from gis.grid.d8 import NODATA, OUT, Cells, Directions, Mask, kernel
from gis.grid.geodesy import Grid
from gis.io.coarser import in_blocks
from gis.io.dem import Dem
from gis.io.mosaic import Window

MOST_COUNT = np.iinfo(np.uint32).max
_MATCH_REACH = 2  # blocks
_MISFIT_PER_BLOCK = 0.002


def places_of(grid: Grid, cells: Cells | int) -> tuple[Cells, Cells]:
    """Return the rows and columns of some cells in the whole DEM."""
    rows, columns = np.divmod(cells, grid.shape[1])
    return rows + grid.origin[0], columns + grid.origin[1]


def cells_at(grid: Grid, rows: Cells, columns: Cells) -> Cells:
    """Invert `places_of`. A place off the grid gets a cell of its ring."""
    rows = np.clip(rows - grid.origin[0], 0, grid.shape[0] - 1)
    return rows * grid.shape[1] + np.clip(columns - grid.origin[1], 0, grid.shape[1] - 1)


def cells_in(grid: Grid, window: Window) -> Cells:
    """Return the cells of a window, in its shape."""
    rows, columns = np.arange(window.top, window.bottom), np.arange(window.left, window.right)
    return cells_at(grid, rows[:, None], columns)


def window_of(grid: Grid) -> Window:
    """Return the window of the whole DEM that lies inside a grid's ring."""
    (top, left), (rows, columns) = grid.origin, grid.shape
    return Window(top + 1, left + 1, top + rows - 1, left + columns - 1)


@dataclass(frozen=True)
class Coarse:
    """A terrain whose cells are blocks of the DEM's, `times` of them a side."""

    terrain: Terrain
    times: int

    def blocks_of(self, fine: Grid, cells: Cells | int) -> Cells:
        """Return the coarse cells that hold some cells of a fine window."""
        rows, columns = places_of(fine, cells)
        return cells_at(self.terrain.dem.grid, rows // self.times, columns // self.times)

    def match(self, fine: Terrain, cell: int) -> int:
        """Find the coarse cell that stands for a fine one."""
        return self.like(int(self.blocks_of(fine.dem.grid, cell)), int(fine.counts.flat[cell]))

    def like(self, block: int, count: int) -> int:
        """Find the cell near a coarse one that most nearly drains so many fine cells."""
        grid, reach = self.terrain.dem.grid, _MATCH_REACH
        row, column = (int(at) - reach for at in places_of(grid, block))
        near = cells_in(grid, Window(row, column, row + 2 * reach + 1, column + 2 * reach + 1))
        counts = np.clip(self.terrain.counts.ravel()[near] * float(self.times**2), 0.5, MOST_COUNT)
        misfit = np.abs(np.log(counts / max(count, 1)))
        misfit += _MISFIT_PER_BLOCK * np.hypot(*(np.indices(near.shape) - reach))
        misfit[self.terrain.directions.ravel()[near] == NODATA] = np.inf
        return int(near.flat[misfit.argmin()])

    def nested(self, dem: Dem, routing: Routing) -> Terrain:
        """Route a window of whole blocks. Its counts include what drains into it."""
        coarse, grid = self.terrain, dem.grid
        codes, blocks = coarse.directions.ravel(), in_blocks(window_of(grid), self.times)

        def is_inside(cells: Cells) -> Mask:
            rows, columns = places_of(coarse.dem.grid, cells)
            down = (blocks.top <= rows) & (rows < blocks.bottom)
            return down & (blocks.left <= columns) & (columns < blocks.right)

        def below(cells: Cells) -> Cells:
            return cells + np.append(coarse.offsets, 0)[np.minimum(codes[cells], OUT)]

        edge = _cut_edge(grid)
        edge = edge[~np.isnan(dem.surface_m.ravel()[edge])]
        holders = self.blocks_of(grid, edge)
        is_open = (codes[holders] >= OUT) | ~is_inside(below(holders))
        surface = dem.surface_m.copy()
        levels = np.fmax(surface.ravel()[edge[is_open]], coarse.filled_m(holders[is_open]))
        surface.ravel()[edge] = np.fmax.reduce(surface, axis=None) + 1
        surface.ravel()[edge[is_open]] = levels
        fine = route(replace(dem, edited_m=surface), routing, lambda *_: None)

        around = np.unique(np.unique(holders[codes[holders] != NODATA])[:, None] + coarse.offsets)
        sources = around[~is_inside(around) & is_inside(below(around))]
        inflows = {cell: int(coarse.counts.flat[cell]) for cell in sources.tolist()}
        # What leaves and comes back is taken from the fine cells, or it could be counted twice.
        returns = defaultdict(list)
        for block in np.unique(holders[is_open]).tolist():
            path = follow(codes, coarse.offsets, block, -1)
            if (back := np.flatnonzero(is_inside(path[1:]))).size and path[back[0]] in inflows:
                inflows[path[back[0]]] -= int(coarse.counts.flat[block])
                returns[path[back[0]]].append(block)
        counts, directions = fine.counts.ravel(), fine.directions.ravel()
        for source in sorted(inflows, key=lambda cell: coarse.counts.flat[cell]):
            amount = inflows[source] * self.times**2
            for block in returns[source]:
                amount += int(counts[edge[(holders == block) & (directions[edge] == OUT)]].sum())
            start = self.lowest_in(dem, int(below(np.array(source))))
            path = follow(directions, fine.offsets, start, -1)
            counts[path] = np.clip(counts[path].astype(np.int64) + amount, 0, MOST_COUNT)
        return fine

    def lowest_in(self, dem: Dem, block: int) -> int:
        """Find the lowest cell of a fine window in a coarse cell."""
        top, left = (int(at) * self.times for at in places_of(self.terrain.dem.grid, block))
        cells = cells_in(dem.grid, Window(top, left, top + self.times, left + self.times)).ravel()
        return int(cells[np.nan_to_num(dem.surface_m.ravel()[cells], nan=np.inf).argmin()])

    def flow_of(self, fine: Terrain, zone: Window) -> tuple[Cells, Directions]:
        """Point each block of a zone the way that its largest fine stream leaves it."""
        times, grid = self.times, fine.dem.grid
        blocks = in_blocks(zone, times).within(in_blocks(window_of(grid), times))
        (rows, columns), cells = blocks.shape, cells_in(grid, Window(*(e * times for e in blocks)))
        cells = cells.reshape(rows, times, columns, times).swapaxes(1, 2).reshape(-1, times**2)
        mouths = cells[np.arange(len(cells)), fine.counts.ravel()[cells].argmax(axis=1)]
        mouths = mouths[fine.directions.ravel()[mouths] < OUT]
        own = self.blocks_of(grid, mouths)
        onward = self.blocks_of(grid, mouths + fine.offsets[fine.directions.ravel()[mouths]])
        codes = self.terrain.directions.ravel()
        kept = (own != onward) & (codes[own] != NODATA) & (codes[onward] != NODATA)
        turned = ((onward - own)[kept, None] == self.terrain.offsets).argmax(axis=1)
        return own[kept], turned.astype(np.uint8)

    def following(self, flows: Sequence[tuple[Cells, Directions]]) -> "Coarse":
        """Return the terrain with some of `flow_of`, wherever they make no loop with the rest."""
        terrain = self.terrain
        directions = terrain.directions.copy()
        for cells, codes in flows:
            directions.ravel()[cells] = codes
        changed = np.concatenate([np.empty(0, np.int64), *(cells for cells, _ in flows)])
        while _undo_loops(directions.ravel(), terrain.directions.ravel(), terrain.offsets, changed):
            pass
        counts = native_engine.accumulate(directions)
        return Coarse(replace(terrain, directions=directions, counts=counts), self.times)


def _cut_edge(grid: Grid) -> Cells:
    """List the cells along those edges of a window beyond which the DEM continues."""
    window, cells = window_of(grid), cells_in(grid, window_of(grid))
    sides = zip(window, (0, 0, *grid.whole_shape), strict=True)
    lines = cells[0], cells[:, 0], cells[-1], cells[:, -1]
    cut = (line for line, (edge, end) in zip(lines, sides, strict=True) if edge != end)
    return np.unique(np.concatenate([np.empty(0, np.int64), *cut]))


@kernel
def _undo_loops(directions: Directions, before: Directions, offsets: Cells, starts: Cells) -> bool:
    """Give each cell on a loop its direction from before. Returns whether there was a loop.

    Args:
        directions: D8 direction codes, flat. Changed in place.
        before: Codes that have no loop.
        offsets: What each direction adds to a flat index.
        starts: The cells at which the two may differ.
    """
    walk_of, found = {-1: -1}, False
    for walk in range(starts.size):
        cell = starts[walk]
        while cell not in walk_of and directions[cell] < OUT:
            walk_of[cell] = walk
            cell += offsets[directions[cell]]
        while cell in walk_of and walk_of[cell] == walk:
            onward = cell + offsets[directions[cell]]
            directions[cell], walk_of[cell], found = before[cell], -1, True
            cell = onward
    return found
