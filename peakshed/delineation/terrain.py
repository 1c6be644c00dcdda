"""A study's routed terrain: read and routed, or taken from the cache."""

from collections.abc import Hashable, Mapping
from functools import partial
from pathlib import Path

from gis.errors import GisError
from gis.flow.cache import TerrainCache
from gis.flow.terrain import BYTES_PER_CELL, Routing, Terrain, route
from gis.grid.memory import MAX_CELLS, free_bytes
from gis.io.dem import DemSource
from gis.io.mosaic import Window
from gis.io.rasters import file_stamp
from peakshed.delineation.edits import edited, edits_key
from peakshed.errors import InputError
from peakshed.model.cache import Cache, cache_folder
from peakshed.model.messages import Message
from peakshed.model.settings.edits import EditSettings
from peakshed.model.study import Study
from peakshed.progress import Progress, stage
from peakshed.readers.files import fingerprint
from peakshed.readers.map_inputs import MapInputs
from peakshed.version import __version__

_EDIT_BYTES_PER_CELL = 12  # the edited heights, and the work of editing them


def routing_of(source: DemSource, study: Study) -> Routing:
    return Routing.of(source, study.engine, study.stream_area_m2)


def bytes_per_cell(source: DemSource, study: Study) -> int:
    """Give the peak memory of reading, editing, routing and measuring a window."""
    edits = any(getattr(study, name) is not None for name in ("road", *EditSettings.model_fields))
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

    def routed(stamps: Mapping[Path, object]) -> Terrain:
        progress(0.0, "Reading the DEM")
        dem = source.read(window)
        if changed := [file for file, stamp in stamps.items() if file_stamp(file) != stamp]:
            raise GisError(f"{changed[0]}: changed while it was read. Run again once it is whole.")
        return route(edited(dem, inputs), routing, stage(progress, 0.1, 1.0))

    def stored() -> Terrain:
        _check_room(source, window, study, room)
        stamps = {file: file_stamp(file) for file in source.files(window)}
        if not (study.cache and source.is_local):
            return routed(stamps)
        files, units = list(map(_identity, stamps)), (study.z_units, source.z_units)
        key = repr((__version__, source.path.name, files, units, source.notices, edits))
        grid = source.grid_of(window)
        return TerrainCache(cache_folder()).routed(key, grid, routing, partial(routed, stamps))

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


def _identity(file: Path) -> Hashable:
    """A file's name and content. One too large to hash goes by its place and times instead."""
    return file.name, fingerprint(file.resolve())["sha256"] or (file.resolve(), file_stamp(file))
