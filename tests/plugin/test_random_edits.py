"""Seeded sequences of edits in real QGIS. inside_window_random.py compares each with the CLI."""

import pytest


@pytest.mark.window("random_edits")
def test_the_panel_and_the_map_give_the_clis_results_after_any_edits(seen):
    for played in seen["sequences"]:
        assert not played["faults"], "\n".join([*played["steps"], *played["faults"]])
    assert sum(played["compared"] for played in seen["sequences"]) > 100
