"""Each study, profile and results folder that a release wrote still opens whole."""

import json
import re
from functools import partial
from pathlib import Path

import pandas as pd
import pytest

import peakshed
from tests.promises.corrections import (
    but_for_climate_factor,
    but_for_the_channel,
    but_for_the_choice,
)
from tests.support import cli
from tests.support.report_reading import Page

KEYS = ["outlet_id", "scenario", "method", "equation", "return_period_yr"]
KEYS += ["time_min", "stage_ft", "water_year"]
PROSE = ["warnings", "notes"]


def assert_same_table(old_file, new_file):
    """Prose may be reworded, and there may be more columns."""
    old, new = (but_for_the_channel(pd.read_csv(file)) for file in (old_file, new_file))
    new = but_for_climate_factor(new, old)
    keys, columns = [key for key in KEYS if key in old], [n for n in old if n not in PROSE]
    old, new = (table[columns].sort_values(keys, ignore_index=True) for table in (old, new))
    new = but_for_the_choice(new, old)
    # An acre of Creek is cropland, whose corrected curve number raises the basin's by 0.02 %.
    is_creek = old.get("outlet_id", pd.Series("", old.index)) == "Creek"
    assert len(new) == len(old), old_file.name
    rising_cfs = 0.1 if "flow_cfs" in old else 1e-8  # where a hydrograph starts, it shows more
    for rows, rtol, atol in ((~is_creek, 1e-6, 1e-8), (is_creek, 3e-3, rising_cfs)):
        same = {"rtol": rtol, "atol": atol, "check_dtype": False, "obj": old_file.name}
        pd.testing.assert_frame_equal(new[rows], old[rows], **same)


def document(folder):
    return json.loads((folder / "results.json").read_bytes())


def words(text):
    return " ".join(re.findall(r"\w+(?:\.\d+)?", text.casefold()))


def report_of(stored, name, out):
    done = cli("report", stored / name, "--out", out)
    assert done.returncode == 0, done.stderr
    return Page(out / "report.html")


@pytest.fixture(scope="module")
def pages():
    return {}


@pytest.fixture(params=["results", "county"])
def rebuilt(request, release, stored, pages, tmp_path):
    """A stored results.json, and the report that today's command makes of its folder."""
    key = release, request.param
    if key not in pages:
        pages[key] = report_of(stored, request.param, tmp_path / "report")
    return document(stored / request.param), pages[key]


@pytest.mark.parametrize(
    "name",
    [pytest.param("results", id="study"), pytest.param("county", id="profile"), "frequency"],
)
def test_the_stored_inputs_give_the_stored_numbers(stored, rerun, name):
    tables = sorted((stored / name).glob("*.csv"))
    assert len(tables) >= 2
    for table in tables:
        assert_same_table(table, Path(rerun["folder"], name, table.name))


def test_each_setting_of_the_study_is_taken_as_it_was(stored, rerun):
    old = document(stored / "results")["settings"] | {"report": False}
    new = document(Path(rerun["folder"], "results"))["settings"]
    for name, value in old.items():
        is_path = isinstance(value, str) and value.startswith("/")
        assert Path(new[name]).name == Path(value).name if is_path else new[name] == value, name


def test_the_profiles_own_words_still_reach_the_results(stored, rerun):
    profile = (stored / "inputs/county.toml").read_text("utf-8")
    sentences = re.findall(r'"([A-Z][^"]+\.)"', profile)
    old, new = (json.dumps(document(Path(f, "county"))) for f in (stored, rerun["folder"]))
    used = [sentence for sentence in sentences if sentence in old]
    assert len(used) >= 8
    assert [sentence for sentence in used if sentence not in new] == []


def test_a_rebuilt_report_has_the_stored_reports_flows_and_figures(stored, tmp_path):
    old, new = Page(stored / "results/report.html"), report_of(stored, "results", tmp_path / "new")
    flows = [sorted(row[2:] for row in page.rows("Peaks")) for page in (old, new)]
    assert flows[0] and flows[1] == flows[0]
    kinds = [{caption.split()[0].strip(",.") for _, caption in p.figures} for p in (old, new)]
    assert kinds[1] >= kinds[0] and len(new.figures) >= len(old.figures)
    assert {"report.pdf", "report.xlsx"} <= {file.name for file in (tmp_path / "new").iterdir()}


def test_a_rebuilt_report_shows_each_stored_warning_and_notice(rebuilt):
    results, page = rebuilt
    texts = results["notices"] + [text for one in results["outlets"] for text in one["warnings"]]
    assert len(texts) >= 5
    assert [text for text in texts if text not in page.text] == []


