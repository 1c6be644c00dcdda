"""Calibrating each network from upstream down, and carrying the result into the scenarios.

An outlet with a target adjusts its own subbasin, and those above it that no other has adjusted.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from hydrology_core.model.basin import EXISTING
from hydrology_core.routing.calibration import Adjustment, Bounds, best_adjustment
from hydrology_core.runoff.unit_hydrograph import Catchment
from peakshed.flows.calibration.misfits import Misfit, calibration_of, record_misfits
from peakshed.flows.calibration.targets import Target
from peakshed.flows.calibration.trials import Trials
from peakshed.flows.peaks import Flows
from peakshed.flows.routing import Network
from peakshed.flows.subbasins import Calibration, Subbasin
from peakshed.model.messages import Message
from peakshed.model.network import Tree
from peakshed.progress import Progress

_OVERTOPPED = 100.0  # what a trial that overtops a pond counts as, in times the target


def calibrate(
    networks: Sequence[Network],
    tree: Tree,
    targets: Mapping[str, Sequence[Target]],
    flows: Flows,
    progress: Progress,
) -> None:
    """Adjust the subbasins of every scenario. `tree` is that of the existing conditions."""
    found: dict[str, Calibration] = {}
    for index, network in enumerate(networks):
        if network.scenario == EXISTING:
            progress(index / len(networks), "Calibrating the network")
            _calibrate_network(network, tree, targets, flows, found)
    for part in (part for network in networks for part in network.parts):
        if calibration := found.get(part.node.id):
            part.calibration, part.uncalibrated = calibration, part.catchment
            part.catchment = _adjusted(part, calibration.adjustment, flows).catchment


def _calibrate_network(
    network: Network,
    tree: Tree,
    targets: Mapping[str, Sequence[Target]],
    flows: Flows,
    found: dict[str, Calibration],
) -> None:
    own = [target for part in network.parts for target in targets.get(part.node.id, ())]
    periods = sorted({target.period for target in own})
    kinds = {target.sees_works for target in own}
    fitted = {kind: Trials(network, periods, kind) for kind in kinds}
    unfitted = {kind: Trials(network, periods, kind) for kind in kinds}
    for last in (part for part in network.parts if part.node.id in targets):
        names = _unsettled_above(last.node.id, tree, found)
        parts = [part for part in network.parts if part.node.id in names]
        before: dict[Target, float] = {}
        needs = None
        for target in targets[last.node.id]:
            peak = unfitted[target.sees_works].peak_cfs(parts, target.period)
            if isinstance(peak, Message):
                needs = peak
            else:
                before[target] = peak
        if not before:
            last.outlet.basin.warn(Message("calibration_skipped", needs=needs))
            continue
        above = [item for name in names for item in tree.above.get(name, ()) if item.id in found]
        main = max(
            above, key=lambda item: (item.basin.optional("area_ac") or 0, item.id), default=None
        )
        start = found[main.id].adjustment if main else Adjustment()
        calibration = _fit(parts, before, fitted, start, flows)
        found |= dict.fromkeys(names, calibration)
        for kind in kinds:
            fitted[kind].settle([_adjusted(part, calibration.adjustment, flows) for part in parts])
            unfitted[kind].settle(parts)


def _fit(
    parts: Sequence[Subbasin],
    before: Mapping[Target, float],
    trials: Mapping[bool, Trials],
    start: Adjustment,
    flows: Flows,
) -> Calibration:
    """Fit some subbasins to the targets of the last. `before` has its uncalibrated peaks.

    The search starts from the adjustment of the main stream above, so that like fits stay alike.
    """

    def peaks_cfs(trial: Adjustment) -> list[float]:
        tried = [_adjusted(part, trial, flows) for part in parts]
        peaks = ((trials[t.sees_works].peak_cfs(tried, t.period), t.flow) for t in before)
        return [_OVERTOPPED * to.peak_cfs if isinstance(q, Message) else q for q, to in peaks]

    outlet, study = parts[-1].outlet, flows.study
    catchments = [part.catchment for part in parts if isinstance(part.catchment, Catchment)]
    numbers = [item.curve_number for item in catchments]
    bounds = Bounds.of(numbers, study.cn_limit, study.tc_limit)
    # The design storm counts for as much as all of the others.
    design = outlet.basin.optional("design_return_period_yr")
    weights = [max(len(before) - 1, 1) if target.period == design else 1 for target in before]
    best = best_adjustment(peaks_cfs, [t.flow for t in before], weights, bounds, start)
    misfits = list(map(Misfit, before, before.values(), peaks_cfs(best)))
    calibration = calibration_of(outlet.id, best, catchments, misfits, study)
    record_misfits(outlet, calibration, misfits, bounds.reached(best))
    return calibration


def _unsettled_above(name: str, tree: Tree, settled: Mapping[str, Calibration]) -> set[str]:
    names, waiting = {name}, [name]
    while waiting:
        for source in tree.sources.get(waiting.pop(), ()):
            if source not in settled and source not in names:
                names.add(source)
                waiting.append(source)
    return names


def _adjusted(part: Subbasin, adjustment: Adjustment, flows: Flows) -> Subbasin:
    if not isinstance(part.catchment, Catchment):
        return part
    return replace(part, catchment=adjustment.applied(part.catchment, flows.profile.tc.minimum_min))
