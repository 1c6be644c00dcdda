"""Messages: each is declared once, is worded last, and decides nothing by its words."""

import ast
import json
import re
import tomllib
from string import Formatter

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import peakshed
from hydrology_core import messages
from hydrology_core.model.calculation import every_method
from hydrology_core.model.limits import Limit
from hydrology_core.published import names
from peakshed.model.columns import COLUMNS, describe
from peakshed.model.messages import Message, Wording
from peakshed.model.settings.catalogue import catalogue
from tests.support import ROOT, SAMPLE, read_csv, typed_peaks

DECLARED = messages.declarations(*messages.FOLDERS)
SOURCE = [
    ast.parse(file.read_bytes())
    for package in ("gis", "hydrology_core", "peakshed")
    for file in (ROOT / package).rglob("*.py")
]
NODES = [node for tree in SOURCE for node in ast.walk(tree)]
NAMES = ("label", "give", "setting")


def fields(code):
    return [(name, spec) for _, name, spec, _ in Formatter().parse(DECLARED[code].template) if name]


def test_a_code_is_declared_once():
    def codes(table):
        for key, item in table.items():
            yield from [key] if isinstance(item, str) else codes(item)

    files = [file for folder in messages.FOLDERS for file in folder.glob("*.toml")]
    found = [code for file in files for code in codes(tomllib.loads(file.read_text("utf-8")))]
    assert sorted(found) == sorted(DECLARED)
    assert {item.severity for item in DECLARED.values()} == {"error", "warning", "note", "clause"}


def test_every_declared_code_is_used():
    assert DECLARED.keys() <= {node.value for node in NODES if isinstance(node, ast.Constant)}


def test_every_message_is_declared_and_gets_the_values_that_it_needs():
    calls = [n for n in NODES if isinstance(n, ast.Call) and ast.unparse(n.func) == "Message"]
    assert len(calls) > 200
    for call in calls:
        given = {word.arg for word in call.keywords}
        first = call.args[0]
        choices = (first.body, first.orelse) if isinstance(first, ast.IfExp) else (first,)
        for code in (node.value for node in choices if isinstance(node, ast.Constant)):
            needed = {name for name, spec in fields(code) if spec not in NAMES}
            assert None in given or needed <= given <= {name for name, _ in fields(code)}, code


def test_the_columns_and_settings_that_messages_name_exist():
    given = {word.arg for node in NODES if isinstance(node, ast.Call) for word in node.keywords}
    for code in DECLARED:
        for name, spec in fields(code):
            if spec == "setting":
                assert name in catalogue() or name in given, code
            elif spec in NAMES:
                assert name in COLUMNS or name in given or describe(name).meaning, code


@pytest.mark.parametrize(
    ("limit", "value", "words"),
    [
        (Limit(min=0.21, max=10), 0.1786, "0.1786 mi², is below the limit of 0.21 mi²"),
        (Limit(min=0.21, max=10), 1234.4, "1,234 mi², is above the limit of 10 mi²"),
        (Limit(above=2), 2, "2 mi², is not over the limit of 2 mi²"),
        (Limit(below=2), 2, "2 mi², is not under the limit of 2 mi²"),
    ],
)
def test_a_broken_limit_gives_the_label_and_the_bound_that_it_breaks(limit, value, words):
    assert Wording().text(limit.breach("area_mi2", value)) == f"the drainage area, {words}"


def test_amounts_and_names_to_type_are_in_the_readers_units():
    said = Message("other_basin", area_ac=100.0, others=("another",))
    assert "40.5 ha" in Wording("si").text(said)
    assert Wording("si").text(said).endswith("known drainage area (known_area_ha).")
    assert Wording(in_form=True).text(said).endswith("its known drainage area.")
    flag = Message("manual_flag", text="Over {500 cfs}.")
    assert Wording("si").text(flag) == "Over 14.2 m³/s (500 cfs)."


@pytest.mark.parametrize("text", ["{0}", "{name.__class__}", "{", "tc_min 5 ac", "{area_ac:give}"])
def test_users_text_stays_as_it_is(text):
    assert f"same cell as {text}," in Wording("si").text(Message("same_cell", other=text))


def test_a_profiles_braces_that_are_no_field_stay():
    text = "See {section 4}, {0} and {x.y:give}."
    assert Wording().text(Message("manual_note", text=text)) == text


def test_the_table_holds_every_notice_and_warning(sample, sample_out):
    table = sample.messages
    assert list(table) == ["outlet_id", "scenario", "severity", "code", "text"]
    assert table.to_dict("records") == read_csv(sample_out / "messages.csv")
    assert list(table.text[table.outlet_id == ""]) == sample.notices
    for name, warnings in zip(sample.basins.outlet_id, sample.basins.warnings, strict=True):
        own = table[table.outlet_id == name]
        prefixes = ["" if case == "existing" else f"In {case}: " for case in own.scenario]
        assert " | ".join(map(str.__add__, prefixes, own.text)) == warnings
    [changed] = table[table.code == "design_relies_on_storage"].itertuples()
    assert (changed.outlet_id, changed.scenario) == ("Hollow", "proposed")


