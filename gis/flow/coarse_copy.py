"""What a routed coarse copy of a DEM tells of the ground beyond a window."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gis.conditioning.fill import filled_surface
from gis.flow.nesting import Coarse, cells_at, places_of, window_of
from gis.flow.terrain import follow
from gis.grid.d8 import Cells, Elevations, Floats
from gis.io.coarser import in_cells
from gis.io.mosaic import Window

_POND_DOUBT_M = 2.0  # by which coarse cells may miss a pond's level


@dataclass(frozen=True)
class CoarseCopy(Coarse):
    """Rows, columns and windows are those of the DEM's own cells."""

    @property
    def window(self) -> Window:
        return in_cells(window_of(self.terrain.dem.grid), self.times)

    @cached_property
    def _ponds_m(self) -> Elevations:
        filled = filled_surface(self.terrain.dem)
        return np.where(filled > self.terrain.dem.surface_m, filled, -np.inf).ravel()

    def ponded_m(self, rows: Cells, columns: Cells) -> Elevations:
        """Give the level of the pond over some cells, or -inf where there is none."""
        return self._ponds_m[self._blocks(rows, columns)]

    def drained(self, rows: Cells, columns: Cells) -> Floats:
        """Give the coarse cells that drain through some cells. Off the copy, it is infinite."""
        counts = self.terrain.counts.ravel()[self._blocks(rows, columns)]
        return np.where(counts > 0, counts, np.inf)

    def pond_below(self, block: int) -> Window | None:
        """Find the extent of any ponds that may reach up to a coarse cell, with their way out."""
        terrain = self.terrain
        path = follow(terrain.directions.ravel(), terrain.offsets, block, -1)
        ground = terrain.dem.surface_m.ravel()[path]
        levels = np.maximum.accumulate(ground[::-1])[::-1]
        path = path[levels > levels[0] - _POND_DOUBT_M]
        ponds = np.unique(self._ponds_m[path])
        if not (ponds := ponds[np.isfinite(ponds)]).size:
            return None
        cells = np.append(np.flatnonzero(np.isin(self._ponds_m, ponds)), path)
        rows, columns = places_of(terrain.dem.grid, cells)
        ends = rows.min(), columns.min(), rows.max() + 1, columns.max() + 1
        return in_cells(Window(*map(int, ends)), self.times)

    def _blocks(self, rows: Cells, columns: Cells) -> Cells:
        return cells_at(self.terrain.dem.grid, rows // self.times, columns // self.times)