def test_a_rebuilt_report_shows_each_stored_note(rebuilt):
    """The report may put labels for ids, and gives a note once for all the storms that share it.

    So it is the runs of plain words that must be there, or for a limit, its numbers. A scenario
    has no working, and so no notes, for a method that is neither recommended nor compared.
    """
    results, page = rebuilt
    shown = words(page.text.replace(",", ""))
    peaks = [peak for outlet in results["outlets"] for peak in outlet["peaks"]]
    worked = [peak for peak in peaks if peak["scenario"] == "existing" or peak["recommended"]]
    notes = {note for peak in worked for note in peak["notes"]}
    assert len(notes) >= 10
    missing = []
    for note in sorted(notes):
        runs = map(words, re.split(r"\S*[\d_]\S*|[:.(]|rational|regression|This is", note))
        wanted = [run for run in runs if run.count(" ") >= 2]
        if note.startswith("Out of range"):
            wanted = re.findall(r"(?:least|most|under|over) [\d.]*\d", note)
        elif " and must be " in note:
            wanted = [run for run in wanted if not run.startswith("and ")]
        missing += [(note, run) for run in wanted if run not in shown]
    assert missing == []


def test_a_rebuilt_report_marks_each_flow_that_was_out_of_range(rebuilt):
    results, page = rebuilt
    peaks = [peak for outlet in results["outlets"] for peak in outlet["peaks"]]
    bracketed = [cell for row in page.rows("Peaks") for cell in row[2:] if cell.startswith("(")]
    assert len(bracketed) == sum(not peak["in_range"] for peak in peaks) > 0


@pytest.fixture
def from_basins(stored):
    """`peaks` on the stored basins.csv, with the study's settings."""
    settings = document(stored / "results")["settings"]
    names = ("profile", "return_periods", "methods", "storm", "time_step", "unit_hydrograph")
    files = {name: stored / f"inputs/{name}.csv" for name in ("rainfall", "ponds")}
    return partial(peakshed.peaks, **files, **{name: settings[name] for name in names})


def test_peaks_gives_the_stored_flows_from_the_stored_basins(stored, from_basins):
    old = pd.read_csv(stored / "results/peaks.csv")
    new = but_for_climate_factor(from_basins(stored / "results/basins.csv").peaks, old)
    old, new = (peaks.query("scenario == 'existing'") for peaks in (old, new))
    old, new = (peaks.set_index(KEYS[:5]).peak_cfs.to_dict() for peaks in (old, new))
    assert new == pytest.approx(old, rel=1e-5)


@pytest.mark.parametrize("alone", [False, True], ids=["in its folder", "alone"])
def test_peaks_keeps_the_stored_map_warnings(stored, expected, from_basins, alone):
    table = stored / "results/basins.csv"
    table = table.rename(stored / "basins.csv") if alone else table
    warnings = from_basins(table).basins.set_index("outlet_id").warnings
    kept = [(name, text) for name, texts in expected["map_warnings"].items() for text in texts]
    assert len(kept) >= 5
    assert [(name, text) for name, text in kept if warnings[name].count(text) != 1] == []


def test_a_report_may_replace_the_stored_one(stored):
    before = document(stored / "results")
    report = peakshed.write_report(stored / "results", checker="A new checker")
    assert "A new checker" in report.read_text("utf-8")
    after = document(stored / "results")
    assert after["outlets"] == before["outlets"] and set(before["files"]) <= set(after["files"])


def test_a_rerun_replaces_all_of_the_stored_results(stored):
    folder, before = stored / "results", document(stored / "results")
    peakshed.run(stored / "inputs/study.toml", out=folder, report=False, return_periods=[50])
    after = document(folder)
    files = {file.relative_to(folder).as_posix() for file in folder.rglob("[!.]*.*")}
    assert files == set(after["files"])
    assert {"report.pdf", "models/existing_10yr.inp"} <= set(before["files"]) - files


def test_a_rerun_does_not_replace_a_stored_table_that_was_edited(stored):
    with (stored / "results/peaks.csv").open("a") as table:
        table.write("checked\n")
    with pytest.raises(peakshed.OutputError, match=r"peaks\.csv"):
        peakshed.run(stored / "inputs/study.toml", out=stored / "results")


def test_a_new_fit_replaces_the_stored_frequency_results(stored):
    folder = stored / "frequency"
    peakshed.frequency(stored / "inputs/annual_peaks.csv", out=folder, return_periods=[20])
    assert list(pd.read_csv(folder / "frequency.csv").return_period_yr) == [20]
