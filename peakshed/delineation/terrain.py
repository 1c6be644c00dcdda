"""A study's routed terrain: read and routed, or taken from the cache."""

from functools import partial

from gis.flow.terrain import BYTES_PER_CELL, Terrain
from gis.grid.memory import MAX_CELLS, free_bytes
from gis.io.dem import DemSource
from gis.io.mosaic import Window
from peakshed.delineation.ahead import routed_ahead
from peakshed.delineation.edits import edited, edits_key
from peakshed.delineation.routed import may_edit, routed_window
from peakshed.delineation.routed import routing_of as routing_of
from peakshed.errors import InputError
from peakshed.model.cache import Cache
from peakshed.model.messages import Message
from peakshed.model.study import Study
from peakshed.progress import Progress
from peakshed.readers.map_inputs import MapInputs

_EDIT_BYTES_PER_CELL = 12  # the edited heights, and the work of editing them


def bytes_per_cell(source: DemSource, study: Study) -> int:
    """Give the peak memory of reading, editing, routing and measuring a window."""
    edits = may_edit(study)
    return BYTES_PER_CELL[routing_of(source, study).engine] + _EDIT_BYTES_PER_CELL * edits


def room_cells(source: DemSource, study: Study, cache: Cache) -> int:
    """Give the size of the largest window that can be routed, once the cached one has made way."""
    kept: Terrain | None = cache.peek("terrain")
    held = kept.dem.elevations_m.nbytes + kept.directions.nbytes + kept.counts.nbytes if kept else 0
    return min(MAX_CELLS, (free_bytes() + held) // bytes_per_cell(source, study))


def terrain_of(inputs: MapInputs, window: Window, cache: Cache, progress: Progress) -> Terrain:
    """Give a window of the DEM, edited and routed: from memory, from disk, or else afresh."""
    source, study = inputs.dem, inputs.study
    routing, edits = routing_of(source, study), edits_key(inputs)

    def stored() -> Terrain:
        if terrain := routed_ahead(source, study, window, progress):
            return terrain
        _check_room(source, window, study, room)
        return routed_window(source, study, window, progress, edits, partial(edited, inputs=inputs))

    room = room_cells(source, study, cache)
    return cache.get("terrain", (source, window, routing, edits), stored)


def _check_room(source: DemSource, window: Window, study: Study, room: int) -> None:
    if window.size <= room:
        return
    needs = window.size * bytes_per_cell(source, study)
    cause = f"need {needs / 1e9:,.1f} GB of memory, and {free_bytes() / 1e9:,.1f} GB is free"
    if window.size > MAX_CELLS:
        cause = f"are over the limit of {MAX_CELLS:,}"
    is_native = routing_of(source, study).engine == "native"
    lighter = None if is_native else Message("or_native_engine")
    dem, cells = str(source.path), window.size
    raise InputError(Message("dem_too_large", dem=dem, cells=cells, cause=cause, or_engine=lighter))
