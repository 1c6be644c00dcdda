"""Reading vector layers, with errors that a user can act on."""

import warnings
from collections.abc import Callable, Sequence
from pathlib import Path

import geopandas
import pyogrio
from geopandas import GeoDataFrame
from pyogrio.errors import DataLayerError, DataSourceError
from pyproj import CRS
from pyproj.exceptions import CRSError

from gis.errors import GisError
from gis.rasters import is_earth_crs


def read_layer(
    path: Path, layer: str | None, shape: str, suits: Callable[[Sequence[str]], bool] | None = None
) -> GeoDataFrame:
    """The named layer, or the only one of that `shape`, or the only one whose fields suit."""
    try:
        listed = dict(pyogrio.list_layers(path).tolist())
        if layer is None:
            names = [name for name, kind in listed.items() if kind]
            if not names:
                raise GisError(f"{path}: holds no geometry. Give a {shape.lower()} layer.")
            names = [n for n in names if shape in listed[n] or listed[n] == "Unknown"] or names
            if len(names) > 1 and suits:
                names = [n for n in names if suits(pyogrio.read_info(path, layer=n)["fields"])]
            if len(names) != 1:
                raise GisError(
                    f"{path}: it is not clear which {shape.lower()} layer to use. "
                    f"Name one of its layers: {', '.join(listed)}."
                )
            layer = names[0]
        elif layer not in listed:
            raise GisError(f"{path}: has no layer {layer!r}. Name one of: {', '.join(listed)}.")
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Measured")  # M values are of no use here
            frame = geopandas.read_file(path, layer=layer, engine="pyogrio")
    except (DataSourceError, DataLayerError) as error:
        raise GisError(
            f"{path}: cannot be read as a map layer ({str(error).split(';')[0]}). "
            "Check that the file is whole, or export it again as a GeoPackage."
        ) from error
    if not isinstance(frame, GeoDataFrame):
        raise GisError(
            f"{path}: the layer {layer!r} has no geometry. Give a {shape.lower()} layer."
        )
    return frame


def in_crs(frame: GeoDataFrame, crs: CRS, name: str) -> GeoDataFrame:
    if not is_earth_crs(frame.crs):
        raise GisError(
            f"{name}: has no usable CRS, so it cannot be placed on the DEM. Assign the right one "
            "(for a shapefile, its .prj file may be missing)."
        )
    return frame.to_crs(crs)


def parse_crs(text: str) -> CRS:
    try:
        crs = CRS.from_user_input(text)
    except CRSError:
        crs = None
    if crs is None or not is_earth_crs(crs):
        raise GisError(f"{text!r} is not a known CRS. Give a code such as EPSG:2274.")
    return crs
