"""All of a basin's estimates, and the manual's choice among them for each return period.

The choice is that for the basin alone. Its ponds and diversions, and the engineer, may overrule it.
"""

from collections import defaultdict
from collections.abc import Collection, Container, Iterable, Sequence
from itertools import chain
from operator import attrgetter

from hydrology_core.messages import Message
from hydrology_core.methods.estimates import Estimate, estimate_each
from hydrology_core.methods.site import Site
from hydrology_core.model.basin import Basin
from hydrology_core.model.calculation import Method
from hydrology_core.model.limits import all_hold, any_breach, unknowns
from hydrology_core.model.turns import Turns
from hydrology_core.profiles.profile import Choice, Profile

_NEEDS = attrgetter("needs")


def estimate_and_choose(
    site: Site,
    methods: Sequence[Method],
    periods: Sequence[float],
    wanted: Collection[str],
    briefly: bool = False,
) -> Turns[list[Estimate]]:
    """Estimate by each method, and mark the manual's choice for each return period.

    Returns the estimates of the `wanted` methods, failed ones included. The site keeps the others,
    the choices and their reasons. `briefly`, a method that the choice does not come to is estimated
    only in the storm that the checks compare the methods in.
    """
    basin, results = site.basin, list[Estimate]()
    steps, site.periods = steps_for(basin, site.profile), design_periods([basin], periods)
    # The manual's flags are checked even when their return period was not asked for.
    tried = sorted({*site.periods, *(flag.return_period_yr for flag in site.profile.flags)})
    if briefly:
        by_method = yield from _estimate_briefly(site, methods, tried, steps, wanted)
    else:
        by_method = []
        for method in methods:
            yield method.name
            by_method.append(estimate_each(method, basin, tried, site.scenario))
    yield "choice"
    by_period: dict[float, list[Estimate]] = {period: [] for period in tried}
    for item in chain.from_iterable(by_method):
        by_period[item.return_period_yr].append(item)
    wants_all = all(method.name in wanted for method in methods)
    for period, estimates in by_period.items():
        chosen, site.reasons[period] = choose(steps, basin, estimates, wanted)
        if chosen:
            chosen.recommended, site.recommended[period] = True, chosen
        if period not in site.periods:
            site.unlisted += estimates
        elif wants_all:
            results += estimates
        else:
            for item in estimates:
                (results if item.method.name in wanted else site.unlisted).append(item)
    return results


def _estimate_briefly(
    site: Site,
    methods: Sequence[Method],
    periods: Sequence[float],
    steps: Sequence[Choice],
    wanted: Collection[str],
) -> Turns[list[list[Estimate]]]:
    """Estimate in every storm by the steps' methods, as far as one that gives all the flows.

    If a storm is left with no choice, or has no rainfall, nothing is left out: the warnings then
    say what each method lacks.
    """
    basin, whole, is_settled = site.basin, dict[int, list[Estimate]](), False
    for step in steps:
        if step.method is None or unknowns(step.when, basin.values):
            break
        index = next((at for at, method in enumerate(methods) if step.names(method)), None)
        if index is None or index in whole:
            continue
        yield step.method
        whole[index] = estimate_each(methods[index], basin, periods, site.scenario)
        in_range = [item for item in whole[index] if not item.breaches]
        if step.method not in wanted or not all(item.calculation for item in in_range):
            break
        if is_settled := len(in_range) == len(periods):
            break
    compared = [compared_period(site)] if is_settled else periods
    found = []
    for index, method in enumerate(methods):
        yield method.name
        found.append(whole.get(index) or estimate_some(method, site, compared, periods))
    yield "rainfall"
    if site.rainfall.has_daily_depths_like(compared[0], periods):
        return found
    return [
        own if len(own) == len(periods) else estimate_each(method, basin, periods, site.scenario)
        for method, own in zip(methods, found, strict=True)
    ]


def compared_period(site: Site) -> float:
    """Give the storm in which a site's methods are compared: the design storm, or the rarest."""
    return site.basin.optional("design_return_period_yr") or site.periods[-1]


def estimate_some(
    method: Method, site: Site, some: Sequence[float], periods: Sequence[float]
) -> list[Estimate]:
    """Estimate in `some` storms. A method that lacks an input is tried in all, to say in which."""
    found = estimate_each(method, site.basin, some, site.scenario)
    if len(some) < len(periods) and any(map(_NEEDS, found)):
        return estimate_each(method, site.basin, periods, site.scenario)
    return found


def steps_for(basin: Basin, profile: Profile) -> list[Choice]:
    """List those steps of the manual's choice that may hold for a basin."""
    if is_detention(basin, profile):
        return [Choice(method=profile.detention.method, reason=profile.detention.reason)]
    return [step for step in profile.choice if not any_breach(step.when, basin.values)]


def is_detention(basin: Basin, profile: Profile) -> bool:
    """Test whether an outlet is a detention facility, under a manual that has a method for one."""
    rules = profile.detention
    return all_hold(rules.when, basin.values) and rules.method in profile.methods.offered


def design_periods(basins: Iterable[Basin], periods: Sequence[float]) -> list[float]:
    """List the study's return periods, and those that the basins are designed for."""
    designs = (basin.optional("design_return_period_yr") for basin in basins)
    return sorted({*periods, *filter(None, designs)})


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
            years = for_years(skipped, periods)
            basin.warn(Message("method_skipped", method=title, years=years, needs=needs))


def for_years(some: Sequence[float], periods: Sequence[float]) -> Message | None:
    return None if len(some) == len(periods) else Message("for_years", periods=tuple(some))


def choose(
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
        if (name := step.method) is None:
            return None, step.message
        for found in estimates:
            if found.method.name == name and step.names(found.method):
                break
        else:
            continue  # the method is not for a basin like this, as with no gage
        if found.in_range and found.calculation and step.method in wanted:
            if not passed:
                return found, step.message
            return found, Message("sentences", sentences=(step.message, *passed.values()))
        label, title = found.method.label, found.method.title
        if not found.in_range:
            passed[label] = Message(
                "method_out_of_range", method=title, breaches=tuple(found.breaches)
            )
        else:
            needs = found.needs if step.method in wanted else Message("not_requested")
            passed[label] = Message("method_needs", method=title, needs=needs)
            if step.required:
                return None, Message("required_method", gap=passed[label])
    return None, Message("sentences", sentences=tuple(passed.values()) or (Message("no_method"),))
