"""A reviewer's checks on the finished flows. They run last, and change no flow.

Each is made in an outlet's design storm, or with no such storm in the rarest.
"""

from collections.abc import Mapping, Sequence

from hydrology_core.methods.estimates import Estimate
from hydrology_core.methods.nrcs_uh import NRCS_UH
from hydrology_core.methods.routed import ROUTED, ROUTED_INFLOW
from hydrology_core.methods.selection import is_detention
from hydrology_core.methods.site import Site
from hydrology_core.model.basin import EXISTING, Basin
from peakshed.flows.peaks import Flows
from peakshed.flows.sensitivity import warn_of_flat_land, warn_of_near_limit
from peakshed.model.design import Flow
from peakshed.model.messages import Message
from peakshed.model.network import Tree
from peakshed.model.outlet import Outlet

REPEATED_CHECKS = ("methods_disagree", "near_method_limit", "flow_falls_downstream")
"""Those whose other numbers may differ a little from one scenario to the next."""
_TWOFOLD = 2
_FALLEN = 0.95  # of a flow that ought to have risen, so that the doubt is about 10 %
_RISEN = 1.10
_URBAN = ("impervious_pct", "urban_pct", "surroundings")
_TOO_URBAN = ("above_limit", "not_under_limit", "not_listed")
_DEVELOPMENT = ("impervious_pct", "curve_number", "runoff_c")
_Highest = dict[float, tuple[Flow, str]]
"""By return period, the highest flow upstream and its outlet."""


def check_flows(trees: Mapping[str, Tree], flows: Flows) -> None:
    """Warn on each outlet, in each scenario, of the checks that its flow fails."""
    for scenario, tree in trees.items():
        for outlet in tree.order:
            if outlet.failed or not (chosen := outlet.featured):
                continue
            site, period = flows.sites[id(outlet)], chosen.return_period_yr
            storm = [item for item in outlet.estimates if item.return_period_yr == period]
            _compare_methods(outlet, site, chosen, storm)
            _compare_with_rural(site, chosen, storm)
            warn_of_near_limit(site, chosen, storm, flows)
            warn_of_flat_land(site, chosen, flows)
            if scenario != EXISTING:
                _compare_with_existing(trees[EXISTING].by_id[outlet.id], outlet, chosen)
        if tree.below:
            _compare_along_streams(tree)


def _peak_cfs(estimate: Estimate) -> float:
    return estimate.calculation.peak_cfs if estimate.calculation else 0.0


def _compare_methods(
    outlet: Outlet, site: Site, chosen: Estimate, storm: Sequence[Estimate]
) -> None:
    """Name the methods in range that give over twice the flow, or under half of it."""
    peak, period, works = _peak_cfs(chosen), chosen.return_period_yr, outlet.works
    takes_inflow = works and works.at_outlet and is_detention(site.basin, site.profile)
    routed, others = ROUTED_INFLOW if takes_inflow else ROUTED, []
    for item in storm:
        if not item.calculation or item.breaches or item.cautions:
            continue
        other, spec = item.calculation.peak_cfs, item.method.spec
        if max(other, peak) <= _TWOFOLD * min(other, peak):
            continue
        is_blind = works is not None and period in works.controlled_periods
        is_peak = not (spec.inflow_only or spec.after_choice or is_blind)
        if spec.name == routed.name or is_peak:
            others.append(Message("flow_by", peak_cfs=other, method=item.method.title))
    if others:
        own = Message("flow_by", peak_cfs=peak, method=chosen.method.title)
        outlet.basin.warn(Message("methods_disagree", period=period, own=own, others=tuple(others)))


def _compare_with_rural(site: Site, chosen: Estimate, storm: Sequence[Estimate]) -> None:
    """Compare a regression with the manual's other one, if only development rules that out."""
    if not chosen.method.spec.has_sets:
        return
    for item in storm:
        if item is chosen or not item.breaches or not item.method.spec.has_sets:
            continue
        if _peak_cfs(chosen) < _FALLEN * _peak_cfs(item) and _is_rural_choice(site, item):
            urban, rural = (
                Message("flow_by", peak_cfs=_peak_cfs(one), method=one.method.title)
                for one in (chosen, item)
            )
            facts = {"period": chosen.return_period_yr, "name": item.method.short_title}
            site.basin.warn(Message("urban_below_rural", urban=urban, rural=rural, **facts))
            return


