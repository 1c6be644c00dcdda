"""One case of routing.py, in a process of its own. Usage: python benchmarks/timed.py CASE DEM...

It does the case on each DEM in turn, and prints the seconds and the bytes of memory that the last
one took. A small DEM before it therefore leaves out the imports and the loading of kernels.
Each case imports only what it needs, and each peer is called as its own manual shows.
"""

import json
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from importlib import import_module
from pathlib import Path


def whitebox(dem: Path) -> None:
    tools = import_module("whitebox_workflows").WbEnvironment()  # mypy cannot parse its stubs
    filled = tools.hydrology.fill_depressions(dem=tools.read_raster(str(dem)))
    tools.hydrology.d8_flow_accum(input=filled, out_type="cells")


def whitebox_basins(dem: Path) -> None:
    """With the watersheds and longest flow paths of 1,000 outlets. It writes no file."""
    tools = import_module("whitebox_workflows").WbEnvironment()
    hydrology, table = tools.hydrology, str(Path(dem.stem, "outlets-1000.csv"))
    filled = hydrology.fill_depressions(dem=tools.read_raster(str(dem)))
    pointer = hydrology.d8_pointer(dem=filled)
    hydrology.d8_flow_accum(input=pointer, out_type="cells", input_is_pointer=True)
    outlets = tools.conversion.csv_points_to_vector(
        input_file=table, x_field_num=1, y_field_num=2, epsg=filled.crs_epsg()
    )
    basins = hydrology.watershed(d8_pntr=pointer, pour_pts=outlets)
    hydrology.longest_flowpath(dem=filled, basins=basins)


def topotoolbox(dem: Path) -> None:
    import topotoolbox

    topotoolbox.FlowObject(topotoolbox.read_tif(str(dem))).flow_accumulation()


def pyflwdir(dem: Path) -> None:
    import pyflwdir
    import rasterio

    with rasterio.open(dem) as file:
        flow = pyflwdir.from_dem(file.read(1), file.nodata, transform=file.transform)
    flow.upstream_area()


def grass(dem: Path) -> None:
    steps = (
        'r.external -o input="$0" output=dem && g.region raster=dem && '
        "r.watershed -s elevation=dem accumulation=cells drainage=directions"
    )
    command = ["grass", "--tmp-location", str(dem), "--exec", "sh", "-c", steps, str(dem)]
    subprocess.run(command, check=True, capture_output=True)


def pysheds(dem: Path) -> None:
    """Our adapter only lets it run on today's numpy."""
    from pysheds.grid import Grid

    from gis.flow.pysheds_engine import numpy_compatibility

    with numpy_compatibility():
        grid = Grid.from_raster(str(dem))
        filled = grid.fill_depressions(grid.fill_pits(grid.read_raster(str(dem))))
        grid.accumulation(grid.flowdir(grid.resolve_flats(filled)))


def routing(dem: Path) -> None:
    from gis.flow.terrain import Routing, route
    from gis.io.dem import DemSource

    elevations = DemSource(dem).read()
    route(elevations, Routing.of(elevations, "native"), lambda fraction, message: None)


def delineate(outlets: int, dem: Path) -> None:
    """With the cache on. The outlets lie in a folder named after the DEM."""
    import peakshed

    with tempfile.TemporaryDirectory() as out:
        table = Path(dem.stem, f"outlets-{outlets}.csv")
        peakshed.delineate(dem, table, engine="native", out=out)


PEERS: dict[str, Callable[[Path], None]] = {
    "whitebox_workflows": whitebox,
    "topotoolbox": topotoolbox,
    "pyflwdir": pyflwdir,
    "grass": grass,
    "pysheds": pysheds,
}
_CASES = PEERS | {"routing": routing} | {f"delineate-{n}": partial(delineate, n) for n in (1, 10)}
_CASES["whitebox_basins"] = whitebox_basins


def _peak_bytes() -> int:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (
        1 if sys.platform == "darwin" else 1024
    )


def main() -> None:
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    for dem in sys.argv[2:]:
        before, start = _peak_bytes(), time.perf_counter()
        _CASES[sys.argv[1]](Path(dem))
    print(json.dumps([time.perf_counter() - start, _peak_bytes() - before]))


if __name__ == "__main__":
    main()
