"""All of a basin's estimates, with one recommended for each return period."""

from collections import defaultdict
from collections.abc import Collection, Container, Iterable, Sequence
from itertools import pairwise

from hydrology_core.messages import Message
from hydrology_core.methods.estimates import Estimate, estimate_each
from hydrology_core.methods.site import Site
from hydrology_core.model.basin import Basin, Origin
from hydrology_core.model.calculation import Method
from hydrology_core.model.limits import any_breach, unknowns
from hydrology_core.profiles.profile import Choice


def design_flows(
    site: Site, methods: Sequence[Method], periods: Sequence[float], wanted: Collection[str]
) -> list[Estimate]:
    """Estimate by each method, and mark the manual's choice for each return period.

    Returns the estimates of the `wanted` methods, failed ones included. Warnings go on the basin.
    """
    basin, profile = site.basin, site.profile
    results: list[Estimate] = []
    chosen_cfs: dict[float, float] = {}
    refusals: dict[Message, list[float]] = defaultdict(list)
    steps = [step for step in profile.choice if not any_breach(step.when, basin.values)]
    design, periods = basin.optional("design_return_period_yr"), design_periods([basin], periods)
    # The manual's flags are checked even when their return period was not asked for.
    tried = sorted({*periods, *(flag.return_period_yr for flag in profile.flags)})
    by_method = [estimate_each(method, basin, tried, site.scenario) for method in methods]
    for index, period in enumerate(tried):
        estimates = [own[index] for own in by_method]
        chosen, reason = _choose(steps, basin, estimates, wanted)
        if chosen and chosen.calculation:
            chosen.recommended, site.recommended[period] = True, chosen
            chosen.notes.insert(0, Message("recommended", reason=reason))
            chosen_cfs[period] = chosen.calculation.peak_cfs
            if period == design:
                chosen.notes.insert(1, _design_note(site, period))
            chosen.notes += _disagreements(chosen_cfs[period], estimates)
            for clause in chosen.unfitted if period in periods else ():
                basin.warn(
                    Message("outside_fitted_data", method=chosen.method.title, breach=clause)
                )
        elif period in periods:
            refusals[reason].append(period)
            for item in estimates:
                item.notes.append(Message("not_recommended", reason=reason))
        if period in periods:
            results += [item for item in estimates if item.method.name in wanted]

    basin.supersede("design_peak_cfs", chosen_cfs.get(design or 0.0), Origin.COMPUTED)
    for reason, refused in refusals.items():
        basin.warn(Message("no_recommendation", years=_for_years(refused, periods), reason=reason))
    warn_of_skips(basin, results, periods, {part for said in refusals for part in said.parts()})
    for flag in profile.flags:
        if chosen_cfs.get(flag.return_period_yr, 0.0) > flag.above_cfs:
            basin.warn(Message("manual_flag", text=flag.text))
    shown = [(period, cfs) for period, cfs in chosen_cfs.items() if period in periods]
    for (earlier, higher), (later, lower) in pairwise(shown):
        if lower < higher:
            basin.warn(Message("flow_falls_with_period", later=later, earlier=earlier))
    return results


def design_periods(basins: Iterable[Basin], periods: Sequence[float]) -> list[float]:
    """List the study's return periods, and those that the basins are designed for."""
    designs = (basin.optional("design_return_period_yr") for basin in basins)
    return sorted({*periods, *filter(None, designs)})


def _design_note(site: Site, period: float) -> Message:
    table = site.profile.design_frequency
    if table is None or site.basin.is_given("design_return_period_yr"):
        return Message("design_flow", period=period, basis="", remark="")
    more = table.notes.get(str(site.basin.values.get("facility")), "")
    return Message(
        "design_flow", period=period, basis=f" ({table.source})", remark=more and f" {more}"
    )


def _disagreements(chosen_cfs: float, estimates: Sequence[Estimate]) -> list[Message]:
    """Name the methods that are also in range, and give over twice or under half the flow."""
    return [
        Message("method_differs", method=item.method.title, ratio=float(f"{ratio:.2g}"))
        for item in estimates
        if item.calculation and item.in_range and chosen_cfs and not item.method.spec.inflow_only
        if not 0.5 <= (ratio := item.calculation.peak_cfs / chosen_cfs) <= 2
    ]


def warn_of_skips(
    basin: Basin,
    results: Sequence[Estimate],
    periods: Sequence[float],
    already_said: Container[Message] = (),
) -> None:
    """Warn of each method's missing input, unless it would have been out of range anyway."""
    skips: dict[tuple[str, Message], list[float]] = defaultdict(list)
    for item in results:
        if item.needs and item.in_range and not item.method.rules.optional:
            skips[item.method.title, item.needs].append(item.return_period_yr)
    for (title, needs), skipped in skips.items():
        if Message("method_needs", method=title, needs=needs) not in already_said:
            years = _for_years(skipped, periods)
            basin.warn(Message("method_skipped", method=title, years=years, needs=needs))


def _for_years(some: Sequence[float], periods: Sequence[float]) -> Message | None:
    return None if len(some) == len(periods) else Message("for_years", periods=tuple(some))


def _choose(
    steps: Sequence[Choice], basin: Basin, estimates: Sequence[Estimate], wanted: Collection[str]
) -> tuple[Estimate | None, Message]:
    """Follow the manual's steps to an estimate and the reason for it, or to why there is none.

    A method that is out of range passes to the next step. A required one that only lacks an input
    ends the search: recommending its runner-up would hide the gap.
    """
    passed: dict[str, Message] = {}
    for step in steps:
        if missing := unknowns(step.when, basin.values):
            return None, Message("choice_needs", names=tuple(missing))
        if step.method is None:
            return None, Message("manual_reason", text=step.reason)
        for found in estimates:
            if found.method.name == step.method and step.equation in (None, found.method.equation):
                break
        else:
            continue  # the method is not for a basin like this, as with no gage
        label, title = found.method.label, found.method.title
        if not found.in_range:
            passed[label] = Message(
                "method_out_of_range", method=title, breaches=tuple(found.breaches)
            )
        elif found.calculation and step.method in wanted:
            reason = Message("manual_reason", text=step.reason)
            return found, Message(
                "sentences", sentences=(reason, *passed.values())
            ) if passed else reason
        else:
            needs = found.needs if step.method in wanted else Message("not_requested")
            passed[label] = Message("method_needs", method=title, needs=needs)
            if step.required:
                return None, Message("required_method", gap=passed[label])
    return None, Message("sentences", sentences=tuple(passed.values()) or (Message("no_method"),))
