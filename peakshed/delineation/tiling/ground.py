"""Reading and editing the tiles of a large basin, so that they agree where they overlap."""

from dataclasses import replace

import numpy as np

from gis.flow.nesting import cells_at, places_of
from gis.grid.d8 import Elevations
from gis.io.dem import Dem
from gis.io.mosaic import Window
from hydrology_core.units import M_PER_FT
from peakshed.delineation.edits import edited, edits_key
from peakshed.readers.map_inputs import MapInputs

_EDIT_REACH = 256  # cells beyond a tile that its culverts and breaches may depend on


class TileGround:
    """Undeclared nodata is what the whole window of `blocks` showed, since one tile may not.

    Attributes:
        sinks: The rows and columns of those in all that has been read.
    """

    def __init__(self, inputs: MapInputs, blocks: Dem) -> None:
        self._inputs, unit_m = inputs, np.float32(M_PER_FT if blocks.z_units == "ft" else 1)
        marks = (found["value"] for code, found in blocks.notices if code == "nodata_assumed")
        with np.errstate(over="ignore"):
            self._voids_m = [np.float32(mark) * unit_m for mark in marks]
        self._reach = _EDIT_REACH if edits_key(inputs) else 0
        self.sinks: set[tuple[int, int]] = set()

    def heights_m(self, box: Window) -> Elevations:
        heights = self._inputs.dem.ground_m(box)
        for void in self._voids_m:
            heights[heights == void] = np.nan
        return heights

    def read(self, box: Window) -> Dem:
        source = self._inputs.dem
        wider = box.padded(self._reach).within(source.whole)
        dem = Dem(_ringed(self.heights_m(wider)), source.grid_of(wider), source.z_units)
        if not self._reach:
            return dem
        dem, own, grid = edited(dem, self._inputs), box.slices(wider.padded(1)), source.grid_of(box)
        rows, columns = places_of(dem.grid, dem.sink_cells)
        rows, columns = (places[box.holds(rows, columns)] for places in (rows, columns))
        self.sinks.update(zip(rows.tolist(), columns.tolist(), strict=True))
        sinks = cells_at(grid, rows, columns)
        heights, surface = _ringed(dem.elevations_m[own]), _ringed(dem.surface_m[own])
        return replace(
            dem, elevations_m=heights, edited_m=surface, grid=grid, sinks=sinks, stream_steps=None
        )


def _ringed(heights: Elevations) -> Elevations:
    return np.pad(heights, 1, constant_values=np.nan)
