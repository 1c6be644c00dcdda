"""The built zip, and its Processing algorithms in real QGIS."""

import ast
import configparser
import json
import os
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import geopandas
import pandas as pd
import pytest
import shapely
from pyproj import Geod
from pytest import approx

import peakshed
from peakshed.model.settings.catalogue import catalogue
from tests.support import AC, ROOT, SAMPLE, require

sys.path.insert(0, str(ROOT / "scripts"))
from qgis_launch import build_zip, qgis_environment

QGIS_PROCESS = shutil.which("qgis_process.bin") or shutil.which("qgis_process")
QGIS_PYTHON = os.environ.get("QGIS_PYTHON", "/usr/bin/python3")


@pytest.fixture(scope="module")
def plugins(tmp_path_factory):
    folder = tmp_path_factory.mktemp("my plugins é")
    with zipfile.ZipFile(build_zip(folder)) as archive:
        archive.extractall(folder)
    # The same source, but numba has compiled it there already.
    shutil.rmtree(folder / "peakshed/engine/gis")
    (folder / "peakshed/engine/gis").symlink_to(ROOT / "gis")
    return folder


@pytest.fixture(scope="module")
def environment(plugins, tmp_path_factory):
    require(QGIS_PROCESS, "QGIS")
    environment = qgis_environment(tmp_path_factory.mktemp("profile"), sys.executable)
    environment |= {"QT_QPA_PLATFORM": "offscreen", "QGIS_PLUGINPATH": str(plugins)}
    enable = [QGIS_PROCESS, "plugins", "enable", "peakshed"]
    subprocess.run(enable, env=environment, check=True, capture_output=True)
    return environment


def process(environment, algorithm, **parameters):
    values = [f"{name}={value}" for name, value in parameters.items()]
    command = [QGIS_PROCESS, "run", f"peakshed:{algorithm}", "--", *values]
    return subprocess.run(command, env=environment, capture_output=True, text=True, timeout=300)


def test_the_zip_meets_the_plugin_repositorys_rules(tmp_path):
    bare = [sys.executable, "-I", "-S", ROOT / "scripts/package_plugin.py", "--out", tmp_path]
    subprocess.run(bare, check=True)
    [path] = tmp_path.glob("*.zip")
    archive = zipfile.ZipFile(path)
    names = set(archive.namelist())
    assert path.stat().st_size < 25e6
    assert {name.split("/")[0] for name in names} == {"peakshed"}
    wanted = ["LICENSE", "__init__.py", "engine/sample_data/dem.tif", "docs/tutorial.md"]
    wanted += [f"engine/{file.relative_to(ROOT)}" for file in ROOT.glob("gis/*.py")]
    assert {f"peakshed/{name}" for name in wanted} <= names
    assert not {Path(name).suffix for name in names} & {".pyc", ".so", ".dll", ".exe", ".nbc"}
    for name in (name for name in names if name.endswith(".py")):
        text = archive.read(name).decode()
        assert not re.search(r"(?<![\w.])(eval|exec)\(|import pickle|shell=True", text), name
        if "/engine/" not in name:
            ast.parse(text, name, feature_version=(3, 8))
            assert not re.search(r"(from|import) PyQt[56]", text), name
    metadata = configparser.ConfigParser()
    metadata.read_string(archive.read("peakshed/metadata.txt").decode())
    assert metadata["general"]["qgisMaximumVersion"] == "4.99"
    assert f"peakshed/{metadata['general']['icon']}" in names


def test_qgis_process_gives_the_same_files(environment, plugins, sample, sample_out, tmp_path):
    study = plugins / "peakshed/engine/sample_data/study.toml"
    files = {"PEAKS": tmp_path / "p.gpkg", "BASINS": tmp_path / "b.gpkg", "OUT": tmp_path / "out"}
    done = process(environment, "run", STUDY=study, REPORT="false", **files)
    assert done.returncode == 0, done.stderr
    for name in ("peaks.csv", "basins.csv"):
        assert (files["OUT"] / name).read_bytes() == (sample_out / name).read_bytes()
    assert list(geopandas.read_file(files["PEAKS"]).peak_cfs) == approx(list(sample.peaks.peak_cfs))
    largest_first = sample.basins.sort_values("area_ac", ascending=False, ignore_index=True)
    assert geopandas.read_file(files["BASINS"]).geom_equals(largest_first).all()
    assert "Hydraulic Design Section" in done.stdout


