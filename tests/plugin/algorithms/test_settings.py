"""What reaches the engine of an algorithm's values, and what is said of those that are wrong."""

import json

import pytest

from peakshed.model.settings.catalogue import catalogue
from tests.plugin.scenes.released_values import RELEASED, TEXTS

ALGORITHMS = json.loads(RELEASED.read_bytes())["algorithms"]


def test_each_released_parameter_that_was_typed_has_texts_to_try():
    names = {name for old in ALGORITHMS.values() for name in old["parameters"]}
    typed = {name.upper() for name, one in catalogue().items() if one.kind in ("text", "pairs")}
    assert names & typed - {"PROFILE"} == TEXTS.keys() - {"OUTLET_IDS"}


@pytest.mark.processing("released_values")
def test_each_released_value_reaches_the_engine_as_it_did_straight_and_from_a_model(seen):
    assert {run["algorithm"] for run in seen["runs"]} == ALGORITHMS.keys()
    for run in seen["runs"]:
        expected = {name.lower(): value for name, value in run["given"].items()}
        if "set" in expected:
            expected["set"] = {"county": "Campbell", "region": "1"}
        if "hydrograph_detail" in expected:
            expected["hydrographs"] = expected.pop("hydrograph_detail")
        assert len(run["heard"]) == 2, run
        for heard in run["heard"]:
            assert {name: heard.get(name) for name in expected} == expected


@pytest.mark.processing("typed_values")
def test_values_from_typed_widgets_become_settings(seen):
    assert len(seen["heard"]) == 2, seen["said"]
    heard = seen["heard"][0]
    assert {name: value for name, value in heard.items() if name not in ("study", "out")} == {
        "dem_crs": "EPSG:26916",
        "outlets_crs": "EPSG:2274",
        "regional_skew": "0",
        "historic_start": "1900",
        "units": "si",
        "at": "-84.2,36.5; -84.1,36.6",
        "set": {"tc_min": "20", "county": "Campbell", "region": "1"},
    }


@pytest.mark.processing("typed_values")
def test_what_is_not_set_is_left_to_the_study_file(seen):
    assert seen["heard"][1].keys() == {"study", "out"}


@pytest.mark.processing("refusals")
@pytest.mark.parametrize(
    ("case", "words"),
    [
        ("unit", ["“Snap radius”", "with a unit"]),
        ("range", ["“Regional skew”", "from -3 to 3"]),
        ("not a number", ["“Regional skew”", "number"]),
        ("choice", ["“Units of the results”", "us, si"]),
        ("list", ["“Return periods in years”", "often"]),
        ("twice", ["“County” is Knox", "“Values for every outlet” has county=Campbell"]),
        ("point", ["“Outlets by longitude and latitude”", "north,east"]),
        ("pairs", ["“Values for every outlet”"]),
        ("file", ["no ponds.csv", "“Ponds”"]),
        ("layer", ["no soils.gpkg", "“Soils”"]),
        ("folder", ["study.toml/results", "cannot be written"]),
        ("sink", ["study.toml/peaks.csv", "Choose another place"]),
        ("scratch", ["Layer “Culverts <b>2024”"]),
        ("field", ["Layer “Point”", "number"]),
        ("nothing", ["“DEM” is not given"]),
    ],
)
def test_an_error_names_the_label_and_no_flag_or_temporary_file(seen, case, words):
    assert [word for word in words if word not in seen[case]] == [], seen[case]
    assert not any(word in seen[case] for word in ("--", "outlets.gpkg", "Traceback"))
