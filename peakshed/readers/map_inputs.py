"""What delineation reads beforehand, so that a fault is found before any long work."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import shapely

from gis.errors import GisError, Notice
from gis.io.dem import DemSource
from gis.io.rasters import file_stamp, is_raster, raster_files
from hydrology_core.model.limits import Value
from hydrology_core.profiles.profile import Profile
from peakshed.errors import InputError
from peakshed.model.cache import Cache
from peakshed.model.codec import Encoded
from peakshed.model.messages import Message
from peakshed.model.outlet import Outlet, note_kept_values
from peakshed.model.settings.catalogue import MAP_KINDS, settings_of
from peakshed.model.study import Study
from peakshed.readers.files import files_in, input_files
from peakshed.readers.layers.coordinates import Bounds
from peakshed.readers.layers.drawn import study_outlets
from peakshed.readers.layers.edits import Edits, read_edits
from peakshed.readers.layers.maps import NO_MAPS, Maps, read_maps, refuse_dem_as_map
from peakshed.readers.layers.outlets import each_outlet, read_outlets
from peakshed.readers.layers.roads import read_roads
from peakshed.readers.layers.ssurgo import soil_files
from peakshed.readers.layers.variable_maps import VariableMap, read_variable_maps
from peakshed.readers.values import Vocabulary
from peakshed.readers.worksheets.outlet_values import read_outlet_values
from peakshed.readers.worksheets.scenarios import Plans
from peakshed.readers.worksheets.worksheet import Worksheet

_ADD_TO_OUTLETS = ("at", "basin_polygons", "flow_paths", "outlet_values", "road", "streamstats")


@dataclass(frozen=True)
class MapInputs:
    """What delineation works from, with all geometry in the DEM's CRS.

    Attributes:
        for_all: The values that the study sets for every outlet.
        plans: The ponds and scenarios. It is None where no flows will be computed.
    """

    study: Study
    profile: Profile
    for_all: Mapping[str, Value]
    dem: DemSource
    maps: Maps
    edits: Edits
    roads: list[tuple[str, Any]]
    plans: Plans | None = None
    variable_maps: Sequence[VariableMap] = ()
    outlet_values: Worksheet = field(default_factory=Worksheet)


def from_gis(said: Notice | str) -> Message:
    return Message("text", text=said) if isinstance(said, str) else Message(said[0], **said[1])


@contextmanager
def refusing_bad_maps() -> Iterator[None]:
    try:
        yield
    except GisError as error:
        raise InputError(from_gis(*error.args)) from error


@refusing_bad_maps()
def read_map_inputs(
    command: str,
    study: Study,
    vocabulary: Vocabulary,
    profile: Profile,
    cache: Cache,
    notices: list[Message],
    packed: Encoded[Outlet] | None = None,
) -> tuple[MapInputs, list[Outlet]]:
    """Open the DEM and the layers that the command takes, and read its outlets or raindrops.

    The outlets go into any `packed` instead, unless another input adds to them.
    """
    dem, for_all = open_dem(study, cache), vocabulary.settings(study.set)
    crs, bounds, taken = dem.grid.crs, dem_bounds(dem), {s.name for s in settings_of(command)}
    notices += map(from_gis, dem.notices)
    outlets, maps = [], NO_MAPS
    if "starts" in taken:
        names = {f"outlets{end}": getattr(study, f"starts{end}") for end in ("", "_layer", "_crs")}
        fields = ("outlets_id_field", "outlets_x_field", "outlets_y_field")
        as_outlets = study.model_copy(update=names | dict.fromkeys(fields))
        outlets = read_outlets(as_outlets, crs, vocabulary, {}, notices, bounds)
    elif "outlets" in taken:
        refuse_dem_as_map(study)
        if packed is None or any(getattr(study, name) is not None for name in _ADD_TO_OUTLETS):
            outlets = study_outlets(study, crs, vocabulary, for_all, notices, bounds)
        else:
            each = each_outlet(study, crs, vocabulary, for_all, notices, bounds)
            note_kept_values(_packing(each, packed), for_all, notices)
        maps = read_maps(study, profile, crs, notices, bounds)
    edits, roads = read_edits(study, crs, notices), read_roads(study, crs, notices)
    rasters = read_variable_maps(study, notices) if "outlets" in taken else []
    source = study.outlet_values if "outlets" in taken else None
    own = read_outlet_values(source, vocabulary, notices)
    return MapInputs(study, profile, for_all, dem, maps, edits, roads, None, rasters, own), outlets


def _packing(outlets: Iterable[Outlet], packed: Encoded[Outlet]) -> Iterator[Outlet]:
    for outlet in outlets:
        packed.add(outlet.id, outlet)
        yield outlet


def open_dem(study: Study, cache: Cache) -> DemSource:
    """Open the study's DEM without reading it. A cached one serves until its files change."""
    if (path := study.dem) is None:
        raise InputError(Message("not_given", name="dem"))

    def opened() -> tuple[DemSource, object]:
        dem = DemSource(path, study.z_units, study.dem_crs)
        return dem, cache.resident and dem_stamp(dem)

    if (kept := cache.peek("dem")) and kept[1] != dem_stamp(kept[0]):
        cache.drop("dem")
    return cache.get("dem", (path.resolve(), study.z_units, study.dem_crs), opened)[0]


def dem_stamp(dem: DemSource) -> object:
    """Give what changes when a file of the DEM does, or when it gains a tile or a sidecar."""
    sidecars = (Path(f"{dem.path}.aux.xml"), Path(f"{dem.path}.msk"))
    return tuple(map(file_stamp, (dem.path, *sidecars, *dem.files())))


def dem_bounds(dem: DemSource) -> Bounds:
    rows, columns = dem.whole.shape
    outline = shapely.box(0, 0, columns, rows)
    return shapely.transform(outline, dem.grid.xy, interleaved=False).bounds


@refusing_bad_maps()
def layer_files(command: str, study: Study) -> list[dict[str, Any]]:
    """Describe the files of each layer but the DEM, of which only some tiles may be read."""
    found = []
    for setting in settings_of(command):
        if setting.kind in MAP_KINDS and setting.name != "dem":
            files_of = _map_files if setting.kind in ("raster", "map") else _vector_files
            files_of = _soil_files if setting.name == "soils" else files_of
            files_of = _picture_files if setting.name == "base_map" else files_of
            found += input_files(setting.name, getattr(study, setting.name), files_of)
    return found


@refusing_bad_maps()
def variable_files(inputs: MapInputs) -> list[dict[str, Any]]:
    """Describe the rasters that the table of variables names."""
    listed = (item for item in inputs.variable_maps if item.path != inputs.study.precipitation)
    return [e for item in listed for e in input_files("variable_maps", item.path, _map_files)]


def _vector_files(path: Path) -> list[Path]:
    if path.suffix.lower() == ".shp":
        parts = (path.with_suffix(suffix) for suffix in (".shp", ".shx", ".dbf", ".prj", ".cpg"))
        return [part for part in parts if part.is_file()] or files_in(path)
    return files_in(path)


def _picture_files(path: Path) -> list[Path]:
    """Opening it now refuses a bad one before the long work."""
    from gis.io.pictures import open_picture

    with open_picture(path) as source:
        return [file for file in map(Path, source.files) if file.is_file()]


def _map_files(path: Path) -> list[Path]:
    return raster_files(path) if path.is_file() and is_raster(path) else _vector_files(path)


def _soil_files(path: Path) -> list[Path]:
    return soil_files(path) or _map_files(path)