def _is_rural_choice(site: Site, item: Estimate) -> bool:
    broken = {part.values["name"]: part.code for part in item.breaches if "name" in part.values}
    if "area_mi2" in broken or not any(broken.get(name) in _TOO_URBAN for name in _URBAN):
        return False
    edition = site.basin.values.get("edition", "")
    return any(
        "edition" not in step.when or step.when["edition"].holds(edition)
        for step in site.profile.choice
        if step.equation == item.method.equation
    )


def _recommended(outlet: Outlet) -> dict[float, Flow]:
    chosen = (item for item in outlet.estimates if item.recommended)
    return {item.return_period_yr: flow for item in chosen if (flow := Flow.of(item))}


def _compare_with_existing(existing: Outlet, changed: Outlet, chosen: Estimate) -> None:
    """Warn where development lowers the flow, or a published or regression flow hides a rise."""
    period, before, after = chosen.return_period_yr, existing.basin, changed.basin
    old, new = _recommended(existing).get(period), Flow.of(chosen)
    if not old or not new:
        return
    was, now = (basin.optional("manual_peak_cfs") for basin in (before, after))
    if old == new and after.is_given("design_peak_cfs") and was and now and now > _RISEN * was:
        after.warn(Message("published_hides_change", old_cfs=was, new_cfs=now))
    is_controlled = changed.works is not None and period in changed.works.controlled_periods
    if old == new and chosen.method.spec.has_sets and not is_controlled:
        was, now = (_unit_hydrograph_cfs(one, period) for one in (existing, changed))
        if was and now > _RISEN * was:
            facts = {"method": new.title, "period": period, "rise_pct": 100 * (now / was - 1)}
            after.warn(Message("regression_hides_change", **facts))
    if new.peak_cfs < _FALLEN * old.peak_cfs and not is_controlled and _is_developed(before, after):
        flows = (Message("flow_by", peak_cfs=one.peak_cfs, method=one.title) for one in (old, new))
        after.warn(
            Message("development_lowers_flow", period=period, old=next(flows), new=next(flows))
        )


def _unit_hydrograph_cfs(outlet: Outlet, period: float) -> float:
    own = (item for item in outlet.estimates if item.return_period_yr == period)
    return next((_peak_cfs(item) for item in own if item.method.name == NRCS_UH.name), 0.0)


def _is_developed(before: Basin, after: Basin) -> bool:
    """Test whether a basin has become more paved or quicker, and no smaller."""

    def change(name: str) -> float:
        old, new = before.optional(name), after.optional(name)
        return 0.0 if old is None or new is None else round(new - old, 6)

    cover = list(map(change, _DEVELOPMENT))
    is_quicker = change("tc_min") < 0 and min(cover) >= 0
    is_smaller = after.number("area_ac") < _FALLEN * before.number("area_ac")
    return (max(cover) > 0 or is_quicker) and not is_smaller


def _compare_along_streams(tree: Tree) -> None:
    """Warn where a flow is below one upstream, with no pond or diversion between them."""
    passed_on: dict[str, _Highest] = {}
    for outlet in tree.order:
        if outlet.id not in tree.below and outlet.id not in tree.above:
            continue
        highest: _Highest = {}
        own, works = _recommended(outlet), outlet.works
        if works and works.at_outlet:  # only what leaves it counts below
            own = {period: flow for period, flow in own.items() if flow.method == ROUTED.name}
        else:
            for item in tree.above.get(outlet.id, ()):
                _keep_highest(highest, passed_on[item.id])
        period = outlet.featured.return_period_yr if outlet.featured else 0.0
        if period in own and period in highest:
            flow, (upper, name) = own[period], highest[period]
            if flow.peak_cfs < _FALLEN * upper.peak_cfs:
                here, there = (
                    Message("flow_by", peak_cfs=one.peak_cfs, method=one.title)
                    for one in (flow, upper)
                )
                facts = {"period": period, "outlet": name}
                outlet.basin.warn(Message("flow_falls_downstream", here=here, there=there, **facts))
        _keep_highest(highest, {period: (flow, outlet.id) for period, flow in own.items()})
        passed_on[outlet.id] = highest


def _keep_highest(highest: _Highest, others: _Highest) -> None:
    for period, other in others.items():
        if period not in highest or other[0].peak_cfs > highest[period][0].peak_cfs:
            highest[period] = other
