"""The S3 buckets: 3DEP, Copernicus and WorldCover.

All is made up from the Coweeta data but WorldCover's tile N00E006, which is recorded. The names,
grids and nodata are the contract's. The blocks, the overviews and 3DEP's nodata value are guesses.
"""

import re
from dataclasses import dataclass

import numpy as np
from affine import Affine

from tests.support.services.cog import Cog
from tests.support.services.exchange import Reply, recorded, s3_error
from tests.support.services.site import CENTRE, Site, between, touches_us

_S1M = "StagedProducts/Elevation/S1M/"
_WORLDCOVER = {
    11: 80,
    21: 30,
    22: 50,
    23: 50,
    24: 50,
    31: 60,
    52: 20,
    71: 30,
    81: 30,
    82: 40,
    95: 90,
}


def national_map(services, request):
    if request.path == "/":
        return _listing(services, request.query)
    pattern = r"/StagedProducts/Elevation/13/TIFF/current/([ns]\d\d)([ew]\d{3})/USGS_13_\1\2\.tif"
    if name := re.fullmatch(pattern, request.path):
        north, west = map(_signed, name.groups())
        if touches_us(west, north - 1, west + 1, north):
            cell = 1 / 10800
            grid = Affine(cell, 0, west - 6 * cell, 0, -cell, north + 6 * cell)
            return _file(Cog(services.site.elevations, 4269, grid, (10812, 10812), nodata=-999999))
    if corner := _metre_tiles(services).get(request.path[1:]):
        grid = Affine(1, 0, corner[0], 0, -1, corner[1])
        shape = (10000, 10000)
        return _file(Cog(services.site.elevations, 6350, grid, shape, nodata=-999999, slot=500_000))
    return s3_error("NoSuchKey", 404)


def copernicus(services, request):
    if request.path == "/tileList.txt":
        lon, lat = (int(value // 1) for value in services.site.moved(*CENTRE))
        names = (
            f"Copernicus_DSM_COG_10_{_named(y, 'NS', 2)}_00_{_named(x, 'EW', 3)}_00_DEM\n"
            for y in range(lat - 1, lat + 2)
            for x in range(lon - 1, lon + 2)
        )
        return Reply("".join(names), is_file=True)
    pattern = r"/(Copernicus_DSM_COG_10_([NS]\d\d)_00_([EW]\d{3})_00_DEM)/\1\.tif"
    if name := re.fullmatch(pattern, request.path):
        south, west = _signed(name[2]), _signed(name[3])
        if _is_near(services.site, west + 0.5, south + 0.5, 2):
            bands = ((50, 3600), (60, 2400), (70, 1800), (80, 1200), (85, 720), (90, 360))
            width = next(cells for limit, cells in bands if abs(south + 0.5) < limit)
            grid = Affine(1 / width, 0, west - 0.5 / width, 0, -1 / 3600, south + 1 + 0.5 / 3600)
            layout = {"block": 1024, "slot": 2_800_000, "is_point": True}
            return _file(Cog(services.site.elevations, 4326, grid, (3600, width), **layout))
    return s3_error("NoSuchKey", 404)


def worldcover(services, request):
    pattern = r"/v200/2021/map/(ESA_WorldCover_10m_2021_v200_([NS]\d\d)([EW]\d{3})_Map\.tif)"
    if name := re.fullmatch(pattern, request.path):
        south, west = _signed(name[2]), _signed(name[3])
        if (south, west) == (0, 6):
            return recorded(f"worldcover/{name[1]}")
        if south % 3 == west % 3 == 0 and _is_near(services.site, west + 1.5, south + 1.5, 3):
            grid = Affine(1 / 12000, 0, west, 0, -1 / 12000, south + 3)
            cover = _AsWorldCover(services.site)
            return _file(Cog(cover, 4326, grid, (36000, 36000), "uint8", 0, 1024, 100_000))
    return s3_error("NoSuchKey", 404)


@dataclass(frozen=True)
class _AsWorldCover:
    site: Site

    def __call__(self, *grid):
        classes = np.array([_WORLDCOVER.get(code, 10) for code in range(256)], "uint8")
        return classes[self.site.land_cover(*grid)]


def _metre_tiles(services):
    """Give the north-west corner of each S1M tile around the site, by its key."""
    if not services.has_1m:
        return {}
    x, y = (
        int(v // 10000) * 10 for v in between(4269, 6350).transform(*services.site.moved(*CENTRE))
    )
    tiles = {}
    for west in (x - 10, x, x + 10):
        for north in (y, y + 10, y + 20):
            row, column = _named(north, "ns", 4), _named(west, "ew", 4)
            key = f"{_S1M}{row[:3]}{column[:3]}/{row}{column}/S1M_{row}{column}_20250714.tif"
            tiles[key] = (west * 1000, north * 1000)
    return tiles


def _listing(services, query):
    if query.get("list-type") != "2" or not query.get("prefix", "").startswith(_S1M):
        return s3_error("InvalidArgument", 400)
    tiles = [key for key in _metre_tiles(services) if key.startswith(query["prefix"])]
    keys = [key.replace(".tif", suffix) for key in tiles for suffix in (".gpkg", ".tif", ".xml")]
    contents = "".join(
        f"<Contents><Key>{key}</Key><Size>270000000</Size></Contents>" for key in keys
    )
    return Reply(
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        '<ListBucketResult xmlns="http://s3.amazonaws.com/doc/2006-03-01/"><Name>prd-tnm</Name>'
        f"<Prefix>{query['prefix']}</Prefix><KeyCount>{len(keys)}</KeyCount>"
        f"<MaxKeys>1000</MaxKeys><IsTruncated>false</IsTruncated>{contents}</ListBucketResult>",
        kind="application/xml",
    )


def _file(cog):
    return Reply(cog, kind="image/tiff", is_file=True)


def _is_near(site, lon, lat, degrees):
    return max(abs(np.subtract(site.moved(*CENTRE), (lon, lat)))) <= degrees


def _signed(name):
    return int(name[1:]) * (-1 if name[0] in "swSW" else 1)


def _named(value, letters, digits):
    return f"{letters[value < 0]}{abs(value):0{digits}d}"
