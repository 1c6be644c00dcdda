"""Each QGIS project that a release saved opens whole, in real QGIS."""

import tomllib
from pathlib import Path

import pytest
from pytest import approx

from tests.plugin.dock_reading import shown_flows, value


@pytest.fixture
def old(expected):
    return expected["project"]


@pytest.fixture
def new(in_qgis, release):
    return in_qgis[release]


def test_it_has_its_layers(old, new):
    assert old["layers"].items() <= new["layers"].items()


def test_it_has_its_outlets_with_the_same_one_selected(old, new):
    assert list(new["docks"]) == list(old["docks"]) == ["Hollow", "Creek"]
    assert new["selected"] == old["selected"]


def test_it_has_its_overrides_marked_as_the_engineers(new):
    for name, typed in (("curve_number", 85), ("tc_min", 30)):
        assert value(new["docks"]["Hollow"], name) == typed
        assert "yours" in new["docks"]["Hollow"]["values"][name][2]
        assert "yours" not in new["docks"]["Creek"]["values"][name][2]


def test_it_has_its_drawn_culvert(old, new):
    assert new["culverts"] == old["culverts"] and len(new["culverts"]) == 1


def test_it_has_the_settings_that_the_dock_does_not_show(stored, new):
    given = tomllib.loads((stored / "inputs/project.toml").read_text("utf-8"))
    exported = tomllib.loads(Path(new["exported"]).read_text("utf-8"))
    for name in ("profile", "designer", "soils_field", "drained"):
        assert exported[name] == given[name]


def test_it_gives_the_stored_areas_and_flows(old, new):
    def flows(dock):
        """The multivariable sets have been shown since the location gives their climate factor."""
        methods = (peaks for title, peaks in shown_flows(dock).items() if "multi" not in title)
        return sorted(pair for method in methods for pair in method.items())

    for name, dock in old["docks"].items():
        assert value(new["docks"][name], "area_ac") == approx(value(dock, "area_ac"))
        assert len(flows(dock)) >= 8
        found = flows(new["docks"][name])
        assert len(found) == len(flows(dock))
        # Creek's Tc is measured, and its channel is now timed in parts. Hollow's is typed.
        kept = (
            peaks
            for title, peaks in shown_flows(dock).items()
            if name == "Hollow" or "regression" in title
        )
        assert [p for peaks in kept for p in peaks.items() if approx(p) not in found] == []
