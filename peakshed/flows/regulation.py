"""The manual's choice of method at an outlet that has ponds or diversions at or above it."""

from collections.abc import Sequence
from typing import NamedTuple

from hydrology_core.methods.estimates import Estimate
from hydrology_core.methods.gage import GAGE
from hydrology_core.methods.routed import ROUTED, ROUTED_INFLOW
from hydrology_core.methods.selection import is_detention
from hydrology_core.methods.site import Site
from hydrology_core.model.design_rules import StorageRules
from peakshed.model.design import Works
from peakshed.model.document import Basis
from peakshed.model.messages import Message

_LEAST_CHANGE_PCT = 1
_WORTH_A_WARNING_PCT = 10


class Verdict(NamedTuple):
    """The estimate that is taken for one return period and why, or why there is none.

    `is_regulated` is whether ponds or diversions control the flow that is designed for.
    """

    estimate: Estimate | None
    reason: Message
    basis: Basis = "manual"
    is_regulated: bool = False


def manual_verdicts(
    site: Site, works: Works | None, estimates: Sequence[Estimate]
) -> dict[float, Verdict]:
    """Give the manual's choice for each return period, allowing for ponds and diversions."""
    basis: Basis = "detention" if is_detention(site.basin, site.profile) else "manual"
    found = {p: Verdict(site.recommended.get(p), why, basis) for p, why in site.reasons.items()}
    if works is None:
        return found
    for period, alone in found.items():
        own = [item for item in estimates if item.return_period_yr == period]
        decide = _at_detention if basis == "detention" else _below_works
        verdict = found[period] = decide(site, works, alone, period, own)
        if verdict.is_regulated:
            works.controlled_periods.add(period)
            _rule_out(own, site.profile.storage, works)
    return found


def _below_works(
    site: Site, works: Works, alone: Verdict, period: float, estimates: Sequence[Estimate]
) -> Verdict:
    """Take the routed flow if the works control the basin. A gage has measured their effect."""
    rules, routed = site.profile.storage, _by_name(estimates, ROUTED.name)
    flow = routed.calculation if routed and routed.in_range else None
    change = _change_pct(flow.peak_cfs, works, period) if flow else None
    holds_most = works.area_pct >= rules.area_pct
    if change is None:
        controls = holds_most and ROUTED.name in site.profile.methods.offered
        if not controls and (works.area_pct >= _WORTH_A_WARNING_PCT or works.is_fed):
            site.basin.warn(Message("storage_not_allowed_for", works=works.names))
    else:
        controls = change >= rules.change_pct or (holds_most and change >= _LEAST_CHANGE_PCT)
    if not controls:
        return alone
    by = alone.estimate and alone.estimate.method
    if by and by.spec == GAGE and by.equation == "station":
        site.basin.warn(Message("gage_below_storage", works=works.names))
        return alone
    reason = Message("manual_reason", text=rules.reason)
    if not flow:
        return Verdict(None, _cannot_route(reason, routed), "storage", True)
    test = {"change_pct": rules.change_pct, "area_pct": rules.area_pct}
    return Verdict(routed, Message("storage_controls", reason=reason, **test), "storage", True)


def _at_detention(
    site: Site, works: Works, alone: Verdict, period: float, estimates: Sequence[Estimate]
) -> Verdict:
    """Take the inflow to the pond, in the storm that gives the highest one if that is known."""
    routed = _by_name(estimates, ROUTED.name)
    inflow = _by_name(estimates, ROUTED_INFLOW.name) if works.at_outlet else routed
    reason = Message("manual_reason", text=site.profile.detention.reason)
    if not inflow or not inflow.calculation:
        if not works.upstream:
            return alone
        if (lack := _below_works(site, works, alone, period, [])).is_regulated and routed:
            return lack._replace(reason=_cannot_route(reason, routed), basis="detention")
        return alone
    peak = inflow.calculation.peak_cfs
    higher = (note.values["inflow_cfs"] for note in inflow.notes if note.code == "higher_inflow")
    highest = max(higher, default=peak)
    change = _change_pct(highest, works, period) if works.upstream else None
    is_regulated = change is not None and change >= site.profile.storage.change_pct
    if highest > peak and alone.estimate and not is_regulated:
        return alone
    if highest > peak * (1 + _WORTH_A_WARNING_PCT / 100) and period in site.periods:
        site.basin.warn(Message("inflow_not_highest"))
    return Verdict(inflow, reason, "detention", is_regulated)


def _by_name(estimates: Sequence[Estimate], name: str) -> Estimate | None:
    return next((item for item in estimates if item.method.name == name), None)


def _change_pct(peak_cfs: float, works: Works, period: float) -> float | None:
    """Find how far the works move a routed peak, up or down."""
    if (bare := works.unregulated_cfs.get(period)) is None:
        return None
    return 100 * abs(peak_cfs / bare - 1) if bare else 100.0 * (peak_cfs > 0)


def _cannot_route(reason: Message, routed: Estimate | None) -> Message:
    gap = Message("method_needs", method=ROUTED.title, needs=Message("not_requested"))
    if routed and routed.needs:
        gap = Message("method_needs", method=ROUTED.title, needs=routed.needs)
    elif routed:
        gap = Message("method_out_of_range", method=ROUTED.title, breaches=tuple(routed.breaches))
    return Message("cannot_route", reason=reason, gap=gap)


def _rule_out(estimates: Sequence[Estimate], rules: StorageRules, works: Works) -> None:
    breach = Message("controlled_by", name="controlled_pct", works=works.names)
    for item in estimates:
        if item.method.name in rules.rules_out:
            item.breaches = [*item.breaches, breach]  # the list is shared with other periods
            kept = (note for note in item.notes if note.code != "ignores_storage")
            item.notes = [Message("out_of_range", breach=breach), *kept]
