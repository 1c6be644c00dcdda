"""The commands and snippets that the manual prints, run as a reader would run them.

A block under a line such as "`pond.csv`:" is saved as that file. Each page's `peakshed` commands
run in order, and its Python blocks as one script. The sample stands in for the reader's own maps.
"""

import re
import shlex
import shutil
import subprocess
import sys
from contextlib import ExitStack, contextmanager

import geopandas
import pandas as pd
import pytest
import shapely
from pytest import approx

from tests.support import ROOT, SAMPLE, cli, require
from tests.support.services import Services
from tests.support.services.exchange import DATA

BLOCK = re.compile(r"(?:^([^\n]*)\n\n)?^```(\w+)\n(.*?)^```", re.M | re.S)
PAGES = {
    page.relative_to(ROOT).as_posix(): BLOCK.findall(page.read_text("utf-8"))
    for page in sorted([ROOT / "README.md", *(ROOT / "docs").rglob("*.md")])
    if page.name != "install.md"
}


def commands(text):
    lines = text.replace("\\\n", " ").splitlines()
    return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("peakshed ")]


def runs_something(page):
    return any(
        kind == "python" or (kind == "sh" and commands(text)) for _, kind, text in PAGES[page]
    )


@pytest.fixture(scope="module")
def own_files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("own")
    shutil.copytree(SAMPLE, folder / "sample_data")
    (folder / "tiles").mkdir()
    stand_ins = {
        "dem.tif": "dem.tif",
        "tiles/dem.tif": "dem.tif",
        "culverts.csv": "outlets.csv",
        "nlcd.tif": "land_cover_illustrative.tif",
        "ssurgo.gpkg": "soils_illustrative.gpkg",
        "atlas14.csv": "rainfall_illustrative.csv",
    }
    for name, source in stand_ins.items():
        shutil.copy(SAMPLE / source, folder / name)
    shapes = {
        "centreline.shp": shapely.LineString([(-84.205, 36.530), (-84.205, 36.545)]),
        "pipes.gpkg": shapely.LineString([(-84.2120, 36.5390), (-84.2100, 36.5395)]),
        "drawn.gpkg": shapely.box(-84.215, 36.530, -84.206, 36.538),
    }
    for name, shape in shapes.items():
        geopandas.GeoDataFrame({"id": ["A"]}, geometry=[shape], crs=4326).to_file(folder / name)
    rows = (f"{2000 + step},{600 * 10 ** (step / 20):.0f}\n" for step in range(-7, 8))
    (folder / "peaks.txt").write_text("water_year,peak_cfs\n" + "".join(rows))
    return folder


@pytest.fixture(scope="module")
def follow(own_files, tmp_path_factory):
    """Run a page once, and give the folder that it leaves."""
    folders = {}

    def follow(page):
        if page not in folders:
            folder = shutil.copytree(own_files, tmp_path_factory.mktemp("page") / "work")
            with services_for(page):
                run_page(PAGES[page], folder)
            folders[page] = folder
        return folders[page]

    return follow


@contextmanager
def services_for(page):
    """A page that downloads does so from the loopback server."""
    with ExitStack() as stack:
        if any("fetch" in text for _, _, text in PAGES[page]):
            require(DATA.is_dir(), "the real data in ../shared/data")
            url = stack.enter_context(Services()).url
            stack.enter_context(pytest.MonkeyPatch.context()).setenv("PEAKSHED_MIRROR", url)
        yield


def run_page(blocks, folder):
    printed = ""
    for lead, kind, text in blocks:
        if name := re.fullmatch(r"`([\w.-]+)`:", lead):
            (folder / name[1]).write_text(text, encoding="utf-8")
        elif kind == "sh":
            demo = [["demo"]] if "bootstrap.py demo" in text else []
            for command in demo + commands(text):
                done = cli(*command, cwd=folder)
                assert done.returncode == 0, (command, done.stdout, done.stderr)
                printed += done.stdout
        elif "prints" in lead:
            lines = [line.split() for line in printed.splitlines()]
            assert [line for line in text.splitlines() if line.split() not in lines] == []
    if script := "\n".join(text for _, kind, text in blocks if kind == "python"):
        done = subprocess.run([sys.executable, "-c", script], cwd=folder, capture_output=True)
        assert done.returncode == 0, done.stderr.decode()


@pytest.mark.parametrize("page", [page for page in PAGES if runs_something(page)])
def test_a_pages_examples_run(page, follow):
    written = set(follow(page).glob("*/results.json"))
    assert written or not any(kind == "sh" for _, kind, _ in PAGES[page])


def test_every_guide_has_an_example():
    guides = [page for page in PAGES if "/guides/" in page]
    assert guides and all(map(runs_something, guides))


def test_the_cross_drain_uses_its_segments_and_has_a_design_flow(follow):
    [basin] = pd.read_csv(follow("docs/guides/cross-drain.md") / "results/basins.csv").itertuples()
    assert (basin.tc_method, basin.design_return_period_yr) == ("surveyed", 50)
    assert basin.design_peak_cfs > 0


def test_the_agencys_equation_gives_the_flow_worked_by_hand(follow):
    peaks = pd.read_csv(follow("docs/guides/profile.md") / "example/peaks.csv")
    assert list(peaks[peaks.recommended].peak_cfs) == [approx(450)]


def test_the_pond_guide_quotes_the_results(follow):
    results = follow("docs/guides/pond.md") / "results"
    rows = "outlet_id == 'Hollow' and scenario == 'proposed' and return_period_yr == 100"
    [pond] = pd.read_csv(results / "routing.csv").query(rows).itertuples()
    [change] = pd.read_csv(results / "changes.csv").query(rows).itertuples()
    text = " ".join((ROOT / "docs/guides/pond.md").read_text("utf-8").split())
    assert f"rises to {pond.peak_stage_ft:.2f} ft, which leaves {pond.freeboard_ft:.2f} ft" in text
    assert f"it is about {change.storage_estimate_ac_ft:.0f} ac-ft" in text
