"""The stand-in must itself keep the contract, or the tests that use it show nothing."""

import json
from http.client import HTTPConnection, IncompleteRead

import numpy as np
import pytest
import rasterio
from rasterio.io import MemoryFile
from rasterio.windows import Window

from tests.support.services import Site, faults
from tests.support.services.site import CENTRE, between

S3 = "prd-tnm.s3.amazonaws.com/StagedProducts/Elevation"
TILE = S3 + "/13/TIFF/current/{0}/USGS_13_{0}.tif"
LAYER = "Land-Cover-Native_conus_year_data"
WCS = (
    f"dmsdata.cr.usgs.gov/geoserver/mrlc_{LAYER}/wcs?service=WCS&version=1.0.0&request=GetCoverage"
    f"&coverage=mrlc_{LAYER}:{LAYER}&crs=EPSG:5070&bbox=1126245,1401675,1141395,1414995"
    "&resx=30&resy=30&time=2024-01-01T00:00:00.000Z&format=GeoTIFF"
)


def get(services, address):
    connection = HTTPConnection(services.url.removeprefix("http://"))
    try:
        connection.request("GET", f"/{address}")
        return connection.getresponse().read()
    finally:
        connection.close()


@pytest.fixture(autouse=True)
def _no_listing():
    with rasterio.Env(GDAL_DISABLE_READDIR_ON_OPEN="EMPTY_DIR"):
        yield


@pytest.mark.parametrize(
    ("address", "shape", "is_abroad"),
    [
        (TILE.format("n36w084"), (10812, 10812), False),
        (f"{S3}/S1M/n14e11/n1410e1130/S1M_n1410e1130_20250714.tif", (10000, 10000), False),
        (
            "copernicus-dem-30m.s3.amazonaws.com/{0}/{0}.tif".format(
                "Copernicus_DSM_COG_10_N35_00_E006_00_DEM"
            ),
            (3600, 3600),
            True,
        ),
    ],
)
def test_tiles_hold_the_coweeta_ground(services, data, address, shape, is_abroad):
    services.has_1m, services.site = True, Site.abroad() if is_abroad else Site()
    with rasterio.open(data / "coweeta" / "dem_10m_utm17.tif") as local:
        (expected,) = next(local.sample([between(4269, 26917).transform(*CENTRE)]))
    with rasterio.open(f"{services.url}/{address}") as tile:
        point = between(4269, tile.crs.to_epsg()).transform(*services.site.moved(*CENTRE))
        assert tile.shape == shape
        assert next(tile.sample([point]))[0] == pytest.approx(expected, abs=5)
    assert services.bytes_sent() < 4e6


def test_tiles_agree_where_they_overlap(services):
    services.site = Site.across_seam(*CENTRE)
    with (
        rasterio.open(f"{services.url}/{TILE.format('n36w084')}") as north_west,
        rasterio.open(f"{services.url}/{TILE.format('n35w083')}") as south_east,
    ):
        one = north_west.read(1, window=Window(10800, 10800, 12, 12))
        assert one == pytest.approx(south_east.read(1, window=Window(0, 0, 12, 12)), abs=0.01)
    assert np.ptp(one) > 5


def test_the_coverage_is_coweetas(services, data):
    with (
        MemoryFile(get(services, WCS)) as file,
        file.open() as served,
        rasterio.open(data / "coweeta" / "nlcd.tif") as local,
    ):
        assert (served.read(1) == local.read(1)).all()
        assert 0 < abs(served.transform.c - local.transform.c) < 0.01
    assert b"ServiceExceptionReport" in get(services, WCS.replace("1.0.0", "2.0.1"))


def test_faults_come_when_told(services):
    address = "api.waterdata.usgs.gov/ogcapi/v1/collections/peaks/items?f=json"
    address += "&monitoring_location_id=USGS-01646500&parameter_code=00060&limit=1000"
    services.fail("peaks", faults.cut, times=1, after=1)
    assert json.loads(get(services, address))["numberReturned"] == 95
    with pytest.raises(IncompleteRead):
        get(services, address)
    assert json.loads(get(services, address))["numberReturned"] == 95
