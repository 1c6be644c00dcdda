"""Before and after: each scenario beside the existing conditions, by one and the same method."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from hydrology_core.errors import HydrologyError
from hydrology_core.methods.nrcs_uh import NRCS_UH, rain_name
from hydrology_core.methods.routed import ROUTED, ROUTED_INFLOW
from hydrology_core.model.basin import EXISTING
from hydrology_core.model.calculation import Method
from hydrology_core.model.limits import Value
from hydrology_core.rainfall.storms import duration_text
from hydrology_core.routing.storage import storage_estimate_ac_ft
from hydrology_core.runoff.curve_number import runoff_depth_in
from hydrology_core.units import AC_PER_MI2, MIN_PER_DAY
from peakshed.model.messages import Message
from peakshed.model.outlet import Outlet

ChangeRow = dict[str, Value | Message | None]
_CHANGES = ("curve_number_change", "tc_change_min", "peak_change_pct")


class _Flow(NamedTuple):
    """An estimate that has a result."""

    method: Method
    peak_cfs: float
    working: dict[str, float]
    in_range: bool
    recommended: bool

    @property
    def duration_min(self) -> float:
        return self.working.get("storm_duration_min", MIN_PER_DAY)


_Pair = tuple[_Flow, _Flow]  # existing, and changed


def change_rows(outlet: Outlet) -> list[dict[str, Any]]:
    """Make an outlet's rows of changes.csv."""
    return [
        change_row(outlet, name, period)
        for name in (() if outlet.failed else outlet.scenarios)
        for period in sorted({item.return_period_yr for item in outlet.estimates})
    ]


def is_change(row: Mapping[str, Any]) -> bool:
    """Test whether a row compares two flows, and finds a difference."""
    return "method" in row and any(row.get(name) for name in _CHANGES)


def has_changes(outlet: Outlet) -> bool:
    return any(map(is_change, change_rows(outlet)))


def change_row(outlet: Outlet, scenario: str, period: float) -> ChangeRow:
    """Compare a scenario with the existing conditions in one storm."""
    other = outlet.scenarios[scenario]
    row: ChangeRow = {"outlet_id": outlet.id, "scenario": scenario, "return_period_yr": period}
    for name, change in (("curve_number", "curve_number_change"), ("tc_min", "tc_change_min")):
        old, new = outlet.basin.optional(name), other.basin.optional(name)
        row |= {f"existing_{name}": old, name: new}
        row[change] = None if old is None or new is None else round(new - old, 6)
    before, after = (_flows(outlet, name, period) for name in (EXISTING, scenario))
    pairs = {
        label: (flow, after[label])
        for label, flow in before.items()
        if label in after and after[label].method.equation == flow.method.equation
    }
    if any("controlled_pct" in item.basin.values for item in (outlet, other)):
        pair, why = pairs.get(ROUTED.name), Message("compared_routed")
    elif outlet.is_calibrated:
        pair, why = pairs.get(ROUTED.name), Message("compared_calibrated")
    else:
        pair, why = _preferred(pairs)
    if pair is None:
        return row | {"notes": Message("nothing_to_compare")}
    method, unrouted_cfs, notes = pair[0].method, pair[1].peak_cfs, [why]
    if not all(flow.in_range for flow in pair):
        notes.append(Message("compared_out_of_range"))
    row |= {"method": method.name, "equation": method.equation}
    row |= _change("peak_cfs", "peak_change_pct", *(flow.peak_cfs for flow in pair))
    if method.name == ROUTED.name and (inflow := after.get(ROUTED_INFLOW.name)):
        row["unrouted_peak_cfs"] = unrouted_cfs = inflow.peak_cfs
    lumped = pairs.get(NRCS_UH.name)
    if "volume_ac_ft" not in pair[0].working and (pair := lumped):
        notes.append(Message("volumes_by_unit_hydrograph"))
        unrouted_cfs = pair[1].peak_cfs
    if pair and pair[0].duration_min != pair[1].duration_min:
        row |= _volumes_in_one_storm(pair[1], lumped) if lumped else {}
        duration = duration_text(pair[1].duration_min)
        notes.append(Message("volumes_in_one_storm", duration=duration))
    elif pair:
        old, new = (flow.working["volume_ac_ft"] for flow in pair)
        row |= _change("volume_ac_ft", "volume_change_pct", old, new)
        with suppress(HydrologyError):  # TR-55 has no curve for this storm or this ratio
            row["storage_estimate_ac_ft"] = storage_estimate_ac_ft(
                unrouted_cfs, pair[0].peak_cfs, new, storm=pair[0].method.equation
            )
    return row | {"notes": Message("sentences", sentences=tuple(notes))}


def _flows(outlet: Outlet, scenario: str, period: float) -> dict[str, _Flow]:
    """Gather the results of one scenario and return period, by the label of the method."""
    return {
        item.method.label: _Flow(
            item.method, done.peak_cfs, done.working, item.in_range, item.recommended
        )
        for item in outlet.estimates
        if item.scenario == scenario and item.return_period_yr == period
        if (done := item.calculation)
    }


def _preferred(pairs: dict[str, _Pair]) -> tuple[_Pair | None, Message]:
    """Choose one method for both: a change of method would pass for an effect of development."""
    recommended = [pair for pair in pairs.values() if pair[0].recommended and pair[1].recommended]
    if recommended and not recommended[0][0].method.spec.blind_to_cover:
        return recommended[0], Message("compared_recommended")
    if pair := pairs.get(NRCS_UH.name):
        return pair, Message("compared_for_cover" if recommended else "compared_for_sameness")
    ranked = sorted(pairs.values(), key=lambda two: (-two[1].recommended, -two[0].recommended))
    return next(iter(ranked), None), Message("compared_available")


def _volumes_in_one_storm(after: _Flow, lumped: _Pair) -> ChangeRow:
    """Compare the runoff in the scenario's critical storm, so that the storm itself is the same."""
    rain, volumes = after.working[rain_name(after.duration_min)], []
    for working in (flow.working for flow in lumped):
        number, abstraction = working["curve_number"], working["initial_abstraction_in"]
        depth = runoff_depth_in(rain, number, initial_abstraction_in=abstraction)
        volumes.append(depth * working["area_mi2"] * AC_PER_MI2 / 12)
    return _change("volume_ac_ft", "volume_change_pct", *volumes)


def _change(name: str, change: str, old: float, new: float) -> ChangeRow:
    percent = round(100 * (new / old - 1), 6) if old else None
    return {f"existing_{name}": old, name: new, change: percent}
