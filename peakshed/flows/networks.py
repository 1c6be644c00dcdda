"""The networks of every scenario: their routed flows, and the warnings about them."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from functools import partial

from hydrology_core.methods.design_storm import Options
from hydrology_core.methods.estimates import Estimate, estimate_each
from hydrology_core.methods.nrcs_uh import NRCS_UH
from hydrology_core.methods.routed import ROUTED
from hydrology_core.methods.selection import design_periods
from hydrology_core.methods.tr55_tabular import TR55_TABULAR, Subarea, tabular
from hydrology_core.model.basin import EXISTING
from hydrology_core.model.rules import MethodRules
from hydrology_core.runoff.unit_hydrograph import Catchment, default_step_min
from peakshed.flows.calibration.fitting import calibrate
from peakshed.flows.calibration.misfits import note_calibration
from peakshed.flows.calibration.targets import find_targets
from peakshed.flows.peaks import Flows
from peakshed.flows.routing import Network, route_storms
from peakshed.flows.subbasins import Subbasin, has_works, record_subbasin, subbasin
from peakshed.flows.works import record_works, route_aside, route_without_works
from peakshed.model.messages import Message
from peakshed.model.network import Tree
from peakshed.model.outlet import Outlet
from peakshed.progress import Progress, stage

_ROUND_STEPS_MIN = (1.0, 2.0, 3.0, 5.0, 6.0)
_MOST_SUBAREAS = 20
_WELL_OVER = 1.3


def add_networks(
    trees: Mapping[str, Tree], flows: Flows, notices: list[Message], progress: Progress
) -> list[Network]:
    """Route the linked outlets. One that is routed in any scenario is routed in all, to compare."""
    shown = {name for tree in trees.values() for name in tree.sources}
    shown |= {item.id for tree in trees.values() for item in tree.order if has_works(item)}
    if targets := find_targets(trees[EXISTING], flows, notices):
        groups = ({outlet.id for outlet in group} for group in trees[EXISTING].groups())
        shown.update(*(names for names in groups if not names.isdisjoint(targets)))
    rules, exported = flows.profile.methods.rules_of(ROUTED), bool(flows.study.export)
    if not shown and not exported:
        return []
    networks = [
        Network(name, [subbasin(outlet, tree, flows, trees[EXISTING]) for outlet in group], 0.0)
        for name, tree in trees.items()
        for group in tree.groups()
        if exported or any(outlet.id in shown for outlet in group)
    ]
    _set_steps(networks, flows.options, flows.study.tc_limit if targets else 1.0)
    if targets:
        calibrate(networks, trees[EXISTING], targets, flows, stage(progress, 0.0, 0.8))
        progress = stage(progress, 0.8, 1.0)
    for index, network in enumerate(networks):
        progress(index / len(networks), "Routing the network")
        parts = {part.node.id: part for part in network.parts}
        for part in network.parts:
            record_subbasin(part, network.step_min)
        record_works(parts, trees[network.scenario])
        if TR55_TABULAR.name in flows.wanted:
            _tabulate(parts, trees[network.scenario])
        if rules and (exported or ROUTED.name in flows.wanted):
            wanted = shown if ROUTED.name in flows.wanted else ()
            periods = design_periods([part.outlet.basin for part in network.parts], flows.periods)
            for name, found in route_storms(network, periods, wanted, rules).items():
                note_calibration(parts[name], found)
                _add_routed(parts[name].outlet, found, flows)
            _route_for_design(network, periods, wanted, flows, rules)
    return networks


def _route_for_design(
    network: Network,
    periods: Sequence[float],
    listed: Collection[str],
    flows: Flows,
    rules: MethodRules,
) -> None:
    """Route what only the choice of design flow needs: a flag's storm, and each with no works."""
    if not listed:
        return
    outlets = {part.node.id: part.outlet for part in network.parts}
    flagged = sorted({flag.return_period_yr for flag in flows.profile.flags} - {*periods})
    for name, found in route_aside(network, flagged, listed, rules).items():
        flows.sites[id(outlets[name])].unlisted += found
    route_without_works(network, [*periods, *flagged], rules)


def _set_steps(networks: Sequence[Network], options: Options, most_quicker: float) -> None:
    """Set the time step by the quickest subbasin, alike in all scenarios: peaks depend on it.

    Calibration may yet make that subbasin `most_quicker` times as quick.
    """
    quickest: dict[str, float] = {}
    for network in networks:
        tc = min((part.catchment.tc_min for part in network.parts if part.catchment), default=1e9)
        for part in network.parts:
            quickest[part.node.id] = min(tc, quickest.get(part.node.id, tc))
    for network in networks:
        step = default_step_min(
            min(quickest[part.node.id] for part in network.parts) / most_quicker
        )
        rounded = max((item for item in _ROUND_STEPS_MIN if item <= step), default=1.0)
        network.step_min = options.time_step_min or rounded


def _add_routed(outlet: Outlet, found: list[Estimate], flows: Flows) -> None:
    """Add an outlet's routed estimates, and check them against the basin taken as a whole."""
    site = flows.sites[id(outlet)]
    periods = design_periods([outlet.basin], flows.periods_of(site))
    site.unlisted += [item for item in found if item.return_period_yr not in periods]
    found = [item for item in found if item.return_period_yr in periods]
    lumped = {
        item.return_period_yr: item.calculation.peak_cfs
        for item in outlet.estimates
        if item.calculation and item.method.spec == NRCS_UH and not outlet.is_calibrated
    }
    for item in found:
        whole = lumped.get(item.return_period_yr)
        if whole and item.calculation and item.calculation.peak_cfs > _WELL_OVER * whole:
            item.notes.append(Message("routed_ratio", ratio=item.calculation.peak_cfs / whole))
            outlet.basin.warn(Message("routed_well_over", ratio=_WELL_OVER))
    outlet.estimates += found


def _tabulate(parts: Mapping[str, Subbasin], tree: Tree) -> None:
    """Recompute TR-55's tabular hydrographs with the outlets upstream as subareas."""
    subareas: dict[str, list[Subarea] | None] = {}
    for name, part in parts.items():
        basin, estimates = part.outlet.basin, part.outlet.estimates
        above = [parts[item.id] for item in tree.above.get(name, ())]
        found = subareas[name] = _subareas(part, above, subareas)
        if not found or not above or "controlled_pct" in basin.values:
            continue
        for index, old in enumerate(estimates):
            if old.method.spec == TR55_TABULAR and not old.recommended:
                method = replace(old.method, calculate=partial(tabular, found))
                [new] = estimate_each(method, basin, [old.return_period_yr], old.scenario)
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
    own, rain = part.uncalibrated or part.catchment, part.rain
    if isinstance(own, Catchment) and rain:
        found.append(Subarea(part.node.id, own.area_mi2, own.curve_number, own.tc_min, 0, rain))
    elif own or part.node.needs:
        return None
    return found if len(found) <= _MOST_SUBAREAS else None
