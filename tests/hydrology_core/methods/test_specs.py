"""A method is declared once, and has plain titles."""

import subprocess
import sys
from pathlib import Path

import pytest

from hydrology_core import published
from hydrology_core.messages import Message
from hydrology_core.methods.design_storm import Options
from hydrology_core.methods.estimates import estimate_each
from hydrology_core.methods.registry import site_methods
from hydrology_core.methods.site import Site
from hydrology_core.model.basin import Basin
from hydrology_core.model.calculation import METHODS, Calculation, Method
from hydrology_core.model.rules import MethodRules
from hydrology_core.profiles.profile import profile_from_data
from hydrology_core.rainfall.storms import design_storm


def titles(data):
    basin = Basin()
    basin.put("area_ac", 500.0)
    basin.put("impervious_pct", 30.0)
    site = Site(basin, profile_from_data(data))
    methods = site_methods(site, Options(design_storm("type-ii")))
    return {method.label: (method.title, method.short_title) for method in methods}


def test_a_profile_can_be_read_before_any_method_is_imported():
    code = "from hydrology_core.profiles.profile import built_in_profile\n"
    code += "print(*built_in_profile('fdot').method_names)"
    root = Path(published.__file__).parents[1]
    names = subprocess.check_output([sys.executable, "-c", code], text=True, cwd=root).split()
    assert names == ["rational", "nrcs_uh", "modified_rational", "routed", "regression", "gage"]


def test_short_titles_are_distinct_and_never_ids():
    files = [published.load(f"regressions/{name}") for name in published.names("regressions")]
    sets = [file["short_title"] for file in files]
    short = [spec.short_title for spec in METHODS.values()] + sets
    assert len(set(short)) == len(short)
    assert all(title[:1].isupper() and "_" not in title and len(title) <= 20 for title in short)
    found = titles({"extends": "tdot"})
    assert found["rational"] == ("Rational method", "Rational")
    assert found["regression tn_urban_1984"][1] == "TN urban 1984"


@pytest.mark.parametrize(
    ("name", "title", "expected"),
    [
        ("hill_county", "Hill equations", "Hill equations"),
        ("hill_county", " ", "Hill county regression"),
        ("tn_urban_1984", "Our refit", "Our refit"),
    ],
)
def test_a_users_own_set_has_plain_titles(name, title, expected):
    own = {"title": title, "citation": "Hill County", "variables": ["area_mi2"]}
    own["equations"] = [{"coefficients": {10: [300, 0.7]}}]
    data = {"extends": "generic", "regression_sets": {name: own}}
    data["methods"] = {"regression": {name: {"source": "Hill County"}}}
    assert titles(data)[f"regression {name}"] == (expected, expected)


def test_a_limit_on_the_working_is_checked_in_each_storm():
    rules = MethodRules(source="", limits={"runoff_in": {"max": 5}})
    method = Method(
        METHODS["nrcs_uh"], "", rules, lambda years: Calculation(years, "", {"runoff_in": years})
    )
    assert [item.breaches for item in estimate_each(method, Basin(), [2, 10, 25])] == [
        [],
        [Message("above_limit", name="runoff_in", value=10, bound=5)],
        [Message("above_limit", name="runoff_in", value=25, bound=5)],
    ]
