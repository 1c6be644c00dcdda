"""A study's routed terrain: read and routed, or taken from the cache."""

import os
from collections.abc import Hashable
from pathlib import Path

import platformdirs

from gis.errors import GisError
from gis.flow.cache import TerrainCache
from gis.flow.terrain import BYTES_PER_CELL, Routing, Terrain, route
from gis.grid.memory import MAX_CELLS, free_bytes
from gis.io.dem import DemSource
from gis.io.mosaic import Window
from gis.io.rasters import file_stamp
from peakshed.delineation.edits import edited, edits_key
from peakshed.model.run import Run, fingerprint
from peakshed.model.settings.edits import EditSettings
from peakshed.model.study import Study
from peakshed.progress import Progress, stage
from peakshed.version import __version__

_EDIT_BYTES_PER_CELL = 12  # the edited heights, and the work of editing them

# What a resident process keeps from its last request, each under all that decided it.
_sources: dict[Hashable, tuple[DemSource, Hashable]] = {}
_terrains: dict[Hashable, Terrain] = {}


def cache_folder() -> Path:
    return Path(os.environ.get("PEAKSHED_CACHE_DIR") or platformdirs.user_cache_dir("peakshed"))


def dem_source(study: Study, resident: bool = False) -> DemSource:
    """The study's DEM, opened but not read."""
    assert study.dem is not None
    if not resident:
        return DemSource(study.dem, study.z_units, study.dem_crs)
    key = (study.dem.resolve(), study.z_units, study.dem_crs)
    if key not in _sources or _sources[key][1] != _stamp(_sources[key][0]):
        _sources.clear()
        source = dem_source(study)
        _sources[key] = source, _stamp(source)
    return _sources[key][0]


def routing_of(source: DemSource, study: Study) -> Routing:
    return Routing.of(source, study.engine, study.stream_area_m2)


def bytes_per_cell(source: DemSource, study: Study) -> int:
    """What reading, editing, routing and measuring a window need at their peak."""
    edits = any(getattr(study, name) is not None for name in ("road", *EditSettings.model_fields))
    return BYTES_PER_CELL[routing_of(source, study).engine] + _EDIT_BYTES_PER_CELL * edits


def room_cells(source: DemSource, study: Study) -> int:
    """The largest window that can be routed now. A resident terrain would make way for it."""
    held = sum(
        t.dem.elevations_m.nbytes + t.directions.nbytes + t.counts.nbytes
        for t in _terrains.values()
    )
    return min(MAX_CELLS, (free_bytes() + held) // bytes_per_cell(source, study))


def terrain_of(
    source: DemSource, window: Window | None, record: Run, progress: Progress, resident: bool
) -> Terrain:
    """A window of the DEM, or all of it, read, edited and routed."""
    study, window = record.study, (window or source.whole).within(source.whole)
    routing, edits = routing_of(source, study), edits_key(record)
    key = (source, window, routing, edits)
    if resident and study.cache and key in _terrains:
        return _terrains[key]
    _check_room(source, window, study)
    _terrains.clear()
    stamps = {file: file_stamp(file) for file in source.files(window)}

    def make() -> Terrain:
        progress(0.0, "Reading the DEM")
        dem = source.read(window)
        if changed := [file for file, stamp in stamps.items() if file_stamp(file) != stamp]:
            raise GisError(f"{changed[0]}: changed while it was read. Run again once it is whole.")
        return route(edited(dem, record), routing, stage(progress, 0.1, 1.0))

    if study.cache and source.is_local:
        files = list(map(_identity, stamps))
        units = study.z_units, source.z_units
        inputs = repr((__version__, source.path.name, files, units, source.notices, edits))
        terrain = TerrainCache(cache_folder()).routed(inputs, source.grid_of(window), routing, make)
    else:
        terrain = make()
    if resident and study.cache:
        _terrains[key] = terrain
    return terrain


def _check_room(source: DemSource, window: Window, study: Study) -> None:
    if window.size <= room_cells(source, study):
        return
    needs = window.size * bytes_per_cell(source, study)
    cause = f"need {needs / 1e9:,.1f} GB of memory, and {free_bytes() / 1e9:,.1f} GB is free"
    if window.size > MAX_CELLS:
        cause = f"are over the limit of {MAX_CELLS:,}"
    is_native = routing_of(source, study).engine == "native"
    lighter = "" if is_native else ", or set engine (--engine) to native"
    raise GisError(
        f"{source.path}: {window.size:,} cells at once {cause}. Clip the DEM to the study area, "
        f"or resample it to larger cells{lighter}."
    )


def _identity(file: Path) -> Hashable:
    """A file's name and content. One too large to hash goes by its place and times instead."""
    return file.name, fingerprint(file.resolve())["sha256"] or (file.resolve(), file_stamp(file))


def _stamp(source: DemSource) -> Hashable:
    """Something that changes when a file of the DEM does, or when it gains a tile or a sidecar."""
    path = source.path
    sidecars = (Path(f"{path}.aux.xml"), Path(f"{path}.msk"))
    return tuple(map(file_stamp, (path, *sidecars, *source.files())))
