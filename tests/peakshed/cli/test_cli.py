"""The command line and the files that it writes."""

import hashlib
import inspect
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pyogrio
import pytest
from pytest import approx

import peakshed
import peakshed.cli
from hydrology_core.model.expressions import evaluate
from peakshed.cli.commands import studies
from peakshed.cli.commands.frequency import frequency
from peakshed.cli.options import with_flags
from peakshed.model.study import Study
from tests.support import SAMPLE, cli, read_csv, recommended

STUDY = SAMPLE / "study.toml"


def test_the_demo_writes_what_the_api_returns(sample, tmp_path):
    done = cli("demo", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    out = tmp_path / "peakshed-demo"
    names = {file.name for file in out.iterdir()}
    assert names == set(json.loads((out / "results.json").read_bytes())["files"])
    assert names >= {"basins.csv", "peaks.csv", "hydrographs.csv", "results.gpkg", "report.html"}
    assert list(pd.read_csv(out / "peaks.csv").peak_cfs) == approx(list(sample.peaks.peak_cfs))
    assert all(name in done.stdout for name in sample.basins.outlet_id)
    assert "illustrative" in done.stdout
    assert recommended(sample) == {"rational", "tr55_graphical", "tn_rural_2003", "tn_urban_1984"}


def test_the_geopackage(sample, sample_out):
    layers = dict(pyogrio.list_layers(sample_out / "results.gpkg").tolist())
    assert layers == {
        "basins": "MultiPolygon",
        "outlets": "Point",
        "flow_paths": "LineString",
        "streams": "LineString",
        "alternatives": "Point",
        "overlay": None,
        "peaks": None,
    }
    basins = pyogrio.read_dataframe(sample_out / "results.gpkg", layer="basins")
    assert basins.is_valid.all()
    assert list(basins.to_crs(5070).area / 4046.8564224) == approx(list(basins.area_ac), rel=1e-4)


def test_the_json_traces_every_number(sample, sample_out):
    stored = json.loads((sample_out / "results.json").read_bytes())
    assert stored["format_version"] == 1
    roles = {item["role"] for item in stored["inputs"]}
    assert roles == {
        "study",
        "dem",
        "outlets",
        "land_cover",
        "soils",
        "rainfall",
        "ponds",
        "proposed_cover",
    }
    for item in stored["inputs"]:
        assert item["sha256"] == hashlib.sha256(Path(item["path"]).read_bytes()).hexdigest()
    for outlet in stored["outlets"]:
        values, table = outlet["values"], outlet["overlay"]
        assert outlet["origins"].keys() == values.keys()
        products = sum(row["curve_number"] * row["area_ac"] for row in table)
        assert products / values["area_ac"] == approx(values["curve_number"])
        assert sum(part["time_min"] for part in outlet["tc_segments"]) == approx(values["tc_min"])
        for peak in outlet["peaks"]:
            known = peak["working"] | {"peak_cfs": peak["peak_cfs"]}
            if peak["method"] in ("rational", "tr55_graphical", "regression"):
                assert evaluate(peak["formula"].replace("×", "*"), known) == approx(
                    known["peak_cfs"]
                )


def test_flags_win_over_the_study_file(tmp_path):
    flags = "--return-periods 10,50 --methods rational,nrcs_uh --units si --storm type-iii"
    more = "--time-step 2min --set county=Anderson --no-cache --engine native"
    assert cli("run", STUDY, *flags.split(), *more.split(), "--out", tmp_path).returncode == 0
    peaks, basin = pd.read_csv(tmp_path / "peaks.csv"), read_csv(tmp_path / "basins.csv")[0]
    assert set(peaks.return_period_yr) == {10, 50} and set(peaks.equation) == {"cia", "type-iii"}
    assert "peak_cms" in peaks and "Time step 2 min" in peaks.notes[1]
    assert (basin["region"], float(basin["rain_2yr_24h_mm"])) == ("1", approx(3.33 * 25.4))


def test_status_1_when_some_outlets_fail(write, tmp_path):
    outlets = write("o.csv", "id,lon,lat\n[bold]A\x1b[2J,-84.20667,36.53667\nB,-80,30\nC,,36\n")
    out = tmp_path / "résultats 1"
    done = cli("delineate", "--dem", SAMPLE / "dem.tif", "--outlets", outlets, "--out", out)
    assert done.returncode == 1
    assert [row["status"] for row in read_csv(out / "basins.csv")] == ["ok", "failed", "failed"]
    assert "[bold]A" in done.stdout and "\x1b" not in done.stdout


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--dem nowhere.tif", "nowhere.tif: No such file"),
        (f"--dem {SAMPLE / 'README.md'}", "cannot be read as a raster"),
        (
            f"--dem {SAMPLE / 'land_cover_illustrative.tif'}",
            "is given as both dem (--dem) and land_cover",
        ),
        ("--profile ohio", "use one of fdot, generic, indot, nashville, tdot"),
        ("--snap-radius 100", "give a number with a unit"),
        ("--set curve_numbr=70", "Did you mean curve_number?"),
        ("--set curve_number=120", "at most 100, not 120"),
        ("--profile generic --methods regression", "has no regression method"),
    ],
)
def test_status_2_and_nothing_written(flags, message, tmp_path):
    done = cli(
        "run", STUDY, *flags.split(" ", 1 if "dem" in flags else -1), "--out", tmp_path / "o"
    )
    assert (done.returncode, list(tmp_path.iterdir())) == (2, [])
    assert message in done.stderr and "Traceback" not in done.stderr


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('sols = "a.gpkg"', "sols is not a known setting. Did you mean soils"),
        ('dem = "C:\\gis\\dem.tif"', "not valid TOML.*single quotes"),
        ("format_version = 9", "newer Peakshed"),
        ("return_periods = [0]", "return_periods"),
    ],
)
def test_a_faulty_study_file_is_explained(write, text, message):
    with pytest.raises(peakshed.InputError, match=f"study.toml: .*{message}"):
        peakshed.run(write("study.toml", text))