@pytest.mark.parametrize(
    ("python", "settings", "message"),
    [
        ("", {}, "press Install"),
        ("/no/such/python", {}, "cannot be started"),
        (QGIS_PYTHON, {}, "pip install -r"),
        (sys.executable, {"SNAP_RADIUS": "far"}, "give a number with a unit"),
    ],
)
def test_failures_say_what_to_do(environment, python, settings, message):
    environment = environment | {"PEAKSHED_PYTHON": python}
    done = process(environment, "run", STUDY=SAMPLE / "study.toml", **settings)
    assert done.returncode != 0
    assert message in done.stderr


def test_inside_a_qgis_application(environment, plugins, sample, tmp_path):
    # The logarithms are symmetric about that of 1,000 cfs, so that is the 2-year flood.
    rows = (f"{2000 + step},{1000 * 10 ** (step / 20)}" for step in range(-7, 8))
    (tmp_path / "gage.csv").write_text("water_year,peak_cfs\n" + "\n".join(rows))
    script = [QGIS_PYTHON, ROOT / "tests/inside_qgis.py", plugins, SAMPLE, tmp_path]
    subprocess.run(script, env=environment, cwd=tmp_path, check=True, timeout=400)
    seen = json.loads((tmp_path / "seen.json").read_text())
    areas = dict(zip(sample.basins.outlet_id, sample.basins.area_ac, strict=True))

    assert seen["memory layer"] == {"007": approx(areas["Gap"]), "Town": approx(areas["Town"])}
    assert seen["selection"] == {"Town": approx(areas["Town"])}
    assert seen["after a kill"] == seen["after a cancel"] == seen["selection"]
    assert "stopped" in seen["killed"]
    assert isinstance(seen["cancelled"], str) and seen["cancel ended the work"]
    assert seen["one child served both"] and seen["no child after unload"]
    assert "has a CRS in QGIS that its file does not have" in seen["assigned CRS"]
    assert_the_model_gives_the_librarys_peaks(seen["model"])
    assert_the_other_algorithms_work(seen, sample, tmp_path)

    assert seen["without help"] == []
    offered = {name.lower() for names in seen["parameters"].values() for name in names}
    asked = {name for name, ask in catalogue().items() if not ask.layer_of}
    assert asked - offered == {"flow_paths", "hydrographs"}
    assert {"own_flow_paths", "hydrograph_detail"} <= offered
    page = (ROOT / "docs/qgis.md").read_text("utf-8")
    assert [name for name in seen["parameters"] if f"`peakshed:{name}`" not in page] == []


def assert_the_model_gives_the_librarys_peaks(rows):
    general = {"profile": "tdot", "set": {"county": "Campbell", "region": "1"}}
    basins = peakshed.delineate(
        dem=SAMPLE / "dem.tif",
        outlets=SAMPLE / "outlets.csv",
        land_cover=SAMPLE / "land_cover_illustrative.tif",
        soils=SAMPLE / "soils_illustrative.gpkg",
        **general,
    ).basins
    expected = peakshed.peaks(
        basins, rainfall=SAMPLE / "rainfall_illustrative.csv", **general
    ).peaks
    assert sorted(row["peak_cfs"] for row in rows) == approx(sorted(expected.peak_cfs))


def assert_the_other_algorithms_work(seen, sample, folder):
    assert 1000 <= min(row["area_ac"] for row in seen["streams"]["STREAMS"]) < 1100
    assert seen["trace"]["FLOW_PATHS"][0]["flow_length_ft"] > 5280
    square = shapely.box(-84.21, 36.52, -84.2, 36.53)
    square_ac = Geod(ellps="GRS80").geometry_area_perimeter(square)[0] / AC
    assert seen["characteristics"]["BASINS"][0]["area_ac"] == approx(square_ac, rel=0.01)
    assert sum(row["area_ac"] for row in seen["overlay"]["OVERLAY"]) == approx(square_ac, rel=0.1)
    town_ac = sample.basins.set_index("outlet_id").area_ac["Town"]
    assert approx(town_ac, rel=0.05) in [row["area_ac"] for row in seen["corridor"]["BASINS"]]
    keys = ["outlet_id", "scenario", "method", "equation", "return_period_yr"]
    crests = pd.DataFrame(seen["hydrographs"]["HYDROGRAPHS"]).groupby(keys).flow_cfs.max()
    assert list(crests) == approx(list(sample.peaks.set_index(keys).peak_cfs[crests.index]))
    assert {file.suffix for file in (folder / "exported/models").iterdir()} >= {".inp", ".basin"}
    report = Path(seen["report"]["REPORT"]).read_text("utf-8")
    assert "A. N. Other" in report and "Driveway" not in report
    assert seen["frequency"]["FREQUENCY"][0]["peak_cfs"] == approx(1000)
