"""Deciding an outlet's design flow, once its network is routed. Nothing else decides it.

The manual chooses for the basin alone, ponds and diversions may overrule that, and the engineer
has the last word.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise

from hydrology_core.methods.adoption import (
    PUBLISHED,
    adopted,
    can_be_adopted,
    method_id,
    names_a_method,
    published_flow,
)
from hydrology_core.methods.design_storm import Options
from hydrology_core.methods.estimates import Estimate
from hydrology_core.methods.gage import GAGE
from hydrology_core.methods.nrcs_uh import NRCS_UH
from hydrology_core.methods.routed import ROUTED, ROUTED_INFLOW
from hydrology_core.methods.selection import for_years, warn_of_skips
from hydrology_core.methods.site import Site
from hydrology_core.model.basin import Basin, Origin
from peakshed.flows.regulation import Verdict, manual_verdicts
from peakshed.model.design import DesignFlow, Flow, Works, design_inputs
from peakshed.model.messages import Message
from peakshed.model.outlet import Outlet

Verdicts = Mapping[float, Verdict]
_PERIOD = "design_return_period_yr"
_ROUTED = (ROUTED.name, ROUTED_INFLOW.name)
_SHOWN_INPUTS = ("area_ac", "runoff_c", "tc_min", "intensity_in_hr")
_INPUT_COLUMNS = {name: f"design_{name}" for name in _SHOWN_INPUTS}


def decide_design(outlet: Outlet, site: Site, options: Options) -> None:
    """Recommend one estimate for each return period, and record the design flow."""
    basin, estimates = outlet.basin, [*outlet.estimates, *site.unlisted]
    manual = final = manual_verdicts(site, outlet.works, estimates)
    period = basin.optional(_PERIOD)
    if basin.is_given("design_peak_cfs"):
        given = _published(basin, period or 0.0, site.scenario)
        final = {**manual, period: given} if period else manual
        design = _design(outlet, site, given, period, manual)
    else:
        if basin.is_given("design_method"):
            final = _adopted(outlet, site, estimates, manual)
        if outlet.failed:
            return
        design = _design(outlet, site, final[period], period, manual) if period else None
    _recommend(outlet, site, final)
    _explain(outlet, site, final, options)
    _refer(site, final, manual, design)
    if outlet.works:
        _warn_of_storage(outlet, site, outlet.works, final)
    _warn_of_mapped_cover(outlet)
    outlet.design = design
    _record(basin, design, manual[period].estimate if period else None)


def _published(basin: Basin, period: float, scenario: str) -> Verdict:
    """Take the flow that is given. A `design_method` beside it only names its source."""
    source = str(basin.values.get("design_method", PUBLISHED.name))
    named = None if source.casefold() == PUBLISHED.name else Message("of_source", source=source)
    if not period:
        basin.warn(Message("published_needs_period"))
    reason = Message("published_reason", source=named, reason=_own_reason(basin))
    estimate = published_flow(basin.number("design_peak_cfs"), period, scenario)
    return Verdict(estimate, reason, "published")


def _own_reason(basin: Basin) -> Message:
    if not (text := str(basin.values.get("design_reason", "")).strip()):
        basin.warn(Message("design_needs_reason"))
        return Message("no_own_reason")
    return Message("own_reason", text=text + "." * (text[-1] not in ".!?"))


def _adopted(
    outlet: Outlet, site: Site, estimates: Sequence[Estimate], manual: Verdicts
) -> dict[float, Verdict]:
    """Take the engineer's method in every storm. A name that is no method's fails the outlet."""
    basin, name = outlet.basin, str(outlet.basin.values["design_method"])
    own = {item.return_period_yr: item for item in adopted(basin, estimates)}
    if not own:
        ids = (method_id(item.method) for item in estimates if can_be_adopted(item.method))
        choices, others = tuple(dict.fromkeys(ids)), (*site.profile.methods.regression, *_ROUTED)
        reason = Message("adopted_not_offered", name=name, choices=choices)
        if name.casefold() == PUBLISHED.name:
            reason = Message("adopted_needs_flow")
        elif not names_a_method(name, others):
            cause = Message("not_a_choice", name="design_method", choices=choices, given=name)
            outlet.estimates = []
            outlet.fail(Message("flows_impossible", cause=cause))
        return dict.fromkeys(manual, Verdict(None, reason, "adopted"))
    method = next(iter(own.values())).method
    basin.values["design_method"], found = method_id(method), {}
    taken = Message("adopted_reason", reason=_own_reason(basin))
    for period, usual in manual.items():
        item = own.get(period)
        if item and item.calculation:
            found[period] = Verdict(item, taken, "adopted", usual.is_regulated)
        else:
            needs = item.needs if item else Message("needs_higher_pond")
            gap = Message("method_needs", method=method.title, needs=needs)
            found[period] = Verdict(None, Message("adopted_lacks", gap=gap), "adopted")
    return found


def _design(
    outlet: Outlet, site: Site, verdict: Verdict, period: float | None, manual: Verdicts
) -> DesignFlow | None:
    chosen, flow = verdict.estimate, Flow.of(verdict.estimate)
    if not (chosen and chosen.calculation and flow):
        return None
    usual = manual[period].estimate if period else None
    without = None
    if period and outlet.works and verdict.is_regulated and flow.method in _ROUTED:
        without = _without_storage(site, outlet.works, chosen)
    inputs = design_inputs(flow.method, chosen.calculation.working)
    instead = None if usual is chosen else Flow.of(usual)
    return DesignFlow(flow, period, verdict.basis, verdict.reason, inputs, without, instead)


def _without_storage(site: Site, works: Works, routed: Estimate) -> Flow | None:
    """Give the manual's flow for the basin alone, or else the routed one with no works."""
    period = routed.return_period_yr
    if found := Flow.of(site.recommended.get(period)):
        return found
    if (bare := works.unregulated_cfs.get(period)) is None:
        return None
    return Flow(bare, ROUTED.name, routed.method.equation, ROUTED.title, ROUTED.short_title)


