"""A window of the DEM, routed or read from the cache on disk.

It imports little, so that `ahead` can start it early.
"""

from collections.abc import Callable, Hashable
from pathlib import Path

from gis.errors import GisError
from gis.flow.cache import TerrainCache
from gis.flow.terrain import Routing, Terrain, route
from gis.io.dem import Dem, DemSource
from gis.io.mosaic import Window
from gis.io.rasters import file_stamp
from peakshed.model.cache import cache_folder
from peakshed.model.settings.edits import EditSettings
from peakshed.model.study import Study
from peakshed.progress import Progress, stage
from peakshed.readers.files import fingerprint
from peakshed.version import __version__


def routing_of(source: DemSource, study: Study) -> Routing:
    return Routing.of(source, study.engine, study.stream_area_m2)


def may_edit(study: Study) -> bool:
    return any(getattr(study, name) is not None for name in ("road", *EditSettings.model_fields))


def routed_window(
    source: DemSource,
    study: Study,
    window: Window,
    progress: Progress,
    edits: str = "",
    edit: Callable[[Dem], Dem] = lambda dem: dem,
) -> Terrain:
    """Give a window's terrain. `edits` stands for all that decides what `edit` does."""
    routing = routing_of(source, study)
    stamps = {file: file_stamp(file) for file in source.files(window)}

    def routed() -> Terrain:
        progress(0.0, "Reading the DEM")
        dem = source.read(window)
        if changed := [file for file, stamp in stamps.items() if file_stamp(file) != stamp]:
            raise GisError(f"{changed[0]}: changed while it was read. Run again once it is whole.")
        return route(edit(dem), routing, stage(progress, 0.1, 1.0))

    if not (study.cache and source.is_local):
        return routed()
    files, units = list(map(_identity, stamps)), (study.z_units, source.z_units)
    key = repr((__version__, source.path.name, files, units, source.notices, edits))
    return TerrainCache(cache_folder()).routed(key, source.grid_of(window), routing, routed)


def _identity(file: Path) -> Hashable:
    """A file's name and content. One too large to hash goes by its place and times instead."""
    return file.name, fingerprint(file.resolve())["sha256"] or (file.resolve(), file_stamp(file))
