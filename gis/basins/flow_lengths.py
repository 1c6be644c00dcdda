"""Flow lengths and drops to an outlet from many cells of its basin."""

from dataclasses import dataclass

import numpy as np
from affine import Affine
from numpy.typing import NDArray

from gis.basins.delineate import Basins
from gis.grid.d8 import OUT, Cells, Elevations, Floats, Flow, kernel
from gis.io.layers import ClassLayer, samples_per_side

_MAX_SAMPLES_PER_SIDE = 3


@dataclass(frozen=True)
class FlowLengths:
    """The flow paths from some cells, each in three legs: sheet, shallow and channel flow.

    Each array has a row for each leg, and a column for each path.

    Attributes:
        length_m: The length of the leg.
        drop_m: Its fall in elevation.
        carried: The integral of a cell value along it.
    """

    length_m: Floats
    drop_m: Floats
    carried: Floats


@dataclass(frozen=True)
class Footprint:
    """The bounding box of a whole basin, and which of the cells in it are `inside`."""

    basins: Basins
    part: int
    top: int
    left: int
    inside: NDArray[np.bool_]

    @classmethod
    def of(cls, basins: Basins, part: int) -> "Footprint":
        members = basins.members(part)
        boxes = basins.boxes[members[1:]]
        (top, _, left, _), (_, bottom, _, right) = boxes.min(axis=0), boxes.max(axis=0)
        inside = members[basins.marks[top : bottom + 1, left : right + 1]]
        return cls(basins, part, int(top), int(left), inside)

    def sample(self, layer: ClassLayer | None) -> Floats:
        """Sample a layer, giving a row for each cell inside. A coarse cell has several values."""
        grid, (height, width) = self.basins.terrain.dem.grid, self.inside.shape
        side = samples_per_side(grid.cell_size_m, _MAX_SAMPLES_PER_SIDE)
        if layer is None:
            return np.full((int(self.inside.sum()), side**2), np.nan)
        fine = grid.transform @ Affine.translation(self.left, self.top) @ Affine.scale(1 / side)
        values = layer.sample((height * side, width * side), fine)
        by_cell = values.reshape(height, side, width, side).swapaxes(1, 2)
        return by_cell[self.inside].reshape(-1, side**2)

    def areas_m2(self) -> Floats:
        """Return the area of each cell inside."""
        rows, columns = np.nonzero(self.inside)
        return self.basins.terrain.dem.grid.areas_m2(rows + self.top, columns + self.left)

    def descend(self, starts: Cells, first_leg_m: float, values: Floats) -> FlowLengths:
        """Measure the flow path from some cells to the outlet.

        Args:
            starts: Indices among the cells inside.
            first_leg_m: The greatest length of sheet flow.
            values: A row for each of the first two legs: the value to integrate, by cell inside.
        """
        terrain = self.basins.terrain
        width = terrain.dem.grid.shape[1]
        rows, columns = np.nonzero(self.inside)
        boxed = np.zeros((3, *self.inside.shape), dtype=np.float32)
        boxed[:2, rows, columns] = values
        legs = _descend(
            terrain.flow,
            terrain.dem.elevations_m.ravel(),
            terrain.routing.stream_cells,
            terrain.dem.grid.row_steps_m(),
            (rows[starts] + self.top) * width + columns[starts] + self.left,
            int(self.basins.outlets[self.part]),
            first_leg_m,
            boxed,
            self.top,
            self.left,
        )
        return FlowLengths(legs[0], legs[1], legs[2])


@kernel
def _descend(
    flow: Flow,
    elevations: Elevations,
    stream_cells: int,
    row_steps_m: Floats,
    starts: Cells,
    outlet: int,
    first_leg_m: float,
    boxed: NDArray[np.float32],
    top: int,
    left: int,
) -> Floats:
    """Walk down the D8 directions from each start, summing by leg.

    Args:
        flow: The routed grids.
        elevations: The unedited DEM, flat.
        stream_cells: The least accumulation of a stream, where the third leg starts.
        row_steps_m: For each row, the length of a step in each direction.
        starts: The first cell of each path.
        outlet: The last cell of all paths.
        first_leg_m: The greatest length of the first leg.
        boxed: For each leg, the values to integrate, over the basin's bounding box.
        top: The box's first row.
        left: The box's first column.

    Returns:
        The length, drop and integral, each by leg and by path.
    """
    directions, offsets, counts, _, _ = flow
    legs = np.zeros((3, 3, starts.size))
    for index in range(starts.size):
        cell = starts[index]
        while cell != outlet and directions[cell] < OUT:
            row, column, code = cell // offsets[4], cell % offsets[4], directions[cell]
            if not (0 <= row - top < boxed.shape[1] and 0 <= column - left < boxed.shape[2]):
                break
            step, drop = row_steps_m[row, code], elevations[cell] - elevations[cell + offsets[code]]
            on_stream = counts[cell] >= stream_cells
            first = 0.0 if on_stream else min(max(first_leg_m - legs[0, 0, index], 0.0), step)
            for leg, length in ((0, first), (2 if on_stream else 1, step - first)):
                legs[0, leg, index] += length
                legs[1, leg, index] += drop * length / step
                legs[2, leg, index] += boxed[leg, row - top, column - left] * length
            cell += offsets[code]
    return legs