def _recommend(outlet: Outlet, site: Site, final: Verdicts) -> None:
    """Move the mark from the choice for the basin alone to the final one."""
    for period, (chosen, *_) in final.items():
        alone = site.recommended.get(period)
        if alone is chosen:
            continue
        if alone:
            alone.recommended = False
        if chosen:
            chosen.recommended = True
            if period in site.periods and not any(item is chosen for item in outlet.estimates):
                outlet.estimates.append(chosen)
    if design := outlet.basin.optional(_PERIOD):
        outlet.featured = final[design].estimate
    else:
        rarest_first = (final[period].estimate for period in reversed(site.periods))
        outlet.featured = next(filter(None, rarest_first), None)


def _explain(outlet: Outlet, site: Site, final: Verdicts, options: Options) -> None:
    """Note the reason on each recommended flow, and warn of the gaps and the doubts."""
    basin, design = outlet.basin, outlet.basin.optional(_PERIOD)
    refusals: dict[Message, list[float]] = defaultdict(list)
    flows: list[tuple[float, float]] = []
    for period in site.periods:
        chosen, reason, *_ = final[period]
        if not chosen or not chosen.calculation:
            refusals[reason].append(period)
            for item in outlet.estimates:
                if item.return_period_yr == period:
                    item.notes.append(Message("not_recommended", reason=reason))
            continue
        chosen.notes.insert(0, Message("recommended", reason=reason))
        if period == design:
            chosen.notes.insert(1, _design_note(site, period))
        flows.append((period, chosen.calculation.peak_cfs))
        title = chosen.method.title
        if chosen.breaches:
            basin.warn(Message("adopted_out_of_range", method=title, breaches=(*chosen.breaches,)))
        for clause in chosen.unfitted:
            basin.warn(Message("outside_fitted_data", method=title, breach=clause))
        for clause in chosen.cautions:
            basin.warn(Message("beyond_own_limit", method=title, breach=clause))
    for reason, refused in refusals.items():
        years = for_years(refused, site.periods)
        basin.warn(Message("no_recommendation", years=years, reason=reason))
    said = {part for reason in refusals for part in reason.parts()}
    warn_of_skips(basin, _worth_a_warning(outlet, options), site.periods, said)
    for (earlier, higher), (later, lower) in pairwise(flows):
        if lower < higher:
            if "published" in (final[earlier].basis, final[later].basis):
                basin.warn(Message("published_out_of_line", later=later, earlier=earlier))
            else:
                basin.warn(Message("flow_falls_with_period", later=later, earlier=earlier))


def _worth_a_warning(outlet: Outlet, options: Options) -> list[Estimate]:
    """List the estimates that lack an input. A basin with no curve number has that warning once."""
    lacking = [item for item in outlet.estimates if item.needs]
    if outlet.works or ROUTED.name in options.named_methods:
        return lacking
    has_runoff = lacking and any(
        item.calculation and item.method.name == NRCS_UH.name for item in outlet.estimates
    )
    return [item for item in lacking if has_runoff or item.method.name != ROUTED.name]