def test_a_failed_outlet_has_an_error():
    table = typed_peaks(area_ac=-5).messages
    [row] = table[table.severity == "error"].itertuples()
    assert (row.outlet_id, row.code) == ("A", "bad_row")


@pytest.mark.parametrize("profile", ["generic", "tdot", "nashville", "indot", "fdot"])
def test_si_text_has_no_ids_and_no_us_amounts_but_the_manuals_own(profile):
    basins = pd.DataFrame({"area_ac": [3, 150, 900, 30_000], "impervious_pct": [60, 2, 40, 5]})
    basins = basins.assign(curve_number=75, runoff_c=0.5, tc_min=40, flow_length_ft=9000)
    rainfall = SAMPLE / "rainfall_illustrative.csv"
    found = peakshed.peaks(basins, profile=profile, rainfall=rainfall, units="si")
    text = " ".join([*found.messages.text, *found.peaks.notes])
    outside_brackets = re.sub(r"\([^()]*\)", "", text)
    assert " ha" in text or " km²" in text
    assert not re.findall(r"\d (?:ac|mi²|ft|cfs)\b|\d\.\d+ in from", outside_brackets)
    assert not re.findall(r"\b[a-z0-9]+_\w+", outside_brackets)
    assert not [n for n in (*every_method(), *names("regressions")) if "_" in n and n in text]


def test_other_words_change_no_number_and_no_code(sample, sample_out, monkeypatch, tmp_path):
    def outcome(folder):
        run = peakshed.run(SAMPLE / "study.toml", out=folder, stream_area="5ac", snap_radius="9ft")
        rerun = peakshed.peaks(folder / "basins.csv", profile="tdot")
        tables = [t for r in (run, rerun) for t in (r.basins, r.peaks, r.changes, r.messages)]
        return [t.drop(columns=["warnings", "notes", "text"], errors="ignore") for t in tables]

    worded = outcome(tmp_path / "worded")
    for code, item in DECLARED.items():
        values = " ".join(f"{{{name}:{spec}}}" for name, spec in fields(code))
        monkeypatch.setitem(DECLARED, code, item._replace(template=f"{code} {values}"))
    for one, other in zip(worded, outcome(tmp_path / "coded"), strict=True):
        assert_frame_equal(one, other)


def test_a_report_words_stored_messages_again_in_its_own_units(tmp_path):
    settings = {"out": tmp_path, "report": False}
    typed_peaks(settings, area_ac=150, runoff_c=0.5, intensity_100yr_in_hr=3)
    assert "basins of up to 200 ac" in (tmp_path / "peaks.csv").read_text("utf-8")
    page = peakshed.write_report(tmp_path, units="si").read_text("utf-8")
    assert "basins of up to 80.9 ha (200 ac)" in page


def test_a_stored_message_that_this_release_lacks_keeps_its_words(tmp_path):
    typed_peaks({"out": tmp_path, "report": False}, area_ac=50, runoff_c=0.5, intensity_2yr_in_hr=3)
    document = json.loads((tmp_path / "results.json").read_bytes())
    outlet = document["outlets"][0]
    outlet["warnings"][0] = "Words of another release."
    document["messages"][outlet["warning_ids"][0]]["code"] = "retired"
    (tmp_path / "results.json").write_text(json.dumps(document))
    assert "Words of another release." in peakshed.write_report(tmp_path).read_text("utf-8")


@pytest.mark.parametrize(("area_mi2", "factor"), [(10, "0.992"), (2, "0.998"), (0.1, None)])
def test_a_storms_note_gives_the_point_rainfall_and_any_reduction(area_mi2, factor):
    """The factors are 1 - exp(-1.1 t^0.25) (1 - exp(-0.01 A)), for 24 hours."""
    basin = {"area_mi2": area_mi2, "tc_min": 90, "curve_number": 75, "rain_10yr_24h_in": 5}
    peaks = typed_peaks({"return_periods": 10}, **basin, areal_reduction="yes").peaks
    notes = peaks.notes[peaks.method.isin(["tr55_graphical", "nrcs_uh"])]
    assert len(notes) == 2
    for text in notes:
        assert "5.00 in from the outlet's own value" in text
        assert re.findall(r"multiplied by (\S+)", text) == [factor] * bool(factor)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("rainfall", "Rainfall"),
        ("regions", "Regression regions, counties or rainfall zones"),
        ("ponds", "Ponds"),
        ("variable_maps", "Other variables' rasters"),
        ("dem_crs", "The DEM's CRS"),
        ("storm", "Design storm"),
    ],
)
def test_a_form_names_a_setting_by_its_label_without_the_hint(name, words):
    assert Wording(in_form=True).setting(name) == f"“{words}”"


def test_no_setting_is_named_by_half_a_bracket_or_like_another():
    titles = [setting.title for setting in catalogue().values() if not setting.layer_of]
    assert all(title.count("(") == title.count(")") for title in titles)
    assert len(set(titles)) == len(titles)
