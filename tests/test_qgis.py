"""The built zip, in real QGIS."""

import json
import os
import shutil
import subprocess
import sys
import zipfile

import geopandas
import pandas as pd
import pytest
from pytest import approx
from support import ROOT, SAMPLE, cli, require

from peakshed.study import Study

QGIS_PROCESS = shutil.which("qgis_process.bin") or shutil.which("qgis_process")
QGIS_PYTHON = os.environ.get("QGIS_PYTHON", "/usr/bin/python3")


@pytest.fixture(scope="module")
def plugins(tmp_path_factory):
    folder = tmp_path_factory.mktemp("my plugins é")
    subprocess.run(
        [sys.executable, ROOT / "scripts/package_plugin.py", "--out", folder], check=True
    )
    with zipfile.ZipFile(next(folder.glob("*.zip"))) as archive:
        archive.extractall(folder)
    return folder


@pytest.fixture(scope="module")
def environment(plugins, tmp_path_factory):
    require(QGIS_PROCESS, "QGIS")
    home = str(tmp_path_factory.mktemp("profile"))
    environment = os.environ | {
        "PATH": os.defpath,  # QGIS finds its Python's library by the python3 on the path
        "HOME": home,
        "XDG_DATA_HOME": home,
        "XDG_CONFIG_HOME": home,
        "LC_ALL": "C.UTF-8",
        "QT_QPA_PLATFORM": "offscreen",
        "QGIS_PLUGINPATH": str(plugins),
        "PEAKSHED_PYTHON": sys.executable,
    }
    enable = [QGIS_PROCESS, "plugins", "enable", "peakshed"]
    subprocess.run(enable, env=environment, check=True, capture_output=True)
    return environment


def process(environment, algorithm, **parameters):
    values = [f"{name}={value}" for name, value in parameters.items()]
    command = [QGIS_PROCESS, "run", f"peakshed:{algorithm}", "--", *values]
    return subprocess.run(command, env=environment, capture_output=True, text=True, timeout=300)


def test_the_zip_holds_one_folder_with_the_engine_and_the_sample(plugins):
    names = set(zipfile.ZipFile(next(plugins.glob("*.zip"))).namelist())
    assert {name.split("/")[0] for name in names} == {"peakshed"}
    wanted = ["metadata.txt", "LICENSE", "__init__.py", "engine/sample_data/dem.tif"]
    assert {f"peakshed/{name}" for name in wanted} <= names


def test_qgis_process_gives_the_clis_peaks(environment, plugins, tmp_path):
    study = plugins / "peakshed/engine/sample_data/study.toml"
    done = process(
        environment, "run", STUDY=study, PEAKS=tmp_path / "p.gpkg", OUT=tmp_path / "qgis"
    )
    assert done.returncode == 0, done.stderr
    assert cli("demo", "--out", tmp_path / "cli").returncode == 0
    for name in ("peaks.csv", "basins.csv"):
        assert (tmp_path / "qgis" / name).read_bytes() == (tmp_path / "cli" / name).read_bytes()
    expected = pd.read_csv(tmp_path / "cli" / "peaks.csv").peak_cfs
    assert list(geopandas.read_file(tmp_path / "p.gpkg").peak_cfs) == approx(list(expected))
    assert "Hydraulic Design Section" in done.stdout


def test_delineate_then_peaks(environment, sample, tmp_path):
    general = {"PROFILE": "tdot", "SET": "county=Campbell; region=1"}
    done = process(
        environment,
        "delineate",
        DEM=SAMPLE / "dem.tif",
        OUTLETS=SAMPLE / "outlets.csv",
        LAND_COVER=SAMPLE / "land_cover_illustrative.tif",
        SOILS=SAMPLE / "soils_illustrative.gpkg",
        BASINS=tmp_path / "b.gpkg",
        **general,
    )
    assert done.returncode == 0, done.stderr
    basins = geopandas.read_file(tmp_path / "b.gpkg")
    largest_first = sample.basins.sort_values("area_ac", ascending=False, ignore_index=True)
    assert basins.geom_equals(largest_first).all()
    rainfall = SAMPLE / "rainfall_illustrative.csv"
    files = {"BASINS": tmp_path / "b.gpkg", "RAINFALL": rainfall, "PEAKS": tmp_path / "p.gpkg"}
    done = process(environment, "peaks", **files, **general)
    assert done.returncode == 0, done.stderr
    found = geopandas.read_file(tmp_path / "p.gpkg").peak_cfs
    assert sorted(found) == approx(sorted(sample.peaks.peak_cfs))


@pytest.mark.parametrize(
    ("python", "settings", "message"),
    [
        ("", {}, "Choose Python"),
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
    script = [QGIS_PYTHON, ROOT / "tests/inside_qgis.py", plugins, SAMPLE, tmp_path / "seen.json"]
    subprocess.run(script, env=environment, cwd=tmp_path, check=True, timeout=300)
    seen = json.loads((tmp_path / "seen.json").read_text())
    areas = dict(zip(sample.basins.outlet_id, sample.basins.area_ac, strict=True))
    assert seen["memory layer"] == {"007": approx(areas["Gap"]), "Town": approx(areas["Town"])}
    assert seen["selection"] == seen["after a kill"] == {"Town": approx(areas["Town"])}
    assert seen["after a cancel"] == seen["selection"]
    assert seen["one child served both"] and seen["no child after unload"]
    assert seen["engine libraries in QGIS"] == []
    assert "has a CRS in QGIS that its file does not have" in seen["assigned CRS"]
    # In QGIS, a layer of a file is chosen by choosing the layer.
    unreached = {name for name in Study.model_fields if name.upper() not in seen["parameters"]}
    assert unreached == {"format_version", "outlets_layer", "land_cover_layer", "soils_layer"}
