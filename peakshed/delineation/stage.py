"""The GIS half of a study: from the DEM and the outlets to measured basins."""

from collections.abc import Mapping
from pathlib import Path

import shapely

from gis.errors import GisError
from gis.io.dem import DemSource
from gis.io.rasters import is_raster, raster_files
from gis.outlets.snapping import default_radius_of
from hydrology_core.model.limits import Value
from hydrology_core.units import M2_PER_AC, M_PER_FT
from peakshed.delineation.corridor import crossings
from peakshed.delineation.edits import check_edits
from peakshed.delineation.measure import study_maps, survey_points, survey_polygons
from peakshed.delineation.resurveying import survey_changed
from peakshed.delineation.snap import locate_outlets, require_on_dem
from peakshed.delineation.terrain import dem_source, room_cells, routing_of, terrain_of
from peakshed.delineation.trace import trace_raindrops
from peakshed.errors import InputError
from peakshed.model.run import Run, files_in
from peakshed.model.settings.catalogue import MAP_KINDS, settings_of
from peakshed.progress import Progress, stage
from peakshed.readers.layers.drawn import study_outlets
from peakshed.readers.layers.outlets import read_outlets
from peakshed.readers.layers.ssurgo import soil_files
from peakshed.readers.size_limits import require_room_for_outlets
from peakshed.readers.values import Vocabulary

_WHOLE_CELLS = 200_000_000
_KEPT = 500  # outlets


def files_of(path: Path) -> list[Path]:
    """Every file that a map input is read from."""
    if path.is_dir():
        return files_in(path)
    if path.suffix.lower() == ".shp":
        parts = (path.with_suffix(suffix) for suffix in (".shp", ".shx", ".dbf", ".prj", ".cpg"))
        return [part for part in parts if part.is_file()] or [path]
    return raster_files(path) if is_raster(path) else [path]


def map_basins(
    record: Run,
    vocabulary: Vocabulary,
    for_all: Mapping[str, Value],
    progress: Progress,
    resident: bool,
) -> None:
    """Fill in `record`'s outlets, streams and resolved settings."""
    study = record.study
    try:
        progress(0.0, "Reading the inputs")
        source = dem_source(study, resident)
        _read_inputs(source, record, vocabulary, for_all)
        if windowed := _is_windowed(source, record):
            from peakshed.delineation.tiling.study import map_in_windows

            files = map_in_windows(source, record, for_all, stage(progress, 0.1, 1.0), resident)
        else:
            _map_whole(source, record, for_all, progress, resident)
        read = [file for file in source.files() if not windowed or file in files]
        record.add_input("dem", study.dem, lambda _: read)
    except GisError as error:
        raise InputError(str(error)) from error
    except MemoryError:
        raise InputError(
            f"{study.dem}: there is not enough memory for it. Clip it to the study area, "
            "resample it, or set windows (--windows) to always."
        ) from None
    if record.roads and not record.outlets and record.command != "streams":
        raise InputError(
            "road: no stream of at least crossing_area crosses it. Lower crossing_area "
            "(--crossing-area)."
        )
    record.notices[:] = dict.fromkeys(record.notices)
    routing, radius_m = routing_of(source, study), study.snap_radius_m
    radius_m = default_radius_of(source.grid) if radius_m is None else radius_m
    record.resolved |= {
        "z_units": source.z_units,
        "engine": routing.engine,
        "windows": "always" if windowed else "never",
        "snap_radius_ft": radius_m / M_PER_FT,
        "stream_area_ac": routing.stream_cells * source.grid.cell_area_m2 / M2_PER_AC,
    }


def dem_bounds(source: DemSource) -> tuple[float, float, float, float]:
    rows, columns = source.whole.shape
    outline = shapely.box(0, 0, columns, rows)
    return shapely.transform(outline, source.grid.xy, interleaved=False).bounds


def _read_inputs(
    source: DemSource, record: Run, vocabulary: Vocabulary, for_all: Mapping[str, Value]
) -> None:
    """All but the DEM's heights, so that a fault in them is found before any long work."""
    study = record.study
    record.crs = crs = source.grid.crs
    record.bounds = dem_bounds(source)
    record.notices += source.notices
    if record.command == "trace":
        names = {f"outlets{end}": getattr(study, f"starts{end}") for end in ("", "_layer", "_crs")}
        as_outlets = study.model_copy(update=names | {"outlets_id_field": None})
        record.outlets = read_outlets(
            as_outlets, crs, vocabulary, {}, record.notices, record.bounds
        )
    elif record.command != "streams":
        record.outlets = study_outlets(record, crs, vocabulary, for_all)
        require_room_for_outlets(record)
        record.read_once(study_maps)
    check_edits(record, source.grid)
    for ask in settings_of(record.command):
        if ask.kind in MAP_KINDS and ask.name != "dem":
            files = files_of if ask.kind in ("raster", "map") else _layer_files
            files = _soil_files if ask.name == "soils" else files
            record.add_input(ask.name, getattr(study, ask.name), files)


def _is_windowed(source: DemSource, record: Run) -> bool:
    study = record.study
    if record.command == "streams":
        return False
    if study.workers or study.scheduler:
        if study.windows == "never":
            raise InputError("workers and scheduler read the DEM by windows. Leave windows unset.")
        return True
    if study.windows == "auto":
        return source.whole.size > min(_WHOLE_CELLS, room_cells(source, study))
    return study.windows == "always"


def _map_whole(
    source: DemSource,
    record: Run,
    for_all: Mapping[str, Value],
    progress: Progress,
    resident: bool,
) -> None:
    terrain = terrain_of(source, None, record, stage(progress, 0.1, 0.6), resident)
    record.notices += terrain.dem.notices
    if record.command == "streams":
        record.streams = lambda: terrain.streams
        return
    if record.command == "trace":
        trace_raindrops(terrain, record.outlets)
        return
    progress(0.6, "Snapping the outlets")
    record.outlets += crossings(terrain, record, for_all)
    placing = locate_outlets(record.study, terrain, record.outlets)
    require_on_dem(record.study, placing)
    # A report's maps show the neighbours too, and a batch is not worth keeping.
    if resident and record.has_flows and not record.study.report and len(placing.found) <= _KEPT:
        survey_changed(record, placing, stage(progress, 0.65, 0.9))
    elif basins := survey_points(record, placing, stage(progress, 0.65, 0.9)):
        record.streams = basins.streams
    survey_polygons(record, terrain, record.outlets, stage(progress, 0.9, 1.0))


def _layer_files(path: Path) -> list[Path]:
    # GDAL would read a table of x and y as a raster.
    return files_of(path) if path.suffix.lower() == ".shp" or path.is_dir() else [path]


def _soil_files(path: Path) -> list[Path]:
    return soil_files(path) or files_of(path)
