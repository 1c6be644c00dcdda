"""Warning where a slightly different input, or a different default, gives a very different flow."""

import copy
from collections.abc import Iterator, Sequence
from contextlib import suppress

from hydrology_core.errors import HydrologyError
from hydrology_core.methods.estimates import Estimate, estimate_each
from hydrology_core.methods.nrcs_uh import NRCS_UH
from hydrology_core.methods.registry import site_methods
from hydrology_core.methods.routed import ROUTED, ROUTED_INFLOW
from hydrology_core.methods.selection import choose, steps_for
from hydrology_core.methods.site import Site
from hydrology_core.model.basin import Basin, Origin
from hydrology_core.model.limits import all_hold
from hydrology_core.profiles.derived import derive_values
from hydrology_core.units import AC_PER_MI2
from peakshed.flows.peaks import Flows
from peakshed.model.design import Flow
from peakshed.model.messages import Message

BY_UNIT_HYDROGRAPH = (NRCS_UH.name, ROUTED.name, ROUTED_INFLOW.name)
_NEAR = 0.10  # as a share of the limit
_NEAR_POINTS = {"impervious_pct": 2.0, "curve_number": 2.0}
_JUMP = 1.25
_PAST = 1e-6


def warn_of_near_limit(
    site: Site, chosen: Estimate, storm: Sequence[Estimate], flows: Flows
) -> None:
    """Choose again across each limit that the basin is near, and warn if the flow jumps."""
    period, own = chosen.return_period_yr, Flow.of(chosen)
    if (
        site.recommended.get(period) is not chosen
        or not own
        or site.basin.is_given("design_method")
    ):
        return
    for name, value, limit in dict.fromkeys(_near_limits(site, chosen, storm)):
        other = None
        with suppress(HydrologyError):
            across = limit * (1 + _PAST if limit > value else 1 - _PAST)
            other = Flow.of(_choice(_changed(site, name, across), period, flows, site))
        if not other or other.title == own.title:
            continue
        if max(own.peak_cfs, other.peak_cfs) > _JUMP * min(own.peak_cfs, other.peak_cfs):
            here, there = (
                Message("flow_by", peak_cfs=one.peak_cfs, method=one.title) for one in (own, other)
            )
            facts = {"name": name, "value": value, "bound": round(limit, 6), "period": period}
            site.basin.warn(Message("near_method_limit", here=here, there=there, **facts))
            return


def warn_of_flat_land(site: Site, chosen: Estimate, flows: Flows) -> None:
    """Warn where the flow rests on the standard peak rate factor, on land too flat for it."""
    basin, rules, period = site.basin, site.profile.flat_land, chosen.return_period_yr
    if chosen.method.name not in BY_UNIT_HYDROGRAPH or "peak_rate_factor" in basin.values:
        return
    if not all_hold(rules.when, basin.values):
        return
    setup = chosen.method.rules, flows.places.options_of(basin)
    with suppress(HydrologyError):
        sites = site, _changed(site, "peak_rate_factor", rules.peak_rate_factor)
        usual, lower = (NRCS_UH.build(one, *setup)[0].calculate(period).peak_cfs for one in sites)
        facts = {"text": rules.text, "factor": rules.peak_rate_factor, "period": period}
        basin.warn(Message("flat_land_factor", usual_cfs=usual, lower_cfs=lower, **facts))


def _near_limits(
    site: Site, chosen: Estimate, storm: Sequence[Estimate]
) -> Iterator[tuple[str, float, float]]:
    """Give the name, value and limit of each value that is near a limit of the manual's choice."""
    values, profile = site.basin.values, site.profile
    working = chosen.calculation.working if chosen.calculation else {}
    edges = profile.choice_edges + chosen.method.range.edges
    for item in storm:
        if item.breaches and (item.method.label in profile.chosen_labels):
            edges += item.method.range.edges
    for name, edge in edges:
        if name not in values or isinstance(value := working.get(name, values[name]), str):
            continue
        if abs(value - edge) <= _NEAR_POINTS.get(name, _NEAR * edge):
            scale = AC_PER_MI2 if name == "area_mi2" else 1.0
            yield "area_ac" if name == "area_mi2" else name, value * scale, edge * scale


def _changed(site: Site, name: str, value: float) -> Site:
    """Copy a site with one value changed. It keeps the site's rainfall and flow path."""
    twin = copy.copy(site)
    basin = twin.basin = Basin(dict(site.basin.values), dict(site.basin.origins))
    twin.rational = None
    if basin.origins.get("surroundings") is Origin.ASSUMED:
        basin.remove("surroundings")
    basin.put(name, value)
    derive_values(basin, site.profile)
    return twin


def _choice(site: Site, period: float, flows: Flows, original: Site) -> Estimate | None:
    """Follow the manual's steps, and estimate only by the methods that they come to."""
    methods = site_methods(site, flows.places.options_of(original.basin))
    steps, estimates = steps_for(site.basin, site.profile), list[Estimate]()
    for count, step in enumerate(steps, 1):
        for method in methods:
            if step.names(method):
                estimates += estimate_each(method, site.basin, [period], site.scenario)
        if found := choose(steps[:count], site.basin, estimates, flows.wanted)[0]:
            return found
    return None
