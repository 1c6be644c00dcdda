"""The algorithms from the command line, by qgis_process."""

import json
import shutil
import subprocess
import sys

import geopandas
import pytest
from pytest import approx

from tests.plugin.scenes.released_values import RELEASED, TEXTS
from tests.plugin.sharing import QGIS_PROCESS, QGIS_PYTHON
from tests.support import SAMPLE


def process(environment, algorithm, cwd=None, **parameters):
    values = [f"{name}={value}" for name, value in parameters.items()]
    command = [QGIS_PROCESS, "run", f"peakshed:{algorithm}", "--", *values]
    return subprocess.run(
        command, env=environment, cwd=cwd, capture_output=True, text=True, timeout=300
    )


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


def test_a_file_given_by_a_relative_path_is_cited_as_itself(environment, tmp_path):
    for name in ("dem.tif", "outlets.csv"):
        shutil.copy(SAMPLE / name, tmp_path)
    files = {"DEM": "dem.tif", "OUTLETS": "outlets.csv", "OUT": tmp_path / "out"}
    done = process(environment, "delineate", tmp_path, REPORT="false", **files)
    assert done.returncode == 0, done.stderr
    inputs = json.loads((tmp_path / "out/results.json").read_bytes())["inputs"]
    assert str(tmp_path / "outlets.csv") in [item["path"] for item in inputs]


def test_the_texts_of_the_first_release_are_taken(environment, tmp_path):
    old = json.loads(RELEASED.read_bytes())["algorithms"]["peakshed:run"]["parameters"]
    given = {name: TEXTS[name][0] for name in old.keys() & TEXTS.keys() - {"WORKERS", "SCHEDULER"}}
    given |= {"PROFILE": "tdot", "UNITS": "si", "DEM_CRS": "EPSG:4269"}
    done = process(
        environment, "run", STUDY=SAMPLE / "study.toml", REPORT="false", OUT=tmp_path, **given
    )
    assert done.returncode == 0, done.stderr
    used = json.loads((tmp_path / "results.json").read_bytes())["settings"]
    parsed = {
        "set": used["set"] | {"county": "Campbell", "region": "1"},
        "return_periods": [10, 50],
        "methods": ["rational", "regression"],
        "export": ["swmm", "hms"],
        "storm_durations": ["24h"],
        "regional_skew": -0.25,
        "regional_skew_mse": 0.302,
        "historic_start": 1900,
    }
    expected = {name.lower(): value for name, value in given.items()} | parsed
    assert {name: used[name] for name in expected} == expected


@pytest.mark.parametrize(
    ("python", "settings", "message"),
    [
        ("", {}, "press Install"),
        ("/no/such/python", {}, "cannot be started"),
        (QGIS_PYTHON, {}, "pip install -r"),
        (sys.executable, {"SNAP_RADIUS": "far"}, "with a unit"),
    ],
)
def test_failures_say_what_to_do(environment, python, settings, message):
    environment = environment | {"PEAKSHED_PYTHON": python}
    done = process(environment, "run", STUDY=SAMPLE / "study.toml", **settings)
    assert done.returncode != 0
    assert message in done.stderr
