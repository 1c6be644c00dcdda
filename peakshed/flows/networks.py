"""The networks of every scenario: what is routed, and what the engineer must be told of it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

from hydrology_core.methods.design_storm import Options
from hydrology_core.methods.estimates import Estimate, estimate
from hydrology_core.methods.selection import warn_of_skips
from hydrology_core.methods.tr55_tabular import Subarea, tabular
from hydrology_core.model.basin import EXISTING, Origin
from hydrology_core.runoff.unit_hydrograph import Catchment, default_step_min
from peakshed.flows.peaks import Flows
from peakshed.flows.routing import ROUTED, Network, route_storms
from peakshed.flows.subbasins import Subbasin, has_works, subbasin
from peakshed.model.network import Tree
from peakshed.model.outlet import Outlet
from peakshed.progress import Progress

_ROUND_STEPS_MIN = (1.0, 2.0, 3.0, 5.0, 6.0)
_MOST_SUBAREAS = 20
_MOST_NAMED = 3
_WELL_OVER = 1.3
_WORTH_A_WARNING_PCT = 10


def add_networks(
    trees: Mapping[str, Tree], flows: Flows, options: Options, progress: Progress
) -> list[Network]:
    """An outlet that is routed in one scenario is routed in all, so that they can be compared."""
    shown = {name for tree in trees.values() for name in tree.sources}
    shown |= {item.id for tree in trees.values() for item in tree.order if has_works(item)}
    rules, exported = flows.profile.methods.routed, bool(flows.study.export)
    if not shown and not exported:
        return []
    build = partial(subbasin, flows=flows, options=options, existing=trees[EXISTING])
    networks = [
        Network(name, [build(outlet, tree) for outlet in group], 0.0)
        for name, tree in trees.items()
        for group in tree.groups()
        if exported or any(outlet.id in shown for outlet in group)
    ]
    _set_steps(networks, options)
    for index, network in enumerate(networks):
        progress(index / len(networks), "Routing the network")
        parts = {part.node.id: part for part in network.parts}
        _warn_of_works(parts, trees[network.scenario])
        if "tr55_tabular" in flows.wanted:
            _tabulate(parts, trees[network.scenario])
        if rules and (exported or ROUTED in flows.wanted):
            wanted = shown if ROUTED in flows.wanted else ()
            periods = periods_of([part.outlet for part in network.parts], flows.periods)
            for name, found in route_storms(network, periods, wanted, rules).items():
                _add_routed(parts[name].outlet, found, flows.periods, options)
    return networks


def periods_of(outlets: Sequence[Outlet], periods: Sequence[float]) -> list[float]:
    """The study's return periods, and those that these outlets are designed for."""
    designs = (outlet.basin.optional("design_return_period_yr") for outlet in outlets)
    return sorted({*periods, *filter(None, designs)})


def _set_steps(networks: Sequence[Network], options: Options) -> None:
    """The quickest subbasin sets the step, and alike in every scenario: a peak depends on it."""
    quickest: dict[str, float] = {}
    for network in networks:
        tc = min((part.catchment.tc_min for part in network.parts if part.catchment), default=1e9)
        for part in network.parts:
            quickest[part.node.id] = min(tc, quickest.get(part.node.id, tc))
    for network in networks:
        step = default_step_min(min(quickest[part.node.id] for part in network.parts))
        rounded = max((item for item in _ROUND_STEPS_MIN if item <= step), default=1.0)
        network.step_min = options.time_step_min or rounded


