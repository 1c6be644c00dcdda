"""The checks on the finished flows. Each gives both numbers, and is silent on a sound design."""

import pytest

from tests.support.designs import basin, cfs, peak, pond, said, study

CHECKS = ("methods_disagree", "flow_falls_downstream", "development_lowers_flow")
CHECKS += ("urban_below_rural", "near_method_limit")
LINK = {"reach_time_min": 3, "local_tc_min": 15, "region": 2}


def has_both(text, *flows):
    return all(cfs(flow) in text for flow in flows)


def test_a_sound_design_passes_every_check():
    upper = {"downstream_id": "B", "reach_time_min": 15}
    lower = {"area_ac": 1500, "tc_min": 70, "local_tc_min": 50}
    results = study(upper, lower, scenarios=[{"scenario": "built", "curve_number": 76}])
    assert not set(results.messages.code) & set(CHECKS)


def test_methods_in_range_that_differ_twofold_in_the_design_storm():
    results = study({"curve_number": 88, "tc_min": 30})
    own, other = (peak(results, name).peak_cfs for name in ("recommended", "nrcs_uh"))
    text = said(results, "methods_disagree")
    assert other > 2 * own and has_both(text, own, other) and "50-year" in text
    assert "Rational" not in text  # it is out of range


def test_methods_are_compared_after_the_network_has_replaced_an_estimate():
    upper = {"area_ac": 500, "curve_number": 90, "tc_min": 20, "downstream_id": "B"}
    lower = {"curve_number": 90, "tc_min": 20, "local_tc_min": 20}
    results = study(upper | {"reach_time_min": 120}, lower)
    tabular, alone = (
        peak(one, "tr55_tabular", name) for one, name in ((results, "B"), (study(lower), "A"))
    )
    assert tabular.peak_cfs < 0.7 * alone.peak_cfs
    assert cfs(alone.peak_cfs) not in said(results, "methods_disagree", "B")


def test_the_flow_falls_downstream_even_past_an_outlet_between():
    sizes = [(260, "B"), (330, "C"), (360, None)]
    results = study(*(LINK | {"area_ac": a, "downstream_id": to, "tc_min": 35} for a, to in sizes))
    upper, *lower = results.basins.design_peak_cfs
    for name, flow in zip("BC", lower, strict=True):
        assert has_both(said(results, "flow_falls_downstream", name), upper, flow)
    assert not said(results, "flow_falls_downstream")


@pytest.mark.parametrize("at", "AB")
def test_a_fall_at_or_below_a_pond_is_expected(at):
    rows = LINK | {"downstream_id": "B"}, LINK | {"area_ac": 950}
    results = study(*rows, ponds=pond(at))
    assert "flow_falls_downstream" not in set(results.messages.code)


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ({"area_ac": 150, "region": 2, "tc_min": 20}, {"impervious_pct": 14, "curve_number": 77}),
        ({"area_ac": 30}, {"curve_number": 80, "runoff_c": 0.25}),
    ],
)
def test_development_that_lowers_the_flow(before, after):
    results = study(before, scenarios=[{"scenario": "built", **after}])
    flows = (peak(results, "recommended", scenario=name).peak_cfs for name in ("existing", "built"))
    assert has_both(said(results, "development_lowers_flow"), *flows)


def test_a_fall_by_a_new_pond_or_by_planting_is_not_development():
    built, wooded = {"scenario": "built", "runoff_c": 0.6}, {"scenario": "wooded", "runoff_c": 0.2}
    results = study({"area_ac": 30}, scenarios=[built, wooded], ponds=pond(scenario="built"))
    assert not said(results, "development_lowers_flow")


@pytest.mark.parametrize(
    ("profile", "row", "rural"),
    [
        ("tdot", {"impervious_pct": 13}, "tn_rural_2003"),
        ("tdot", {"impervious_pct": 13, "edition": "current"}, "tn_rural_2025"),
        ("usgs", {"impervious_pct": 13}, "usgs_rural"),
    ],
)
def test_an_urban_flow_below_the_rural_one(profile, row, rural):
    results = study(row, profile=profile)
    flows = basin(results).design_peak_cfs, peak(results, rural).peak_cfs
    assert has_both(said(results, "urban_below_rural"), *flows)
    assert not said(study(row | {"impervious_pct": 60}, profile=profile), "urban_below_rural")


@pytest.mark.parametrize(
    ("profile", "name", "limit", "row"),
    [
        ("generic", "area_ac", 200, {"runoff_c": 0.2}),
        ("tdot", "area_ac", 100, {"runoff_c": 0.2}),
        ("tdot", "area_ac", 300.8, {"region": 2, "tc_min": 25}),
        ("tdot", "impervious_pct", 10, {}),
        ("nashville", "tc_min", 30, {"area_ac": 60, "runoff_c": 0.15}),
        ("indot", "area_ac", 200, {"runoff_c": 0.6}),
        ("indot", "impervious_pct", 10, {"area_ac": 150, "runoff_c": 0.6}),
        ("fdot", "area_ac", 600, {"runoff_c": 0.1}),
        ("usgs", "area_ac", 200, {"usgs_region": 4, "runoff_c": 0.2}),
    ],
)
def test_both_sides_of_a_limit_are_warned_and_a_basin_far_from_it_is_not(profile, name, limit, row):
    rows = (row | {name: limit * share} for share in (0.99, 1.01, 0.7))
    results = study(*rows, profile=profile)
    below, above, _ = results.basins.itertuples()
    assert below.design_method != above.design_method
    for own, other in ((below, above), (above, below)):
        text = said(results, "near_method_limit", own.outlet_id)
        across = float(text.partition("past the limit ")[2].partition(" ")[0].replace(",", ""))
        assert cfs(own.design_peak_cfs) in text
        assert across == pytest.approx(other.design_peak_cfs, rel=0.02)
    assert not said(results, "near_method_limit", "C")


def test_a_limit_at_which_the_flow_hardly_changes_is_not_warned_of():
    first = study({"area_ac": 100})
    matching = 0.35 * peak(first, "tr55_graphical").peak_cfs / peak(first, "rational").peak_cfs
    results = study(*({"area_ac": area, "runoff_c": matching} for area in (99, 101)))
    assert results.basins.design_method.tolist() == ["rational", "tr55_graphical"]
    assert "near_method_limit" not in set(results.messages.code)
