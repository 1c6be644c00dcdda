"""An outlet that is snapped on the DEM's own cells, and then put on coarser ones."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from gis.basins.delineate import Basins
from gis.flow.nesting import MOST_COUNT, Coarse, places_of
from gis.flow.terrain import Terrain
from gis.grid.d8 import Cells, Counts
from gis.io.mosaic import Window
from gis.outlets.snapping import Choice, Miss, Snap
from gis.tiles.basins import FineBasin
from gis.tiles.drainage import Place
from peakshed.delineation.tiling.windows import Windows
from peakshed.model.outlet import Outlet

_ZONE_BLOCKS = 16
_LEAST_HELD = 0.5


def zone_of(windows: Windows, outlet: Outlet, times: int, share: float = 1.0) -> Window:
    """Give the fine window on which an outlet is snapped, or its middle."""
    return windows.box_of(outlet).padded(int(share * max(windows.margin, _ZONE_BLOCKS * times)))


@dataclass(frozen=True)
class Spot:
    """What is kept of an outlet's snap on a fine window. Its choices' cells are their blocks."""

    at: Snap | Miss
    counts: Sequence[int] = ()
    place: tuple[int, int] = (0, 0)
    elevation_m: float = 0.0

    @classmethod
    def of(cls, coarse: Coarse, fine: Terrain, at: Snap | Miss) -> "Spot":
        if isinstance(at, Miss):
            return cls(at)
        grid, choices = fine.dem.grid, (at.taken, *at.others)

        def moved(choice: Choice) -> Choice:
            cell, mark = (int(coarse.blocks_of(grid, c)) for c in (choice.cell, choice.mark))
            ways = tuple(coarse.blocks_of(grid, way) for way in choice.ways)
            return replace(choice, cell=cell, mark=mark, ways=ways)

        taken, *others = map(moved, choices)
        row, column = map(int, places_of(grid, at.cell))
        counts = [int(fine.counts.flat[choice.cell]) for choice in choices]
        elevation_m = float(fine.dem.elevations_m.flat[at.cell])
        return cls(Snap(taken, tuple(others)), counts, (row, column), elevation_m)

    def on(self, coarse: Coarse, own: int = -1) -> Snap | Miss:
        """Give the snap on the coarse cells that drain the same areas, or on its `own` cell."""
        if isinstance(self.at, Miss):
            return self.at
        choices: list[Choice] = []
        for choice, count in zip((self.at.taken, *self.at.others), self.counts, strict=True):
            cell = coarse.like(choice.cell, count)
            if own >= 0 and not choices:  # just below another outlet, its own may miss the stream
                held, alike = coarse.terrain.counts.ravel()[[own, cell]].tolist()
                cell = own if held > _LEAST_HELD * alike else cell
            is_coarse = not choices or count == MOST_COUNT
            area_m2 = float(coarse.terrain.drained_m2(cell)) if is_coarse else choice.area_m2
            mark = cell if choice.mark == choice.cell else choice.mark
            choices.append(replace(choice, cell=cell, mark=mark, area_m2=area_m2))
        return Snap(choices[0], tuple(choices[1:]))


@dataclass(frozen=True)
class Matched:
    """Some outlets on a coarse terrain, by id. The rest is known only from full resolution.

    Attributes:
        fine: The basins, by their outlets' places.
        counts: Gives the flow accumulation at some rows and columns.
        heads: By outlet cell, the cells where its longest flow path and its local one start.
        paths: By their first and last cells, what gives some paths' rows and columns in the DEM.
    """

    coarse: Coarse
    spots: Mapping[str, Spot]
    snaps: Mapping[str, Snap | Miss]
    fine: Mapping[Place, FineBasin] = field(default_factory=dict)
    counts: Callable[[Cells], Counts] | None = None
    heads: dict[int, tuple[int, int]] = field(default_factory=dict)
    paths: dict[tuple[int, int], Callable[[], Cells]] = field(default_factory=dict)

    def headed(self, basins: Basins) -> Basins:
        """Start the longest paths of some coarse basins where the fine ones do."""
        own = zip(basins.outlets.tolist(), basins.heads, basins.local_heads, strict=True)
        pairs = [self.heads.get(cell, (head, local)) for cell, head, local in own]
        heads, local_heads = np.array(pairs, np.int64).reshape(-1, 2).T.copy()
        return replace(basins, heads=heads, local_heads=local_heads)
