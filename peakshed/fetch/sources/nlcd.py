"""Land cover and percent impervious from the Annual NLCD, or else from the NLCD of 2021."""

import math
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
import shapely
from affine import Affine
from pyproj import CRS, Transformer
from rasterio.errors import RasterioError
from rasterio.io import MemoryFile
from rasterio.warp import reproject
from rasterio.windows import Window

from gis.errors import GisError
from gis.io.layers import PercentLayer
from hydrology_core.runoff.legends import NLCD_CODES
from peakshed.fetch.bodies import cut_short, reported_error, unexpected
from peakshed.fetch.client import Reply, ServiceError, with_query
from peakshed.fetch.downloads import Downloads
from peakshed.fetch.sources.base import Site, SiteBasin, Source
from peakshed.fetch.sources.coverage import boxes_around, require_cover
from peakshed.fetch.store import Draft
from peakshed.model.extents import Bounds
from peakshed.model.messages import Message
from peakshed.readers.citations import read_citation

_OUTSIDE = ("", "AK", "HI", "PR", "VI", "GU", "AS", "MP")
_OLDER = "nlcd_2021"
_CRS, _CELL_M, _EDGE_M, _NODATA = "EPSG:5070", 30, 15, 250  # cells' edges are at 15 mod 30 m
_STEP_CELLS, _MOST_STEPS = 10, 200
_KNOWN_YEAR = 2024
_MOST_MISSING_PCT = 2.0
_PROBED_BOX = (3780, 4690, 3781, 4691)
_WCS = {"service": "WCS", "version": "1.0.0", "request": "GetCoverage"}


@dataclass(frozen=True)
class _Product:
    """`layers` are the spellings of its name in the Annual NLCD."""

    name: str
    title: str
    layers: tuple[str, ...]
    older_layer: str
    values: tuple[int, ...]


_COVER = _Product("land_cover", "land cover", ("Land-Cover",), "Land_Cover", tuple(NLCD_CODES))
_IMPERVIOUS = _Product(
    "impervious",
    "percent impervious",
    ("Fractional-Impervious-Surface", "Factional-Impervious-Surface"),
    "Impervious",
    tuple(range(101)),
)
_Edition = tuple[int, Callable[[Bounds], str]]
"""A year, and the address of a box of that year's map."""


class _NotServed(ServiceError):
    """The service answers, but not with this year or this spelling."""


def serves(site: Site) -> bool:
    """Test whether at least half of the basins are in the lower 48 states."""
    return 2 * len(_covered(site)) >= len(site.basins)


def _covered(site: Site) -> list[SiteBasin]:
    return [basin for basin in site.basins if basin.state not in _OUTSIDE]


def _wants_impervious(site: Site) -> bool:
    """The user's own land cover gives its own percent, which a download must not displace."""
    cover = site.study.land_cover
    cited = read_citation(cover.parent) if isinstance(cover, Path) else None
    is_ours = cover is None or (cited is not None and cited.service in (_COVER.name, _OLDER))
    return site.study.impervious is None and is_ours and serves(site)


def _fetch(product: _Product, site: Site, downloads: Downloads) -> Mapping[str, Any]:
    basins = _covered(site)
    to_map = Transformer.from_crs(4326, _CRS, always_xy=True).transform
    shapes = shapely.transform([basin.polygon for basin in basins], to_map, interleaved=False)
    boxes = boxes_around(shapes, _STEP_CELLS * _CELL_M, _MOST_STEPS)

    def make(service: str, editions: list[_Edition], draft: Draft) -> None:
        downloads.expect(sum(math.prod(_grid(box)[1]) for box in boxes), service)
        path = draft.file(f"nlcd_{product.name}.tif")
        (year, address), first = _latest(product, editions, boxes[0], downloads)
        with _mosaic(path, boxes) as out:
            for box in boxes:
                cells = first if box == boxes[0] else _get(product, address(box), box, downloads)
                column, row = map(round, ~out.transform @ (_grid(box)[0] @ (0, 0)))
                out.write(cells, 1, window=Window(column, row, *cells.shape[::-1]))
                draft.urls.append(address(box))
        _check(product, path, basins, to_map)
        code = "older_nlcd_used" if service == _OLDER else "nlcd_year"
        draft.notes.append(Message(code, what=product.title, year=year))
        draft.facts |= {"year": year, "crs": _CRS, "boxes": list(map(_edges, boxes))}

    errors = []
    for service, editions in ((product.name, _annual), (_OLDER, _older)):
        write = partial(make, service, editions(product, downloads))
        try:
            return {product.name: downloads.keep(service, [product.name, boxes], write).path}
        except ServiceError as error:
            errors.append(error.cause)
    other = "" if errors[0] == errors[1] else f": {errors[1]}"
    raise ServiceError(f"{errors[0]}, and the NLCD of 2021 failed too{other}")


def _annual(product: _Product, downloads: Downloads) -> list[_Edition]:
    """List what the service may have, from the latest year back."""

    def address(layer: str, year: int, box: Bounds) -> str:
        name = f"{layer}-Native_conus_year_data"
        query = {**_WCS, "coverage": f"mrlc_{name}:{name}", **_extent(box)}
        query |= {"resx": "30", "resy": "30", "time": f"{year}-01-01T00:00:00.000Z"}
        url = f"{downloads.services[product.name].url}/mrlc_{name}/wcs"
        return with_query(url, query | {"format": "GeoTIFF"})

    years = range(max(datetime.now(UTC).year - 1, _KNOWN_YEAR), _KNOWN_YEAR - 1, -1)
    return [(year, partial(address, layer, year)) for year in years for layer in product.layers]


