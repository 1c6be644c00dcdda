"""What the command line leaves out, or starts early, to finish sooner."""

import inspect
import subprocess
import sys
import threading

import numpy as np
import pytest

import peakshed
from gis.flow.terrain import route
from peakshed.cli.commands import studies
from peakshed.cli.options import with_flags
from peakshed.delineation import routed
from peakshed.delineation.ahead import routing_ahead
from peakshed.model.study import Study
from tests.support import BOOK_TRANSFORM, cli, coarse_book, write_raster

HEAVY = {
    *("pandas", "geopandas", "pyarrow", "pysheds", "skimage", "scipy.ndimage", "scipy.special"),
    *("scipy.linalg", "scipy.optimize", "matplotlib", "PIL", "jinja2", "typst", "xlsxwriter"),
    *("openpyxl", "requests", "dask", "distributed"),
    *("multiprocessing", "rich.progress", "peakshed.flows.stage", "peakshed.batches.stage"),
    *("peakshed.readers.gages", "peakshed.readers.rainfall", "yaml"),
}
COMMAND = """
import contextlib, sys
from peakshed.cli import main
with contextlib.suppress(SystemExit):
    main()
print(*sys.modules)
from gis.io import ogr
print(*ogr.for_frames().read_dataframe(sys.argv[-1] + "/results.gpkg", "basins").outlet_id)
"""


@pytest.fixture
def site(tmp_path, write):
    dem = write_raster(tmp_path / "book.tif", coarse_book(), BOOK_TRANSFORM)
    return {"dem": dem, "outlets": write("outlets.csv", "id,x,y\nA,10,10\n"), "engine": "native"}


def flags(site):
    return [str(word) for name, value in site.items() for word in (f"--{name}", value)]


@pytest.fixture
def routings(monkeypatch):
    """Whether each routing was done ahead, in a thread."""
    found = []

    def noted(*arguments):
        found.append(threading.current_thread() is not threading.main_thread())
        return route(*arguments)

    monkeypatch.setattr(routed, "route", noted)
    return found


def test_outlets_in_a_csv_need_no_heavy_package_and_frames_can_still_be_read(site, tmp_path):
    words = ["delineate", *flags(site), "--no-cache", "--out", tmp_path / "out"]
    cli(*words)  # compiling a kernel imports scipy
    done = subprocess.run([sys.executable, "-c", COMMAND, *words], capture_output=True, text=True)
    *_, modules, ids = done.stdout.splitlines()
    assert "pyogrio" in modules.split() and not HEAVY & set(modules.split())
    assert ids == "A"


def test_a_run_takes_the_terrain_that_was_routed_ahead(site, routings):
    with routing_ahead(Study(**site, cache=False)):
        ahead = peakshed.delineate(**site, cache=False).basins
    assert routings == [True]
    assert ahead.equals(peakshed.delineate(**site, cache=False).basins)


@pytest.mark.parametrize(
    "change", [{"z_units": "ft"}, {"stream_area": "20ac"}, {"depressions": "breach"}]
)
def test_a_terrain_of_other_settings_is_not_taken(site, routings, change):
    with routing_ahead(Study(**site, cache=False)):
        peakshed.delineate(**site, cache=False, **change)
    assert False in routings


def test_a_terrain_of_a_file_that_has_since_changed_is_not_taken(site, routings, tmp_path):
    other = write_raster(tmp_path / "higher.tif", coarse_book() + 100, BOOK_TRANSFORM)
    with routing_ahead(Study(**site, cache=False)):
        for thread in threading.enumerate():
            if type(thread).__module__ == routing_ahead.__module__:
                thread.join()
        other.replace(site["dem"])
        peakshed.delineate(**site, cache=False)
    assert routings == [True, False]


def test_an_error_in_routing_ahead_is_told_as_any_other(site, tmp_path):
    write_raster(site["dem"], np.full_like(coarse_book(), np.nan), BOOK_TRANSFORM)
    done = cli("delineate", *flags(site), "--out", tmp_path / "out")
    assert done.returncode == 2 and "Traceback" not in done.stderr
    assert "book.tif: holds no elevations" in done.stderr


def test_the_methods_are_known_whatever_was_imported_first():
    program = "from peakshed.model.study import Study; print(*Study(methods='rational').methods)"
    assert "rational" in subprocess.check_output([sys.executable, "-c", program], text=True).split()


def test_routing_can_start_before_the_hydrology_is_imported():
    program = "import sys, peakshed.delineation.ahead, peakshed.readers.study; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    parts = {name.split(".")[1] for name in loaded if name.startswith("hydrology_core.")}
    assert parts == {"published", "units"} and not {"numba", "shapely"} & set(loaded)


def test_the_quick_exit_keeps_the_status_and_the_output_and_removes_scratch_folders(tmp_path):
    program = (
        "import sys, tempfile; from peakshed.cli import process\n"
        "held = tempfile.TemporaryDirectory(dir=sys.argv[1])\n"
        "print('unflushed', end=''); process.end(2); print(' and more')"
    )
    done = subprocess.run([sys.executable, "-c", program, tmp_path], capture_output=True, text=True)
    assert (done.returncode, done.stdout, list(tmp_path.iterdir())) == (2, "unflushed", [])


@pytest.mark.parametrize(
    ("words", "is_whole"),
    [
        ("--dem a.tif --out o --no-cache --set=a=1 --yes", False),
        ("--dem a.tif --out o --no-cache --set a=1 --help", True),
        ("--dem a.tif --out o --no-cache --set a=1 --outlet b.csv", True),
        ("--dem a.tif --out o --no-cache --set a=1 --at -84,36", True),
    ],
)
def test_only_the_typed_flags_are_built_unless_others_may_be_shown(words, is_whole):
    whole = inspect.signature(with_flags(studies.run)).parameters.keys()
    built = inspect.signature(with_flags(studies.run, words.split())).parameters.keys()
    assert built == (whole if is_whole else {"out", "study", "yes", "dem", "cache", "set"})
