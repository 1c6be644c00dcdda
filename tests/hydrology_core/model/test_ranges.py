"""Basins share how they stand in a range, so none may get what was found for another."""

import math
import random

import pytest

from hydrology_core.errors import HydrologyError
from hydrology_core.methods.estimates import estimate_each
from hydrology_core.model.basin import Basin
from hydrology_core.model.calculation import Calculation, Method, every_method
from hydrology_core.model.limits import Limit
from hydrology_core.model.rules import MethodRules

RULES = MethodRules(
    source="",
    limits={
        "area_ac": {"min": 10, "below": 100},
        "county": {"none_of": ["Shelby"]},
        "runoff_in": {"max": 5, "ours": "caution"},
    },
    cases=[{"when": {"impervious_pct": {"above": 10}}, "limits": {"area_ac": {"max": 50}}}],
    notes=[{"when": {"region_count": {"one_of": ["2"]}}, "text": "Two regions."}],
)
FITTED = {"slope_ft_ft": Limit(min=0.01), "area_ac": Limit(min=20)}


def estimates(values, workings, rules=RULES):
    def calculate(period):
        return Calculation(period, "", workings[period])

    method = Method(every_method()["regression"], "", rules, calculate, FITTED)
    return estimate_each(method, Basin(values), list(workings))


def quoted(clauses):
    own = (said.values.get("breach", said) for said in clauses)
    return {said.values["name"]: said.values["value"] for said in own}


def test_each_basin_and_storm_is_judged_by_its_own_values():
    draw = random.Random(1)
    choices = {
        "area_ac": [5.0, 7.0, 10.0, 50.0, 70.0, 100.0, 300.0],
        "county": ["Shelby", "Knox"],
        "impervious_pct": [10.0, 40.0],
        "slope_ft_ft": [0.001, 0.002, 0.01],
    }
    for _ in range(400):
        values = {name: draw.choice(some) for name, some in choices.items() if draw.random() < 0.8}
        workings = {
            period: {"runoff_in": draw.choice([1.0, 6.0, 7.0]), "region_count": draw.choice([1, 2])}
            for period in (2, 10, 100)
        }
        area, out = values.get("area_ac"), {}
        if area and (area > 50 if values.get("impervious_pct") == 40 else not 10 <= area < 100):
            out["area_ac"] = area
        if values.get("county") == "Shelby":
            out["county"] = "Shelby"
        if values.get("slope_ft_ft", 1) < 0.01:
            out["slope_ft_ft"] = values["slope_ft_ft"]
        unfitted = {"area_ac": area} if area and area < 20 and not out else {}
        for item, working in zip(estimates(values, workings), workings.values(), strict=True):
            runoff = working["runoff_in"]
            unchecked = {
                said.values["name"] for said in item.notes if said.code == "limit_unchecked"
            }
            assert quoted(item.breaches) == out
            assert quoted(item.unfitted) == unfitted
            assert quoted(item.cautions) == ({"runoff_in": runoff} if runoff > 5 else {})
            assert unchecked == {"area_ac", "slope_ft_ft"} - values.keys()
            assert (RULES.notes[0].message in item.notes) == (working["region_count"] == 2)


def test_a_value_that_is_no_number_is_out_of_range_and_not_merely_unknown():
    working = {2: {"runoff_in": 1.0}}
    assert estimates({}, working)[0].in_range
    assert not estimates({"area_ac": math.nan}, working)[0].in_range


def test_a_profile_that_bounds_a_text_is_refused_each_time():
    rules = MethodRules(source="", limits={"county": {"max": 3}})
    for _ in range(2):
        with pytest.raises(HydrologyError, match="compares the text 'Knox' with a number"):
            estimates({"county": "Knox"}, {2: {}}, rules)
