"""Before and after: each scenario beside the existing conditions, by one and the same method."""

from contextlib import suppress
from typing import Any

from hydrology_core.errors import HydrologyError
from hydrology_core.methods.estimates import Estimate
from hydrology_core.methods.nrcs_uh import rain_name
from hydrology_core.model.basin import EXISTING
from hydrology_core.rainfall.storms import duration_text
from hydrology_core.routing.storage import storage_estimate_ac_ft
from hydrology_core.runoff.curve_number import runoff_depth_in
from hydrology_core.units import AC_PER_MI2, MIN_PER_DAY
from peakshed.flows.routing import ROUTED, ROUTED_INFLOW
from peakshed.model.outlet import Outlet

_BLIND_TO_COVER = ("regression", "gage", "inman")

Pair = tuple[Estimate, Estimate]


def change_rows(outlet: Outlet) -> list[dict[str, Any]]:
    return [
        _row(outlet, name, period)
        for name in (() if outlet.failed else outlet.scenarios)
        for period in sorted({item.return_period_yr for item in outlet.estimates})
    ]


def warn_of_new_method(existing: Outlet, changed: Outlet) -> None:
    """Development can move a basin into the range of a method that gives less."""
    before = {item.return_period_yr: item for item in existing.estimates if item.recommended}
    for item in changed.estimates:
        old = before.get(item.return_period_yr) if item.recommended else None
        lower = old and _value(item, "peak_cfs") < _value(old, "peak_cfs")
        if old and lower and old.method.label != item.method.label:
            changed.basin.warn(
                f"The recommended method changes from {old.method.label} to {item.method.label}, "
                "and gives a lower flow than the existing one in some storms. changes.csv compares "
                "the two by one method."
            )


def _row(outlet: Outlet, scenario: str, period: float) -> dict[str, Any]:
    other = outlet.scenarios[scenario]
    row: dict[str, Any] = {"outlet_id": outlet.id, "scenario": scenario, "return_period_yr": period}
    for name, change in (("curve_number", "curve_number_change"), ("tc_min", "tc_change_min")):
        old, new = outlet.basin.optional(name), other.basin.optional(name)
        row |= {f"existing_{name}": old, name: new}
        row[change] = None if old is None or new is None else round(new - old, 6)
    before, after = (_made(outlet, name, period) for name in (EXISTING, scenario))
    pairs = {key: (before[key], after[key]) for key in before if key in after}
    if any("controlled_pct" in item.basin.values for item in (outlet, other)):
        pair, why = _of(pairs, ROUTED), "Routed, because of a pond or diversion."
    else:
        pair, why = _preferred(pairs)
    if pair is None:
        return row | {"notes": "No flows can be compared. See this outlet's warnings."}
    method, notes = pair[0].method, [why]
    if not all(item.in_range for item in pair):
        notes.append("The method is out of its range.")
    row |= {"method": method.name, "equation": method.equation}
    row |= _change("peak_cfs", "peak_change_pct", *(_value(item, "peak_cfs") for item in pair))
    if method.name == ROUTED and (inflow := after.get((ROUTED_INFLOW, method.equation))):
        row["unrouted_peak_cfs"] = _value(inflow, "peak_cfs")
    runoff: Pair | None = pair
    if not _has_volume(pair[0]) and (runoff := _of(pairs, "nrcs_uh")):
        notes.append("The volumes and the storage are by nrcs_uh.")
    if runoff and len({_duration_min(item) for item in runoff}) > 1:
        row |= _volumes_in_one_storm(runoff[1], _of(pairs, "nrcs_uh"))
        duration = duration_text(_duration_min(runoff[1]))
        notes.append(f"The critical storms differ, so both volumes are the runoff in {duration}.")
    elif runoff:
        old, new = (_value(item, "volume_ac_ft") for item in runoff)
        row |= _change("volume_ac_ft", "volume_change_pct", old, new)
        unheld = row.get("unrouted_peak_cfs", _value(runoff[1], "peak_cfs"))
        with suppress(HydrologyError):  # TR-55 has no curve for this storm or this ratio
            row["storage_estimate_ac_ft"] = storage_estimate_ac_ft(
                unheld, _value(runoff[0], "peak_cfs"), new, storm=runoff[0].method.equation
            )
    return row | {"notes": " ".join(notes)}


def _made(outlet: Outlet, scenario: str, period: float) -> dict[tuple[str, str], Estimate]:
    return {
        (item.method.name, item.method.equation): item
        for item in outlet.estimates
        if item.calculation and item.scenario == scenario and item.return_period_yr == period
    }


def _of(pairs: dict[tuple[str, str], Pair], name: str) -> Pair | None:
    return next((pair for key, pair in pairs.items() if key[0] == name), None)


def _preferred(pairs: dict[tuple[str, str], Pair]) -> tuple[Pair | None, str]:
    """A change of method between the two would pass for an effect of the development."""
    recommended = [pair for pair in pairs.values() if pair[0].recommended and pair[1].recommended]
    if recommended and recommended[0][0].method.name not in _BLIND_TO_COVER:
        return recommended[0], "It is the recommended method in both."
    if pair := _of(pairs, "nrcs_uh"):
        cause = "takes no curve number" if recommended else "is not the same in both"
        return pair, f"The recommended method {cause}, so this one is compared."
    ranked = sorted(
        pairs.values(), key=lambda two: (not two[1].recommended, not two[0].recommended)
    )
    return next(iter(ranked), None), "It is a method that gives a flow in both."


def _duration_min(item: Estimate) -> float:
    assert item.calculation is not None
    return item.calculation.working.get("storm_duration_min", MIN_PER_DAY)


def _volumes_in_one_storm(after: Estimate, lumped: Pair | None) -> dict[str, float | None]:
    """Otherwise the change would be mostly that of the storm."""
    if lumped is None:
        return {}
    rain, volumes = _value(after, rain_name(_duration_min(after))), []
    for item in lumped:
        number, abstraction = _value(item, "curve_number"), _value(item, "initial_abstraction_in")
        depth = runoff_depth_in(rain, number, initial_abstraction_in=abstraction)
        volumes.append(depth * _value(item, "area_mi2") * AC_PER_MI2 / 12)
    return _change("volume_ac_ft", "volume_change_pct", *volumes)


def _has_volume(item: Estimate) -> bool:
    return item.calculation is not None and "volume_ac_ft" in item.calculation.working


def _value(item: Estimate, name: str) -> float:
    assert item.calculation is not None
    return item.calculation.peak_cfs if name == "peak_cfs" else item.calculation.working[name]


def _change(name: str, change: str, old: float, new: float) -> dict[str, float | None]:
    percent = round(100 * (new / old - 1), 6) if old else None
    return {f"existing_{name}": old, name: new, change: percent}
