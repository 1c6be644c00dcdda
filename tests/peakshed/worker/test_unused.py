"""A value that the dock calls unused changes no flow, and the Tc's others do."""

import pandas as pd
import pytest

from peakshed.model.columns import COLUMNS
from peakshed.pipeline import execute
from peakshed.worker.unused import unused_values
from tests.support.designs import RAIN

PATH = {"sheet_length_ft": 100, "sheet_slope_ft_ft": 0.02, "sheet_n": 0.24}
PATH |= {"shallow_length_ft": 900, "shallow_slope_ft_ft": 0.03, "shallow_paved_pct": 20}
PATH |= {"channel_length_ft": 2000, "channel_slope_ft_ft": 0.01, "channel_n": 0.05}
PATH |= {"channel_drainage_ac": 40, "kerby_n": 0.4}
BASIN = {"area_ac": 80, "curve_number": 75, "runoff_c": 0.4, "basin_slope_pct": 5, "relief_ft": 90}
BASIN |= {"flow_length_ft": 3000, "flow_path_slope_ft_ft": 0.02, "pervious_curve_number": 70}
BASIN |= {"impervious_pct": 10, "perimeter_ft": 9000}
SURVEY = {"kind": "shallow", "length_ft": 3000, "slope_ft_ft": 0.02, "surface": "unpaved"}
STATES = {
    "measured": {},
    "typed Tc": {"tc_min": 30},
    "surveyed": {},
    "radius": {"channel_hydraulic_radius_ft": 1.5},
    "section": {"channel_width_ft": 6, "channel_depth_ft": 2},
    "no sheet flow": {"sheet_length_ft": 0},
    **{name: {"tc_method": name} for name in ("kirpich", "nrcs_lag", "kerby", "faa")},
}


@pytest.mark.parametrize("profile", ["generic", "tdot"])
@pytest.mark.parametrize("state", STATES)
def test_unused_values_are_those_that_change_no_flow(state, profile):
    held = BASIN | PATH | STATES[state]
    changed = [name for name, value in held.items() if value and COLUMNS[name].kind == "number"]
    rows = [held | {"id": name, name: 0.8 * held[name]} for name in changed] + [
        held | {"id": "as is"}
    ]
    settings = {"basins": pd.DataFrame(rows), "rainfall": RAIN, "profile": profile}
    if state == "surveyed":
        settings["segments"] = pd.DataFrame([SURVEY | {"outlet_id": row["id"]} for row in rows])
    run = execute("peaks", settings | {"return_periods": [10], "methods": ["rational", "nrcs_uh"]})
    *others, usual = run.outlets

    def peaks(outlet):
        return [item.calculation.peak_cfs for item in outlet.estimates]

    idle = {outlet.id for outlet in others if peaks(outlet) == peaks(usual)}
    unused = unused_values(usual, run.profile, "existing").keys() & changed
    assert unused <= idle
    assert (
        idle & {*PATH, "flow_path_slope_ft_ft", "pervious_curve_number", "perimeter_ft"} <= unused
    )


def test_a_value_is_unused_when_its_methods_are_not_run():
    basins = pd.DataFrame([BASIN | {"id": "A", "tc_min": 30}])
    run = execute("peaks", {"basins": basins, "rainfall": RAIN, "methods": ["rational"]})
    unused = unused_values(run.outlets[0], run.profile, "existing")
    assert unused.keys() & {"curve_number", "runoff_c", "tc_min", "area_ac"} == {"curve_number"}
