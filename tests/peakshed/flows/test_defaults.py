"""The defaults that a reviewer would query: cropland, C, the storm for a short Tc, flat land."""

from itertools import product

import pytest
from pytest import approx

from hydrology_core.profiles.profile import built_in_profile, profile_from_data
from tests.support.designs import PROFILES, basin, cfs, peak, pond, said, study

UNMEASURED = {"curve_number": None, "runoff_c": None, "impervious_pct": None}
LOT = {"area_ac": 8, "curve_number": 93, "runoff_c": 0.8, "tc_min": 10}
NASHVILLE = {"profile": "nashville", "rainfall": None}


@pytest.mark.parametrize("profile", PROFILES)
def test_nlcd_classes_assume_no_conservation_works_and_name_their_practice(profile):
    classes = built_in_profile(profile).land_cover
    assert [classes["82"].curve_number(group) for group in "ABCD"] == [67, 78, 85, 89]  # TR-55 2-2b
    assert [classes["71"].curve_number(group) for group in "ABCD"] == [39, 61, 74, 80]  # and 2-2c
    assert all(row.practice for code, row in classes.items() if code.isdigit())


def test_the_results_name_the_practice_only_where_it_gave_the_curve_number():
    crops = {"outlet_id": "A", "cover": 82, "soil": "C", "area_pct": 100}
    results = study(UNMEASURED, subareas=[crops])
    assert basin(results).curve_number == 85
    assert "straight row" in said(results, "practices_assumed", "")
    assert not said(
        study(UNMEASURED, subareas=[crops | {"curve_number": 70}]), "practices_assumed", ""
    )
    own = {"extends": "tdot", "land_cover": {"82": {"cn_b": 71}}}
    assert profile_from_data(own).land_cover["82"].practice is None


@pytest.mark.parametrize("profile", PROFILES)
def test_development_never_lowers_c(profile):
    classes = built_in_profile(profile).land_cover
    for soil, slope in product("ABCD", (1, 4, 10)):
        c = {key: row.coefficient(soil, slope) for key, row in classes.items()}
        rural = max(c[key] for key in ("41", "42", "43", "52", "71", "81", "82"))
        assert rural <= c["21"] < c["22"] < c["23"] < c["24"], (soil, slope)
        assert all(c[key] >= rural for key in classes if key.startswith("lots_"))
        assert c["woods_good"] <= c["open_space_good"]


def test_nashvilles_storm_is_built_from_its_rainfall_for_a_short_tc():
    default, balanced = (study(LOT, **NASHVILLE, storm=name) for name in (None, "balanced"))
    flow = peak(default, "nrcs_uh").peak_cfs
    assert flow == peak(balanced, "nrcs_uh").peak_cfs
    assert flow == approx(peak(default, "rational").peak_cfs, rel=0.15)
    assert "At A," in said(default, "balanced_for_short_tc", "")


def test_an_outlets_storm_goes_by_its_own_network_and_scenarios_alone():
    slow = {"tc_min": 120, "local_tc_min": 100}
    rows = LOT | {"downstream_id": "B", "reach_time_min": 20}, slow, slow, slow
    paved = [{"scenario": "built", "outlet_id": "C", "tc_min": 30}]
    results = study(*rows, **NASHVILLE, scenarios=paved)
    storms = [peak(results, "nrcs_uh", name).equation for name in "ABCD"]
    assert storms == ["balanced", "balanced", "balanced", "nashville"]


def test_nashvilles_table_is_used_if_it_is_named_but_with_a_warning():
    results = study(LOT, **NASHVILLE, storm="nashville", ponds=pond(area_ac=0.3))
    assert peak(results, "routed").equation == "nashville" and said(results, "storm_too_light")


@pytest.mark.parametrize(("profile", "factor"), [("fdot", 256), ("indot", 284)])
def test_flat_land_is_warned_with_the_flow_at_a_lower_peak_rate_factor(profile, factor):
    flat = {"area_ac": 700, "basin_slope_pct": 0.2, "tc_min": 150, "region": "A"}
    rows = flat, flat | {"peak_rate_factor": factor}, flat | {"basin_slope_pct": 2}
    results = study(*rows, flat | {"area_ac": 50}, profile=profile)
    usual, lower, *_ = results.basins.design_peak_cfs
    text = said(results, "flat_land_factor")
    assert f"{cfs(usual)} at 484" in text and f"{cfs(lower)} at {factor}" in text
    assert not any(said(results, "flat_land_factor", name) for name in "BCD")
