"""A band that comes from the rainfall's bounds alone is never called an error band."""

import pandas as pd
import pytest
from pytest import approx

from peakshed.pipeline import execute
from peakshed.worker.details import outlet_details


@pytest.fixture
def run(tmp_path):
    rain = tmp_path / "rain.txt"
    rain.write_text("Duration\t10\n15-min\t1.2 (1.0-1.5)\n60-min\t2.0 (1.7-2.4)")
    basin = {"id": "A", "area_ac": 10, "runoff_c": 0.5, "tc_min": 60, "design_return_period_yr": 10}
    settings = {"basins": pd.DataFrame([basin]), "rainfall": rain, "return_periods": [10]}
    return execute("peaks", settings | {"methods": ["rational"], "out": tmp_path / "out"})


def test_the_panel_names_it_and_says_what_it_leaves_out(run):
    [method] = outlet_details(run.outlets[0], run)["scenarios"]["existing"]["methods"]
    [peak] = method["peaks"]
    assert peak["band"] == approx([0.5 * 1.7 * 10, 0.5 * 2.4 * 10])
    assert peak["band_name"] == "Rainfall-only band"
    assert "rainfall alone. It leaves out the error in C" in method["band"]


def test_so_does_the_report(run, tmp_path):
    text = (tmp_path / "out/report.html").read_text("utf-8")
    assert "Rainfall-only band, lower" in text and "It leaves out the error in C" in text
    assert "error band" not in text.lower()
