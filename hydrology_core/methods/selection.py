"""All of a basin's estimates, with one recommended for each return period."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from itertools import pairwise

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
    refusals: dict[str, list[float]] = defaultdict(list)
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
            chosen.notes.insert(0, f"Recommended: {reason}")
            chosen_cfs[period] = chosen.calculation.peak_cfs
            if period == design:
                chosen.notes.insert(1, _design_note(site))
            chosen.notes += _disagreements(chosen_cfs[period], estimates)
            for clause in chosen.unfitted if period in periods else ():
                basin.warn(
                    f"The manual allows {chosen.method.label}, which is recommended, but the basin "
                    f"is outside its fitted data: {clause}."
                )
        elif period in periods:
            refusals[reason].append(period)
            for item in estimates:
                item.notes.append(f"No flow is recommended. {reason}")
        if period in periods:
            results += [item for item in estimates if item.method.name in wanted]

    basin.supersede("design_peak_cfs", chosen_cfs.get(design or 0.0), Origin.COMPUTED)
    for reason, refused in refusals.items():
        basin.warn(f"No flow is recommended{_for_years(refused, periods)}. {reason}")
    warn_of_skips(basin, results, periods, " ".join(refusals))
    for flag in profile.flags:
        if chosen_cfs.get(flag.return_period_yr, 0.0) > flag.above_cfs:
            basin.warn(flag.text)
    shown = [(period, cfs) for period, cfs in chosen_cfs.items() if period in periods]
    for (earlier, higher), (later, lower) in pairwise(shown):
        if lower < higher:
            basin.warn(
                f"The recommended {later:g}-year flow is below the {earlier:g}-year flow. "
                "Compare the methods, and check the rainfall."
            )
    return results


def design_periods(basins: Iterable[Basin], periods: Sequence[float]) -> list[float]:
    """List the study's return periods, and those that the basins are designed for."""
    designs = (basin.optional("design_return_period_yr") for basin in basins)
    return sorted({*periods, *filter(None, designs)})


def _design_note(site: Site) -> str:
    table = site.profile.design_frequency
    if table is None or site.basin.is_given("design_return_period_yr"):
        return "This is the design flow."
    more = table.notes.get(str(site.basin.values.get("facility")), "")
    return f"This is the design flow ({table.source}). {more}".strip()


def _disagreements(chosen_cfs: float, estimates: Sequence[Estimate]) -> list[str]:
    """Name the methods that are also in range, and give over twice or under half the flow."""
    return [
        f"{item.method.label} is also in range, and gives {ratio:.2g} times this flow."
        for item in estimates
        if item.calculation and item.in_range and chosen_cfs and not item.method.spec.inflow_only
        if not 0.5 <= (ratio := item.calculation.peak_cfs / chosen_cfs) <= 2
    ]


def warn_of_skips(
    basin: Basin, results: Sequence[Estimate], periods: Sequence[float], already_said: str = ""
) -> None:
    """Warn of each method's missing input, unless it would have been out of range anyway."""
    skips: dict[tuple[str, str], list[float]] = defaultdict(list)
    for item in results:
        if item.needs and item.in_range and not item.method.rules.optional:
            skips[item.method.label, item.needs].append(item.return_period_yr)
    for (label, needs), skipped in skips.items():
        if f"{label} {needs}" not in already_said:
            basin.warn(f"Skipped {label}{_for_years(skipped, periods)}: it {needs}.")


def _for_years(some: Sequence[float], periods: Sequence[float]) -> str:
    return "" if len(some) == len(periods) else f" for {', '.join(f'{p:g}' for p in some)} years"


def _choose(
    steps: Sequence[Choice], basin: Basin, estimates: Sequence[Estimate], wanted: Collection[str]
) -> tuple[Estimate | None, str]:
    """Follow the manual's steps to an estimate and the reason for it, or to why there is none.

    A method that is out of range passes to the next step. A required one that only lacks an input
    ends the search: recommending its runner-up would hide the gap.
    """
    passed: dict[str, str] = {}
    for step in steps:
        if missing := unknowns(step.when, basin.values):
            return None, f"The manual's choice of method needs {' and '.join(missing)}."
        if step.method is None:
            return None, step.reason
        for found in estimates:
            if found.method.name == step.method and step.equation in (None, found.method.equation):
                break
        else:
            continue  # the method is not for a basin like this, as with no gage
        label = found.method.label
        if not found.in_range:
            passed[label] = f"{label} is out of range ({'; '.join(found.breaches)})."
        elif found.calculation and step.method in wanted:
            return found, " ".join([step.reason, *passed.values()])
        else:
            gap = found.needs if step.method in wanted else "is not among the methods asked for"
            if step.required:
                return None, f"The manual's method cannot be used: {label} {gap}."
            passed[label] = f"{label} {gap}."
    return None, " ".join(passed.values()) or "The manual has no method for a basin like this."
