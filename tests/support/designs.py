"""Small studies for the tests of the design flow, and reading their results."""

import pandas as pd

import peakshed
from tests.support import SAMPLE

RAIN = SAMPLE / "rainfall_illustrative.csv"
PROFILES = ("generic", "tdot", "nashville", "indot", "fdot", "usgs")
PLACES = {
    "tdot": {"region": 3},
    "fdot": {"region": "B", "slope_10_85_ft_mi": 12, "lake_pct": 1},
    "usgs": {"state": "TN", "usgs_region": 3},
}
BASIN = {"area_ac": 900, "curve_number": 74, "runoff_c": 0.35, "tc_min": 55, "impervious_pct": 4}
BASIN |= {"design_return_period_yr": 50}


def study(*rows, profile="tdot", **settings):
    """`peaks` on some variants of one basin, named A, B and so on. None leaves a value out."""
    usual = BASIN | PLACES.get(profile, {})
    basins = [{"outlet_id": chr(65 + at)} | usual | row for at, row in enumerate(rows or [{}])]
    tables = {
        k: pd.DataFrame(v) for k, v in settings.items() if k in ("ponds", "scenarios", "subareas")
    }
    given = {"rainfall": RAIN, "return_periods": [10, 50]} | settings | tables
    return peakshed.peaks(pd.DataFrame(basins), profile=profile, **given)


def pond(outlet="A", area_ac=40, **more):
    """A pond with upright sides 20 ft high, and a 3 ft pipe."""
    row = {"outlet_id": outlet, "area_ac": area_ac, **more}
    return [row | {"stage_ft": 0, "orifice_diameter_in": 36}, row | {"stage_ft": 20}]


def basin(results, outlet="A"):
    return results.basins.set_index("outlet_id").loc[outlet]


def peak(results, method, outlet="A", period=50, scenario="existing"):
    """The row of an estimate. `method` may be a regression set, or `recommended`."""
    rows = results.peaks
    named = (
        rows.recommended
        if method == "recommended"
        else rows.method.eq(method) | rows.equation.eq(method)
    )
    own = rows.outlet_id.eq(outlet) & rows.return_period_yr.eq(period) & rows.scenario.eq(scenario)
    [row] = rows[named & own].itertuples()
    return row


def said(results, code, outlet="A"):
    """The text of an outlet's messages with a code."""
    rows = results.messages
    return " ".join(rows.text[rows.code.eq(code) & rows.outlet_id.eq(outlet)])


def cfs(flow):
    """A flow as a message gives it: to three figures."""
    return f"{float(f'{flow:.3g}'):,.0f} cfs" if flow >= 99.95 else f"{flow:#.3g} cfs"
