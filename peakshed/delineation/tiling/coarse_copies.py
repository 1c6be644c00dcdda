"""A coarse copy of the DEM around some outlets, routed first to learn where their basins lie.

It only chooses what to read. Whatever it gets wrong is found by the checks on the fine window.
"""

import math
from dataclasses import replace

from gis.errors import GisError
from gis.flow.coarse_copy import CoarseCopy
from gis.flow.nesting import Coarse, window_of
from gis.flow.terrain import Terrain
from gis.io.coarser import in_blocks, in_cells
from gis.io.mosaic import Window
from peakshed.delineation.edits import edited, edits_key
from peakshed.delineation.snap import Placing, locate_outlets
from peakshed.delineation.terrain import routing_of, terrain_of
from peakshed.errors import InputError
from peakshed.model.cache import Cache
from peakshed.model.outlet import Outlet
from peakshed.progress import silent
from peakshed.readers.map_inputs import MapInputs

# A copy covers a square of this side and the eight around it, so that nearby groups share it.
_SQUARE = 4096
_SQUARE_BLOCKS = 256
_LEAST_TIMES = 4
_STEP = 3  # by which each copy is wider than the one before


def copy_around(inputs: MapInputs, cache: Cache, box: Window, step: int = 0) -> CoarseCopy | None:
    """Give the copy of some width about a box, or None if any of that cannot be read."""
    whole, side = inputs.dem.whole, _SQUARE * _STEP**step
    top, left = ((box[axis] + box[axis + 2]) // 2 // side * side for axis in (0, 1))
    window = Window(top - side, left - side, top + 2 * side, left + 2 * side).within(whole)
    times = side // _SQUARE_BLOCKS
    if window == whole:
        times = min(times, max(_LEAST_TIMES, math.ceil(whole.size**0.5 / 3 / _SQUARE_BLOCKS)))

    def made() -> CoarseCopy | None:
        try:
            coarse = coarser(inputs, times, is_sampled=True)
            return CoarseCopy(terrain_of(coarse, in_blocks(window, times), Cache(), silent), times)
        except (GisError, InputError):  # if it lies under a basin, reading that will say so
            return None

    stamp = inputs.dem, window, edits_key(inputs), routing_of(inputs.dem, inputs.study)
    return cache.get(f"copy {step}", stamp, made)


def coarser(inputs: MapInputs, times: int, is_sampled: bool = False) -> MapInputs:
    """Give the same study on a DEM of larger cells."""
    study = inputs.study.model_copy(update={"engine": "native"})
    return replace(inputs, study=study, dem=inputs.dem.coarser(times, is_sampled))


def snapped_finely(inputs: MapInputs, coarse: Coarse, outlet: Outlet, zone: Window) -> Placing:
    """Snap an outlet on a small window at full resolution, fed by a coarse terrain around it."""
    blocks = in_blocks(zone, coarse.times).within(window_of(coarse.terrain.dem.grid))
    dem = edited(inputs.dem.read(in_cells(blocks, coarse.times)), inputs)
    routing = replace(routing_of(inputs.dem, inputs.study), engine="native")
    fine: Terrain = coarse.nested(dem, routing)
    return locate_outlets(inputs, fine, [outlet])
