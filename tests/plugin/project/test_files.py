"""Outlets from a layer, exported studies and the report."""

from pathlib import Path

import pytest
from pytest import approx

from tests.plugin.dock_reading import assert_as_the_cli, value


@pytest.mark.window("imported_outlet")
def test_an_outlet_comes_from_a_table_with_its_override(seen, areas):
    assert value(seen["imported"], "area_ac") == approx(areas["Branch"])
    assert value(seen["imported"], "curve_number") == 72


@pytest.mark.window("overrides")
def test_the_cli_gives_the_docks_numbers_for_an_exported_override(seen):
    assert_as_the_cli(seen["overridden"], seen["exported"])


@pytest.mark.window("tools")
def test_the_cli_gives_the_docks_numbers_for_an_exported_culvert(seen):
    assert_as_the_cli(seen["culvert"], seen["exported"])


@pytest.mark.window("interruptions")
def test_the_report_opens_with_an_outlets_name_as_text(seen):
    assert "Culvert &lt;b&gt;" in Path(seen["report"]).read_text("utf-8")