class TestNothingIsLost:
    @pytest.fixture
    def earlier(self, sample, sample_out, tmp_path):
        shutil.copytree(sample_out, tmp_path, dirs_exist_ok=True)
        return {file.name: file.read_bytes() for file in tmp_path.iterdir()}

    def test_an_input_is_never_replaced(self, earlier, tmp_path):
        with pytest.raises(peakshed.OutputError, match="is an input"):
            peakshed.peaks(tmp_path / "basins.csv", out=tmp_path)
        assert {file.name: file.read_bytes() for file in tmp_path.iterdir()} == earlier

    def test_a_file_that_is_not_ours_is_never_replaced(self, sample, write, tmp_path):
        mine = write("peaks.csv", "gage record")
        with pytest.raises(peakshed.OutputError, match="not from an earlier Peakshed run"):
            sample.write(tmp_path)
        assert mine.read_text() == "gage record"

    def test_a_locked_file_leaves_the_earlier_results_whole(self, earlier, tmp_path, monkeypatch):
        replace = Path.replace

        def locked(source, target):
            if source == tmp_path / "results.gpkg":
                raise PermissionError(13, "Permission denied")
            return replace(source, target)

        monkeypatch.setattr(Path, "replace", locked)
        with pytest.raises(peakshed.OutputError, match="Close any of them"):
            peakshed.run(STUDY, units="si", out=tmp_path)
        assert {file.name: file.read_bytes() for file in tmp_path.iterdir()} == earlier

    def test_old_peaks_do_not_stay_beside_new_basins(self, earlier, write, tmp_path):
        write("notes.txt", "mine")
        peakshed.delineate(study=STUDY, out=tmp_path)
        assert {file.name for file in tmp_path.iterdir()} == {
            "messages.csv",
            "basins.csv",
            "results.gpkg",
            "results.json",
            "notes.txt",
        }


def test_every_setting_is_a_flag():
    commands = map(with_flags, (studies.run, studies.trace, frequency))
    flags = {name for command in commands for name in inspect.signature(command).parameters}
    assert Study.model_fields.keys() - flags == {"format_version"}


def test_no_topic_hides_the_checks_of_another():
    topics = [topic.__pydantic_decorators__ for topic in Study.__bases__]
    names = [
        name for topic in topics for name in (*topic.field_validators, *topic.model_validators)
    ]
    assert len(names) == len(set(names))


# Typer itself imports pydantic on its way to a command.
@pytest.mark.parametrize(
    ("words", "heavy"), [(["--help"], "pydantic"), (["run", "--help"], "peakshed.model.study")]
)
def test_the_help_loads_nothing_heavy(words, heavy):
    command = [sys.executable, "-X", "importtime", "-m", "peakshed", *words]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "typer" in loaded and not loaded & {"numpy", heavy}


def test_peaks_loads_no_gis(sample, sample_out, tmp_path):
    program = (
        "import sys, peakshed\n"
        "peakshed.peaks(sys.argv[1], profile='tdot', out=sys.argv[2])\n"
        "print({'gis', 'numba', 'pandas', 'rasterio', 'shapely'} & sys.modules.keys())"
    )
    command = [sys.executable, "-c", program, sample_out / "basins.csv", tmp_path]
    assert subprocess.check_output(command, text=True).strip() == "set()"


def test_a_narrow_terminal_splits_no_word_of_a_table(tmp_path):
    flags = ("--units", "si", "--z-units", "metres", "--no-report", "--out", tmp_path)
    done = cli("run", STUDY, *flags, env=os.environ | {"COLUMNS": "50"})
    assert done.returncode == 0, done.stderr
    assert {"Scenario", "existing", "proposed", "100-yr", "Driveway"} <= set(done.stdout.split())
    assert not {"Scenari", "existin", "propose", "100-y", "Drivewa"} & set(done.stdout.split())
    assert "…" not in done.stdout
