"""Reading vector layers, with errors that a user can act on."""

import sys
import warnings
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path, PurePosixPath
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely
from pyproj import CRS

from gis.errors import GisError
from gis.io import ogr
from gis.io.gdal_names import gdal_name
from gis.io.rasters import earth_crs, is_earth_crs

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

DIMENSIONS = {"Point": 0, "LineString": 1, "Polygon": 2}
NOUNS = {"Point": "point", "LineString": "line", "Polygon": "polygon"}
_DATASETS = (".shp", ".gpkg", ".gdb", ".sqlite", ".geojson", ".kml", ".fgb", ".gml", ".tab")
_FEW_FEATURES = 2000
_KML = ".kml"
_KML_FIELDS = (
    *("description", "timestamp", "begin", "end", "altitudeMode", "tessellate", "extrude"),
    *("visibility", "drawOrder", "icon", "snippet", "id"),
)


@dataclass(frozen=True)
class StoredLayer:
    """A layer of `dataset`, which is `path` itself or lies in that folder or zip.

    `kind` is its type of geometry, and is None for a plain table.
    """

    path: Path
    dataset: str
    name: str
    kind: str | None

    @cached_property
    def info(self) -> dict[str, Any]:
        with _reading(self.path):
            return ogr.for_frames().read_info(self.dataset, layer=self.name)

    @property
    def fields(self) -> list[str]:
        return list(self.info["fields"])

    @property
    def reads_by_bbox(self) -> bool:
        """Whether it is large, and in a format that can be read by bounding box."""
        indexed = self.dataset.lower().endswith((".gpkg", ".gdb", ".sqlite", ".fgb"))
        plain = self.dataset.lower().endswith(".shp") and not self.dataset.startswith("/vsizip")
        return (indexed or plain) and not 0 <= self.info["features"] < _FEW_FEATURES

    def read(self, **options: Any) -> Any:
        """Read a GeoDataFrame, or a DataFrame for a table. The options are pyogrio's."""
        options |= {"layer": self.name, "force_2d": True, "on_invalid": "fix"}
        pyogrio = ogr.for_frames()
        with _reading(self.path):
            try:
                frame = pyogrio.read_dataframe(self.dataset, **options)
            except UnicodeDecodeError:
                frame = pyogrio.read_dataframe(self.dataset, encoding="cp1252", **options)
        if self.dataset.lower().endswith(".shp"):
            for name in frame.select_dtypes(["object", "string"]):
                frame[name] = frame[name].map(_as_utf8)
        return frame


def is_geo_frame(source: Any) -> bool:
    """Whether it is a GeoDataFrame. Nothing can be one before geopandas has been imported."""
    geopandas = sys.modules.get("geopandas")
    return geopandas is not None and isinstance(source, geopandas.GeoDataFrame)


def stored_layers(path: Path) -> list[StoredLayer]:
    """List the layers of a file, or of all the files in a folder or a zip."""
    with _reading(path):
        return [
            StoredLayer(path, dataset, name, kind)
            for dataset in _datasets(path)
            for name, kind in ogr.for_frames().list_layers(dataset).tolist()
        ]


def choose_layers(
    path: Path, layer: str | None, shape: str, suits: Callable[[Sequence[str]], bool] | None = None
) -> list[StoredLayer]:
    """Choose the named layer, or the only one of that `shape`, or the only one whose fields suit.

    The folders of a KML file count as layers, and all of them are taken.
    """
    listed, noun = stored_layers(path), NOUNS[shape]
    names = ", ".join(item.name for item in listed)
    found = listed
    if layer is not None:
        found = [item for item in listed if item.name.casefold() == layer.casefold()]
        if not found:
            raise GisError(f"{path}: has no layer {layer!r}. Name one of: {names}.")
    found = [item for item in found if item.kind]
    if not found:
        part = "" if layer is None else f" in the layer {layer!r}"
        raise GisError(f"{path}: holds no geometry{part}. Give a {noun} layer.")
    if all(item.dataset.lower().endswith(_KML) for item in found):
        return found
    tests: list[Callable[[StoredLayer], bool]] = [
        lambda item: shape in str(item.kind) or item.kind == "Unknown",
        lambda item: suits is None or suits(item.fields),
        lambda item: len(item.read(max_features=1)) > 0,
    ]
    for test in tests:
        if len(found) > 1:
            found = list(filter(test, found)) or found
    if len(found) > 1:
        names = ", ".join(item.name for item in found)
        raise GisError(
            f"{path}: it is not clear which {noun} layer to use. Name one of its layers: {names}."
        )
    return found


def read_layer(path: Path, layer: str | None, shape: str) -> "GeoDataFrame":
    """Read all of what `choose_layers` finds."""
    return read_layers(choose_layers(path, layer, shape), shape)