def _older(product: _Product, downloads: Downloads) -> list[_Edition]:
    def address(box: Bounds) -> str:
        height, width = _grid(box)[1]
        query = {**_WCS, "coverage": f"mrlc_download:NLCD_2021_{product.older_layer}_L48"}
        more = {**_extent(box), "width": width, "height": height, "format": "GeoTIFF"}
        return with_query(downloads.services[_OLDER].url, query | more)

    return [(2021, address)]


def _latest(
    product: _Product, editions: Sequence[_Edition], box: Bounds, downloads: Downloads
) -> tuple[_Edition, Any]:
    """Give the first edition that has a box, and its cells. Else the most telling failure."""
    failures = []
    for edition in editions:
        try:
            cells = _get(product, edition[1](box), box, downloads)
        except _NotServed as error:
            failures.append(error)
            continue
        if (cells != _NODATA).any():
            return edition, cells
        failures.append(_NotServed("its reply has no data for the basin"))
    raise failures[-len(product.layers) if len(editions) > 1 else 0]


def _get(product: _Product, address: str, box: Bounds, downloads: Downloads) -> Any:
    return downloads.client.request(address, partial(_cells, product, box), statuses=(400, 404))


def _cells(product: _Product, box: Bounds, reply: Reply) -> Any:
    """Put a reply on NLCD's own grid, from which its transform is up to 1 cm off."""
    if not reply.body.startswith((b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")):
        if said := reported_error(reply.body):
            raise _NotServed(f'it reports "{said}"')
        if reply.status != 200:
            raise _NotServed(f"it has no such map (HTTP {reply.status})")
        raise unexpected(reply.body, "a raster")
    transform, shape = _grid(box)
    cells = np.full(shape, _NODATA, "uint8")
    try:
        with (
            warnings.catch_warnings(action="ignore"),
            MemoryFile(reply.body) as file,
            file.open(driver="GTiff") as got,
        ):
            if got.count != 1 or not got.crs or got.width * got.height > 1e6 + 4 * cells.size:
                raise ServiceError("its reply is not the map that was asked for")
            if not 0.9 * _CELL_M < got.res[0] < 1.1 * _CELL_M:
                raise ServiceError(f"its reply does not have cells of {_CELL_M} m")
            values = got.read(1)
            values = np.where(np.isin(values, product.values), values, _NODATA).astype("uint8")
            source = {"src_transform": got.transform, "src_crs": got.crs, "src_nodata": _NODATA}
            reproject(values, cells, dst_transform=transform, dst_crs=_CRS, **source)
    except RasterioError:
        raise cut_short() from None
    return cells


def _check(product: _Product, path: Path, basins: Sequence[SiteBasin], to_map: Any) -> None:
    with rasterio.open(path) as mosaic:

        def has_data(lon: Any, lat: Any) -> list[bool]:
            points = zip(*to_map(lon, lat), strict=True)
            return [cell[0] != _NODATA for cell in mosaic.sample(points)]

        require_cover(basins, has_data, _MOST_MISSING_PCT)
    if product is _IMPERVIOUS:
        try:
            PercentLayer(path, CRS(_CRS))
        except GisError:
            raise ServiceError("its reply does not hold percents") from None


def _grid(box: Bounds) -> tuple[Affine, tuple[int, int]]:
    west, south, east, north = (int(edge) * _STEP_CELLS for edge in box)
    corner = Affine.translation(west * _CELL_M + _EDGE_M, north * _CELL_M + _EDGE_M)
    return corner @ Affine.scale(_CELL_M, -_CELL_M), (north - south, east - west)


def _edges(box: Bounds) -> list[int]:
    return [int(edge) * _STEP_CELLS * _CELL_M + _EDGE_M for edge in box]


def _extent(box: Bounds) -> dict[str, str]:
    return {"crs": _CRS, "bbox": ",".join(map(str, _edges(box)))}


def _mosaic(path: Path, boxes: Sequence[Bounds]) -> Any:
    """Open a raster around all the boxes, in which the ground between them takes no room."""
    west, south, east, north = zip(*boxes, strict=True)
    transform, (height, width) = _grid((min(west), min(south), max(east), max(north)))
    grid = {"crs": _CRS, "transform": transform, "height": height, "width": width, "count": 1}
    layout = {"tiled": True, "compress": "deflate", "sparse_ok": True}
    return rasterio.open(path, "w", "GTiff", dtype="uint8", nodata=_NODATA, **grid, **layout)


def _probe(product: _Product, downloads: Downloads) -> None:
    _latest(product, _annual(product, downloads), _PROBED_BOX, downloads)


LAND_COVER = Source(
    "land_cover",
    "land_cover",
    lambda site: site.study.land_cover is None and serves(site),
    partial(_fetch, _COVER),
    partial(_probe, _COVER),
)
IMPERVIOUS = Source(
    "impervious",
    "impervious",
    _wants_impervious,
    partial(_fetch, _IMPERVIOUS),
    partial(_probe, _IMPERVIOUS),
)