def _design_note(site: Site, period: float) -> Message:
    table = site.profile.design_frequency
    if table is None or site.basin.is_given(_PERIOD):
        return Message("design_flow", period=period, basis="", remark="")
    more = table.notes.get(str(site.basin.values.get("facility")), "")
    return Message(
        "design_flow", period=period, basis=f" ({table.source})", remark=more and f" {more}"
    )


def _refer(site: Site, final: Verdicts, manual: Verdicts, design: DesignFlow | None) -> None:
    """Raise the manual's flags on the flows that are adopted.

    A published flow of another return period is brought to the flag's by the ratio of the manual's
    own flows. With no such ratio it is taken as it is.
    """
    for flag in site.profile.flags:
        flow = Flow.of(final[flag.return_period_yr].estimate)
        peak = flow.peak_cfs if flow else 0.0
        if design and design.basis == "published":
            usual, own = Flow.of(manual[flag.return_period_yr].estimate), design.manual_choice
            ratio = usual.peak_cfs / own.peak_cfs if usual and own and own.peak_cfs else 1.0
            peak = design.flow.peak_cfs * ratio
        if peak > flag.above_cfs:
            site.basin.warn(Message("manual_flag", text=flag.text))


def _warn_of_mapped_cover(outlet: Outlet) -> None:
    """Warn where the flow takes a CN or a C that the engineer's subareas leave to the maps."""
    if not (outlet.has_subareas and outlet.featured and outlet.featured.calculation):
        return
    taken = outlet.featured.calculation.working
    if outlet.featured.method.name in _ROUTED:
        taken = dict.fromkeys(outlet.subbasin or (), 0.0)
    for name in ("curve_number", "runoff_c"):
        if name in taken and outlet.is_left_to_maps(name):
            outlet.basin.warn(Message("subareas_leave_maps", name=name))


def _warn_of_storage(outlet: Outlet, site: Site, works: Works, final: Verdicts) -> None:
    """Warn that the design depends on the works, with the flows in the design storm or rarest."""
    regulated = [period for period in site.periods if final[period].is_regulated]
    if not regulated:
        return
    design = outlet.basin.optional(_PERIOD)
    period = design if design and design in regulated else regulated[-1]
    chosen, flow = final[period].estimate, Flow.of(final[period].estimate)
    if not chosen or not flow:
        return
    if flow.method not in _ROUTED:
        if final[period].basis == "adopted" and flow.method != GAGE.name:
            outlet.basin.warn(
                Message("adopted_ignores_storage", method=flow.title, works=works.names)
            )
        return
    if not (without := _without_storage(site, works, chosen)):
        return
    bare, also = works.unregulated_cfs.get(period), None
    if bare is not None and without.method not in (ROUTED.name, NRCS_UH.name):
        is_higher = flow.peak_cfs > without.peak_cfs and bare > flow.peak_cfs
        also = Message("unregulated_is_higher" if is_higher else "unregulated", bare_cfs=bare)
    flows = {"peak_cfs": flow.peak_cfs, "without_cfs": without.peak_cfs, "method": without.title}
    outlet.basin.warn(
        Message("design_relies_on_storage", works=works.names, period=period, also=also, **flows)
    )


def _record(basin: Basin, design: DesignFlow | None, manual: Estimate | None) -> None:
    """Fill in the design flow's columns of basins.csv."""
    usual = Flow.of(manual)
    ours = (method_id(manual.method), usual.peak_cfs) if manual and usual else (None, None)
    for name, value in zip(("method", "peak_cfs"), ours, strict=True):
        basin.supersede(f"manual_{name}", value, Origin.COMPUTED)
        if basin.is_given(f"design_{name}"):
            basin.replaced[f"design_{name}"] = value
    if design is None:
        return
    flow, without = design.flow, design.without_storage
    found = {column: design.inputs.get(name) for name, column in _INPUT_COLUMNS.items()}
    found["without_storage_cfs"] = without.peak_cfs if without else None
    used = flow.equation if flow.method == "regression" else flow.method
    for name, value in {"design_method": used, "design_peak_cfs": flow.peak_cfs, **found}.items():
        if value is not None and not basin.is_given(name):
            basin.put(name, value, Origin.COMPUTED)
