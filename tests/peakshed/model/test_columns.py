"""The declarations of the columns, and the labels of all names."""

import json

import pytest

import peakshed
from hydrology_core.methods.registry import WORKING_NUMBERS
from peakshed.model.columns import COLUMNS, OPTIONAL, column, label, lowered, results, working
from peakshed.model.columns.hydrographs import LOCAL
from peakshed.model.columns.tables import TABLES

DECLARED = [COLUMNS, OPTIONAL, results.COLUMNS, working.NUMBERS]


def test_no_name_is_declared_twice():
    names = [name for group in DECLARED for name in group]
    assert len(names) == len(set(names))


def test_every_column_of_every_table_has_a_meaning():
    for table in (COLUMNS, OPTIONAL, *TABLES.values()):
        assert [name for name, item in table.items() if not item.meaning.endswith(".")] == []


def test_every_result_column_is_in_a_table():
    assert results.COLUMNS.keys() <= {name for table in TABLES.values() for name in table}


@pytest.mark.parametrize(
    "name", ["peaks", "hydrographs", "changes", "routing", "stage_storage", "overlay"]
)
def test_the_tables_hold_the_declared_columns(sample, name):
    assert list(getattr(sample, name).columns) == list(TABLES[name])


def test_the_frequency_tables_hold_the_declared_columns(write):
    rows = "".join(f"{1990 + year},{100 + 10 * year}\n" for year in range(12))
    fit = peakshed.frequency(write("gage.csv", f"water_year,peak_cfs\n{rows}"))
    assert list(fit.frequency.columns) == list(TABLES["frequency"])
    assert list(fit.annual_peaks.columns) == list(TABLES["annual_peaks"])


def test_every_variable_of_the_manuals_has_a_declared_label():
    names = {item["name"] for profile in peakshed.profiles() for item in profile["inputs"]}
    assert {*names, *WORKING_NUMBERS} <= {name for group in DECLARED for name in group}


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("area_ac", "drainage area"),
        ("area_ha", "drainage area"),
        ("local_tc_min", "local time of concentration"),
        ("gage_lower_50yr_cfs", "lower limit of the 50-year flow at the gage"),
        ("region_2_pct", "share in region 2"),
        ("ia_over_p", "ratio Ia/P"),
        ("flow_length_ft / 5280", "flow length / 5280"),
        ("min(slope_10_85_ft_mi, 70)", "min(10-85 slope, 70)"),
        ("stream_density_mi", "stream density"),
        ("DRNAREA", "drainage area"),
        ("STREAMS", "STREAMS"),
    ],
)
def test_a_label_reads_mid_sentence(name, words):
    assert lowered(label(name)) == words


def test_only_a_whole_return_period_makes_a_column():
    assert column("allowed_25yr_cfs").label == "25-year allowed outflow"
    names = ["allowed_Tyr_cfs", "allowed_0yr_cfs", "allowed_2.5yr_cfs", "peak_cfs"]
    assert [column(name) for name in names] == [None] * 4


def test_a_local_twin_has_the_range_of_the_whole():
    for name in LOCAL:
        whole, twin = COLUMNS[name], COLUMNS[f"local_{name}"]
        assert (twin.low, twin.high, twin.above_low) == (whole.low, whole.high, whole.above_low)


def test_only_what_follows_the_cover_differs_in_a_scenario_of_proposed_cover(sample_out):
    differing = {
        name
        for outlet in json.loads((sample_out / "results.json").read_bytes())["outlets"]
        for scenario in outlet["scenarios"].values()
        for name, value in scenario["values"].items()
        if name in COLUMNS
        and COLUMNS[name].source == "maps"
        and value != outlet["values"].get(name)
    }
    assert "curve_number" in differing
    worked_out = {"tc_min", "pond_factor"}
    assert [name for name in differing - worked_out if not COLUMNS[name].follows_cover] == []