def read_layers(layers: Sequence[StoredLayer], shape: str) -> "GeoDataFrame":
    """Read several layers as one, in the CRS of the first."""
    frame, *others = (item.read() for item in layers)
    if others:
        import pandas

        require_crs(frame.crs, str(layers[0].path))
        others = [in_crs(other, frame.crs, str(layers[0].path)) for other in others]
        frame = pandas.concat([frame, *others], ignore_index=True)
    if not layers[0].dataset.lower().endswith(_KML):
        return frame
    # People keep a site's points, roads and boundary in one KML file.
    wanted = shapely.get_dimensions(frame.geometry.to_numpy()) == DIMENSIONS[shape]
    frame = frame[wanted].reset_index(drop=True) if wanted.any() else frame
    return frame.drop(columns=[name for name in _KML_FIELDS if name in frame.columns])


def require_crs(crs: CRS | None, name: str) -> None:
    if not is_earth_crs(crs):
        raise GisError(
            f"{name}: has no usable CRS, so it cannot be placed on the DEM. Assign the right one "
            "(for a shapefile, its .prj file may be missing)."
        )


def in_crs(frame: "GeoDataFrame", crs: CRS, name: str) -> "GeoDataFrame":
    """Reproject a layer. `name` is what an error calls it."""
    require_crs(frame.crs, name)
    require_degrees(frame.crs, frame.total_bounds if frame.crs.is_geographic else (), name)
    return frame.to_crs(crs)


def require_degrees(crs: CRS, bounds: Sequence[float], name: str) -> None:
    """Refuse a layer that is said to be in degrees, if its coordinates cannot be."""
    if crs.is_geographic and (beyond := [value for value in bounds if 400 < abs(value) < np.inf]):
        raise GisError(
            f"{name}: is read as degrees, as is any GeoJSON file that names no CRS, but holds the "
            f"coordinate {beyond[0]:,.0f}. Assign its real CRS (in QGIS: Assign Projection), and "
            "save it as a GeoPackage."
        )


def repair_shapes(shapes: Any, shape: str) -> Any:
    """Repair geometries into valid 2D ones of one kind. Any other, or empty, becomes None."""
    dimension = DIMENSIONS[shape]
    shapes = shapely.force_2d(np.asarray(shapes, dtype=object))
    is_mixed = shapely.get_type_id(shapes) == shapely.GeometryType.GEOMETRYCOLLECTION
    for index in np.flatnonzero(is_mixed):
        parts = shapely.get_parts(shapely.get_parts(shapes[index]))
        join = (shapely.multipoints, shapely.multilinestrings, shapely.multipolygons)[dimension]
        shapes[index] = join(parts[shapely.get_dimensions(parts) == dimension])
    placed = np.isfinite(shapely.bounds(shapes)).all(axis=1)
    shapes[~placed | (shapely.get_dimensions(shapes) != dimension)] = None
    if shape == "Polygon":
        broken = ~shapely.is_valid(shapes)
        shapes[broken] = shapely.make_valid(
            shapes[broken], method="structure", keep_collapsed=False
        )
    elif shape == "LineString":
        several = shapely.get_type_id(shapes) == shapely.GeometryType.MULTILINESTRING
        shapes[several] = shapely.line_merge(shapes[several], directed=True)
        shapes[~(shapely.length(shapes) > 0)] = None
    shapes[shapely.is_empty(shapes)] = None
    return shapes


def parse_crs(text: str) -> CRS:
    if (crs := earth_crs(text)) is None:
        raise GisError(f"{text!r} is not a known CRS. Give a code such as EPSG:2274.")
    return crs


def _datasets(path: Path) -> list[str]:
    """List the GDAL names of the datasets in a file, a folder or a zip."""
    if path.suffix.lower() in (".zip", ".kmz") and path.is_file():
        with zipfile.ZipFile(path) as archive:
            root, members = f"/vsizip/{{{path.resolve().as_posix()}}}", archive.namelist()
    elif path.is_dir() and path.suffix.lower() != ".gdb":
        root, members = "", [member.as_posix() for member in path.rglob("*")]
    else:
        return [gdal_name(path)]
    # A geodatabase is a folder, and a zip may list only the files in it.
    names = map(PurePosixPath, members)
    places = {name.parent if name.parent.suffix.lower() == ".gdb" else name for name in names}
    found = (p for p in places if p.suffix.lower() in _DATASETS and not p.name.startswith("._"))
    return sorted(f"{root}/{place}" if root else gdal_name(Path(place)) for place in found)


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    errors = ogr.for_frames().errors
    faults = (errors.DataSourceError, errors.DataLayerError, errors.CRSError)
    try:
        # The warnings are of M values, open rings and more that is repaired here.
        with warnings.catch_warnings(action="ignore"):
            yield
    except (*faults, OSError, zipfile.BadZipFile) as error:
        raise GisError(
            f"{path}: cannot be read as a map layer ({str(error).split(';')[0]}). "
            "Check that the file is whole, or export it again as a GeoPackage."
        ) from error


def _as_utf8(text: Any) -> Any:
    """Decode UTF-8 that was read as Latin-1, as it is from a shapefile with no .cpg file."""
    with suppress(UnicodeError, AttributeError):
        return text.encode("latin-1").decode()
    return text
