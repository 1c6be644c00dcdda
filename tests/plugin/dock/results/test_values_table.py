"""Typing over a basin's values."""

import pytest

from tests.plugin.dock_reading import is_blank, shown_flows, value

pytestmark = pytest.mark.window("overrides")


def test_an_impossible_value_is_refused_with_its_limit(seen):
    assert "at most 100" in seen["impossible"]["message"]
    assert seen["impossible"]["values"] == seen["before"]["values"]


def test_reset_brings_back_the_computed_value(seen):
    assert seen["reset"]["values"] == seen["before"]["values"]


def test_no_stale_flow_is_shown_during_the_run(seen):
    assert is_blank(seen["while it runs"])


def test_an_override_is_marked_with_the_value_it_replaced(seen):
    was = value(seen["before"], "curve_number")
    assert seen["overridden"]["values"]["curve_number"][::2] == ["85", f"yours; was {was:.1f}"]


def test_a_higher_curve_number_raises_the_recommended_flow(seen):
    [method] = seen["overridden"]["recommended"]
    before, after = (shown_flows(seen[name])[method][10] for name in ("before", "overridden"))
    assert after > 1.2 * before
