"""Flows that are kept from one click to the next are those that a fresh run gives."""

import pandas
import pytest

from peakshed.model.cache import Cache
from peakshed.pipeline import execute
from peakshed.writers.tables import result_table
from tests.support import SAMPLE
from tests.support.valleys import FLOORS, ground, write_dem

WEST, MIDDLE, EAST = ({"x": x, "y": 502.5} for x in FLOORS)
BELOW = {"x": FLOORS[0], "y": 102.5}
SEGMENTS = "outlet_id,type,length_ft,velocity_ft_s\nWest,channel,900,2\nEast,channel,600,2\n"


@pytest.fixture
def click(tmp_path):
    """Runs a study as QGIS does, checks it against a fresh run, and names the outlets computed."""
    settings = {"dem": write_dem(tmp_path, ground()), "engine": "native", "report": False}
    settings |= {"rainfall": SAMPLE / "rainfall_illustrative.csv", "return_periods": [10, 100]}
    settings["set"] = {"curve_number": 70, "runoff_c": 0.3}
    cache, earlier = Cache(resident=True), []

    def run(outlets, **tables):
        given = settings | {
            "outlets": pandas.DataFrame([{"id": n} | v for n, v in outlets.items()])
        }
        for name, text in tables.items():
            given[name] = file = tmp_path / f"{name}.csv"
            if not file.exists():
                file.write_text(text)
        kept, fresh = execute("run", given, cache=cache), execute("run", given)
        for table in ("peaks", "messages", "routing", "changes"):
            assert result_table(kept, table).rows == result_table(fresh, table).rows
        computed = [o.id for o in kept.outlets if not any(o is old for old in earlier)]
        earlier.extend(kept.outlets)
        return " ".join(computed)

    return run


def test_only_the_outlets_nested_with_a_change_are_computed(click):
    tables = {"scenarios": "scenario,outlet_id,curve_number\nbuilt,West,90\n"}
    assert click({"West": WEST}, **tables) == "West"
    assert click({"West": WEST, "East": EAST}, **tables) == "East"
    assert click({"West": WEST, "East": EAST, "Below": BELOW}, **tables) == "West Below"
    assert click({"West": WEST, "East": EAST | {"tc_min": 5}, "Below": BELOW}, **tables) == "East"


def test_both_ends_of_a_diversion_are_computed_together(click):
    west = WEST | {"diversion_to_id": "East", "diversion_pct": 50}
    click({"West": WEST, "East": EAST, "Middle": MIDDLE})
    assert click({"West": west, "East": EAST, "Middle": MIDDLE}) == "West East"
    assert click({"West": WEST, "East": EAST, "Middle": MIDDLE}) == "West East"


def test_a_warning_of_another_outlets_row_goes_when_that_outlet_comes(click):
    click({"West": WEST}, segments=SEGMENTS)
    click({"West": WEST, "East": EAST}, segments=SEGMENTS)
    assert click({"West": WEST, "East": EAST, "Middle": MIDDLE}, segments=SEGMENTS) == "Middle"