def _add_routed(
    outlet: Outlet, found: list[Estimate], periods: Sequence[float], options: Options
) -> None:
    periods = periods_of([outlet], periods)
    found = [item for item in found if item.return_period_yr in periods]
    lumped = {
        item.return_period_yr: item.calculation.peak_cfs
        for item in outlet.estimates
        if item.calculation and item.method.name == "nrcs_uh"
    }
    # A study that has no curve numbers at all has already been told so.
    if lumped or "controlled_pct" in outlet.basin.values or ROUTED in options.named_methods:
        warn_of_skips(outlet.basin, found, periods)
    for item in found:
        whole = lumped.get(item.return_period_yr)
        if whole and item.calculation and item.calculation.peak_cfs > _WELL_OVER * whole:
            item.notes.append(
                f"It is {item.calculation.peak_cfs / whole:.2g} times nrcs_uh for the whole basin. "
                "A flood wave outruns the flow that sets Tc: check that Tc, and the sections of "
                "the reaches above."
            )
            outlet.basin.warn(
                f"The routed flow is over {_WELL_OVER:g} times nrcs_uh for the whole basin. "
                "Check its Tc, and the sections of the reaches above."
            )
    outlet.estimates += found


def _warn_of_works(parts: Mapping[str, Subbasin], tree: Tree) -> None:
    """No method but `routed` knows of ponds and diversions."""
    works: dict[str, list[str]] = {}
    behind_ac: dict[str, float] = {}
    fed = {part.node.diversion.to_id for part in parts.values() if part.node.diversion}
    for name, part in parts.items():
        node, basin, above = part.node, part.outlet.basin, tree.above.get(name, ())
        own = [f"the pond at {name}"] * bool(node.pond)
        own += [f"the diversion at {name}"] * bool(node.diversion)
        inherited = [text for source in tree.sources.get(name, ()) for text in works[source]]
        found = works[name] = list(dict.fromkeys(own + inherited))[: _MOST_NAMED + 1]
        area = basin.optional("area_ac") or 0.0
        behind_ac[name] = area if own else sum(behind_ac[item.id] for item in above)
        if any(item.id in fed for item in above):
            fed.add(name)
        if not found or part.outlet.failed:
            continue
        percent = min(100 * behind_ac[name] / area, 100.0)
        basin.put("controlled_pct", percent, Origin.COMPUTED)
        listed = " and ".join(found) if len(found) <= _MOST_NAMED else "the ponds and diversions"
        if percent >= _WORTH_A_WARNING_PCT or name in fed:
            basin.warn(f"Only the routed flow allows for {listed}: the recommended one does not.")
        for item in part.outlet.estimates:
            item.notes.append(f"It does not allow for {listed}.")


def _tabulate(parts: Mapping[str, Subbasin], tree: Tree) -> None:
    """Redo TR-55's tabular hydrographs by subareas, where it can take the outlets above."""
    subareas: dict[str, list[Subarea] | None] = {}
    for name, part in parts.items():
        found = subareas[name] = _subareas(
            part, [parts[o.id] for o in tree.above.get(name, ())], subareas
        )
        if not found or name not in tree.above or "controlled_pct" in part.outlet.basin.values:
            continue
        estimates = part.outlet.estimates
        for index, old in enumerate(estimates):
            if old.method.name == "tr55_tabular" and not old.recommended:
                method = replace(old.method, calculate=partial(tabular, found))
                new = estimate(method, part.outlet.basin, old.return_period_yr)
                new.scenario = old.scenario
                estimates[index] = new if new.calculation else old


def _subareas(
    part: Subbasin, above: Sequence[Subbasin], known: Mapping[str, list[Subarea] | None]
) -> list[Subarea] | None:
    found: list[Subarea] = []
    for item in above:
        if (theirs := known[item.node.id]) is None or item.node.reach is None:
            return None
        travel = item.node.reach.travel_time_min
        found += [replace(area, travel_min=area.travel_min + travel) for area in theirs]
    own = part.catchment
    if isinstance(own, Catchment) and part.rain:
        found.append(
            Subarea(part.node.id, own.area_mi2, own.curve_number, own.tc_min, 0, part.rain)
        )
    elif own or part.node.needs:
        return None
    return found if len(found) <= _MOST_SUBAREAS else None
