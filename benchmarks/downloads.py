"""The bytes that a study downloads, and how its basins agree with those of local files.

It runs against the tests' loopback server, which serves ../shared/data/coweeta as each service
would. Run it from the top of the checkout: python -m benchmarks.downloads
"""

import os
import tempfile
from importlib import import_module

import peakshed

POINTS = {
    "A small stream": (-83.4589, 35.0384),
    "A square mile": (-83.4549, 35.0604),
    "Coweeta Creek": (-83.4270, 35.0600),
}


def main() -> None:
    stand_in = import_module("tests.support.services")
    files = import_module("tests.support.services.site").COWEETA
    maps = {"land_cover": files / "nlcd.tif", "soils": files / "soils_ssurgo.gpkg"}
    print("Basin, on four tiles, area (ac), local, CN, local, elevation (MB), all (MB), requests")
    for name, at in POINTS.items():
        own = peakshed.delineate(files / "dem_10m_utm17.tif", at=at, profile="usgs", **maps).basins
        for site in (stand_in.Site(), stand_in.Site.across_seam(*at)):
            with stand_in.Services(site) as server, tempfile.TemporaryDirectory() as folder:
                os.environ["PEAKSHED_MIRROR"] = server.url
                found = peakshed.run(at=site.moved(*at), fetch=True, data_folder=folder).basins
            values = [one[key][0] for key in ("area_ac", "curve_number") for one in (found, own)]
            values += [server.bytes_sent(match) / 1e6 for match in ("prd-tnm", "")]
            numbers = (f"{value:.1f}" for value in values)
            print(name, bool(site.east), *numbers, len(server.log), sep=", ")


if __name__ == "__main__":
    main()
