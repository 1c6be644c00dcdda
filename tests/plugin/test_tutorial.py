"""The tutorial's labels and numbers, against a QGIS in which each of its steps is taken."""

import re
from pathlib import Path

import pytest
from pytest import approx

from tests.support import ROOT

PAGE = " ".join((ROOT / "docs/tutorial.md").read_text("utf-8").split())
STEPS = {step[0]: step for step in PAGE.split(" ## ")[1:8]}


def in_bold(step):
    return set(re.findall(r"\*\*(.+?)\*\*", STEPS[step]))


def about_acres(step):
    return approx(float(re.search(r"about (\d+) acres", STEPS[step])[1]), rel=0.05)


def acres(dock):
    return float(dock["facts"][0][0].split()[1])


@pytest.mark.window("get_data")
def test_the_first_step_ends_in_a_design_flow(data, seen):
    assert in_bold("1") <= {*seen["texts"], *seen["offer"], *seen["question"]}
    assert re.fullmatch(r"Design flow [\d.]+ cfs, 50-yr", seen["first"]["design"][0])
    assert acres(seen["first"]) == about_acres("1")
    assert seen["first"]["recommended"][0] in STEPS["1"]


@pytest.mark.window("tutorial_on_the_sample")
@pytest.mark.parametrize("step", "234567")
def test_each_label_and_number_in_bold_is_on_the_screen_at_its_step(seen, step):
    assert in_bold(step) and in_bold(step) - set(seen["texts"][step]) == set()


@pytest.mark.window("tutorial_on_the_sample")
def test_the_steps_do_what_the_tutorial_says(seen, areas):
    docks = seen["docks"]
    assert seen["italic"] and docks["Branch"]["recommended"] != ["Rational method"]
    assert acres(docks["with the culvert"]) < acres(docks["Hollow"])
    assert "limit of 100 ac" in " ".join(docks["with the culvert"]["warnings"])
    assert acres(docks["new outlet"]) == about_acres("4")
    assert docks["Driveway"]["recommended"] == ["Rational method"]
    assert docks["typed over"]["values"]["runoff_c"][2].startswith("yours")
    assert docks["undone"]["peaks"] == docks["Hollow"]["peaks"]
    assert sorted(seen["outlets"]) == sorted(areas)


@pytest.mark.window("tutorial_on_the_sample")
def test_the_last_step_opens_the_report(seen):
    assert Path(seen["report"]).name == "report.html"
    assert {".pdf", ".xlsx"} <= set(seen["beside it"])


def test_the_tutorial_links_to_each_source():
    addresses = (ROOT / "peakshed/fetch/addresses.toml").read_text("utf-8")
    pages = set(re.findall(r'by_hand = "(.+)"', addresses))
    assert [page for page in pages if f"({page})" not in PAGE and "openstreetmap" not in page] == []
