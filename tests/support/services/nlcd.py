"""The two NLCD coverage services. Every reply is made up, from Coweeta's land cover.

Impervious percent is the middle of each developed class's range. The Annual NLCD's transform is
off by under 1 cm. A box that is not on the grid (15 mod 30 m) is resampled, as GeoServer would.
"""

import re

import numpy as np
from affine import Affine
from rasterio.io import MemoryFile

from tests.support.services.exchange import Refused, Reply, service_exception
from tests.support.services.site import between, state_at

IMPERVIOUS_PCT = {21: 10, 22: 35, 23: 65, 24: 90}
_OUTSIDE = (None, "AK", "HI", "PR", "VI", "GU", "AS", "MP")


def annual(services, request):
    layers = (
        "Land-Cover-Native_conus_year_data",
        f"{services.impervious_spelling}-Impervious-Surface-Native_conus_year_data",
    )
    layer = next((x for x in layers if request.path == f"/geoserver/mrlc_{x}/wcs"), None)
    if layer is None:
        return Reply("<html><body>HTTP Status 404</body></html>", 404, "text/html")
    query, box = _checked(request, [f"mrlc_{layer}:{layer}"])
    year = re.fullmatch(r"(\d{4})-01-01T00:00:00(\.000)?Z", query.get("time", ""))
    if not year or not 1985 <= int(year[1]) <= services.latest_nlcd_year:
        return service_exception("Could not find a match for 'time' value")
    if [float(query.get(key, 0)) for key in ("resx", "resy")] != [30, 30]:
        return service_exception("resx and resy must be 30")
    shape = round((box[3] - box[1]) / 30), round((box[2] - box[0]) / 30)
    return _coverage(services.site, box, shape, "Impervious" in layer, nodata=250, error=0.008)


def older(services, request):
    if request.path != "/geoserver/ows":
        return Reply("Not found", 404)
    names = [f"mrlc_download:NLCD_2021_{kind}_L48" for kind in ("Land_Cover", "Impervious")]
    query, box = _checked(request, names)
    if not {"width", "height"} <= {*query}:
        return service_exception("width and height are mandatory")
    is_impervious = "Impervious" in query["coverage"]
    shape = int(query["height"]), int(query["width"])
    return _coverage(services.site, box, shape, is_impervious, 127 if is_impervious else 0, 0)


def _checked(request, coverages):
    query = {key.lower(): value for key, value in request.query.items()}
    fixed = {"service": "WCS", "version": "1.0.0", "request": "GetCoverage", "crs": "EPSG:5070"}
    for key, value in (fixed | {"format": "GeoTIFF"}).items():
        if query.get(key, "").lower() != value.lower():
            raise Refused(service_exception(f"{key} must be {value}"))
    if query.get("coverage") not in coverages:
        raise Refused(service_exception("Could not find the coverage"))
    box = [float(edge) for edge in query["bbox"].split(",")]
    if len(box) != 4 or box[0] >= box[2] or box[1] >= box[3]:
        raise Refused(service_exception("Illegal bbox"))
    return query, box


def _coverage(site, box, shape, is_impervious, nodata, error):
    west, south, east, north = box
    grid = Affine((east - west) / shape[1], 0, west, 0, (south - north) / shape[0], north)
    values = site.land_cover(5070, grid, shape)
    if is_impervious:
        values = np.array([IMPERVIOUS_PCT.get(code, 0) for code in range(256)], "uint8")[values]
    if state_at(*between(5070, 4269).transform((west + east) / 2, (south + north) / 2)) in _OUTSIDE:
        values[:] = nodata
    return Reply(tiff(values, Affine.translation(error, -error) @ grid, nodata), kind="image/tiff")


def tiff(values, transform, nodata, crs="EPSG:5070"):
    size = {"height": values.shape[0], "width": values.shape[1], "count": 1, "dtype": values.dtype}
    with MemoryFile() as file:
        with file.open(driver="GTiff", crs=crs, transform=transform, nodata=nodata, **size) as out:
            out.write(values, 1)
        return file.read()
