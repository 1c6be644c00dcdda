"""The flows stage: each outlet's peaks in every scenario, then the routing of the networks."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import islice

from hydrology_core.errors import HydrologyError
from hydrology_core.methods.design_storm import Options
from hydrology_core.methods.nrcs_uh import NRCS_UH
from hydrology_core.model.basin import EXISTING
from hydrology_core.model.turns import take_turns
from hydrology_core.routing.storage import add_storage_estimate
from peakshed.errors import InputError
from peakshed.flows.checks import REPEATED_CHECKS, check_flows
from peakshed.flows.design import decide_design
from peakshed.flows.networks import add_networks
from peakshed.flows.peaks import Flows
from peakshed.flows.remarks import Remarks, facts_of
from peakshed.flows.reuse import Reuse
from peakshed.flows.routing import Network
from peakshed.flows.scenarios import make_scenario, warn_of_kept_segments, warn_of_masked
from peakshed.flows.short_tc import use_balanced_storm, warn_of_light_storm
from peakshed.flows.subbasins import has_works
from peakshed.flows.works import warn_of_lost_works
from peakshed.model.cache import Cache
from peakshed.model.design import Flow
from peakshed.model.messages import Message
from peakshed.model.network import Tree, sum_subareas
from peakshed.model.outlet import Outlet
from peakshed.model.run import Run
from peakshed.progress import Progress, stage
from peakshed.readers.inputs import FlowInputs
from peakshed.readers.worksheets.scenarios import Plans
from peakshed.readers.worksheets.worksheet import Worksheet

_PROGRESS_EVERY = 20
_TOGETHER = 100
_MOST_OUTLETS_KEPT = 200


def add_flows(run: Run, inputs: FlowInputs, cache: Cache, progress: Progress) -> Run:
    """Give each outlet its estimates in every scenario, and route the networks."""
    notices = list(run.notices)
    options = study_options(inputs, [outlet.id for outlet in run.outlets], notices)
    reuse = Reuse(run, inputs, cache, options.keep)
    outlets, flows = reuse.outlets, Flows(inputs, reuse.outlets, options)
    reuse.restore(flows)
    networks = compute(reuse.fresh, flows, notices, progress)
    reuse.keep(flows)
    of_sheets: list[Message] = []
    for sheet in inputs.sheets:
        sheet.warn_of_unused({outlet.id: outlet for outlet in outlets}, of_sheets)
    remarks = Remarks(flows)
    for outlet, facts in zip(outlets, facts_of(outlets, flows), strict=True):
        remarks.add(outlet.id, facts)
    exported = networks if inputs.study.export else ()
    return remarks.told(
        replace(run, outlets=outlets, notices=notices, networks=exported), of_sheets
    )


def compute(
    outlets: list[Outlet], flows: Flows, notices: list[Message], progress: Progress
) -> list[Network]:
    """Finish some outlets, which are linked to no others."""
    controlled_before = [outlet.basin.optional("controlled_pct") for outlet in outlets]
    cases = _make_cases(outlets, flows.inputs.plans, notices)
    trees = {name: Tree(case) for name, case in cases.items()}
    for name, outlet in _each_outlet(cases, stage(progress, 0, 0.1)):
        flows.prepare(outlet, name)
    use_balanced_storm(trees, flows)
    left = _each_outlet(cases, stage(progress, 0.1, 1))
    while some := [outlet for _, outlet in islice(left, _TOGETHER)]:
        briefly = [_needs_only_its_choice(outlet, trees[EXISTING], flows) for outlet in some]
        take_turns(map(flows.estimate, some, briefly))
    networks = add_networks(trees, flows, notices, progress)
    warn_of_lost_works(outlets, controlled_before)
    for case in cases.values():
        for outlet in case:
            if not outlet.failed:
                decide_design(outlet, flows.sites[id(outlet)], flows.options)
        for outlet, existing in zip(case, outlets, strict=True):
            if not outlet.failed:
                flows.estimate_after_choice(outlet)
                warn_of_light_storm(outlet, flows)
                flows.places.explain(outlet, flows.sites[id(outlet)], existing)
            _add_storage(outlet)
    check_flows(trees, flows)
    for outlet in outlets:
        _merge_scenarios(outlet, flows.inputs.segments)
        _fail_if_no_flow(outlet)
    return networks


def _needs_only_its_choice(outlet: Outlet, tree: Tree, flows: Flows) -> bool:
    """Test whether a summary can do without the estimates that the manual does not choose.

    Routing, scenarios, calibration and an engineer's own choice of method all draw on them.
    """
    study = flows.study
    if study.detail == "full" or study.calibrate != "none" or flows.inputs.plans.names:
        return False
    is_routed = outlet.id in tree.below or outlet.id in tree.sources or has_works(outlet)
    return not is_routed and not outlet.basin.is_given("design_method")


def _each_outlet(
    cases: Mapping[str, list[Outlet]], progress: Progress
) -> Iterator[tuple[str, Outlet]]:
    """Give the outlets that have not failed, each with its scenario."""
    for name, case in cases.items():
        for index, outlet in enumerate(case):
            if name == EXISTING and index % _PROGRESS_EVERY == 0:
                progress(index / len(case), "Computing peak flows")
            if not outlet.failed:
                yield name, outlet


def _make_cases(
    outlets: list[Outlet], plans: Plans, notices: list[Message]
) -> dict[str, list[Outlet]]:
    """Make each scenario's outlets, with their ponds, and sum the basins given by their parts."""
    for outlet in outlets:
        outlet.basin.remove("controlled_pct")  # an earlier run's ponds are not this one's
    cases = {EXISTING: outlets}
    cases |= {name: make_scenario(name, outlets, plans) for name in plans.names}
    for name, case in cases.items():
        if any(outlet.basin.is_given("local_area_ac") for outlet in case):
            sum_subareas(Tree(case))
        for outlet in case if plans.ponds else ():
            _add_pond(outlet, name, plans)
    ponded = {outlet_id for _, outlet_id in plans.ponds}
    for outlet in outlets:
        if outlet.failed and outlet.id in ponded:
            notices.append(Message("pond_of_failed_outlet", outlet=outlet.id))
    return cases


def study_options(inputs: FlowInputs, ids: list[str], notices: list[Message]) -> Options:
    """Check the settings for storms and exports, and gather them for the methods."""
    study, profile, storm = inputs.study, inputs.profile, inputs.storm
    try:
        for duration in study.storm_durations_min if storm.curves else ():
            storm.curve(duration)
    except HydrologyError as error:
        raise InputError(Message("durations_not_in_storm", cause=error.message)) from None
    if study.export and not profile.methods.routed:
        raise InputError(Message("export_needs_routing", profile=profile.name))
    if "hms" in (study.export or ()) and study.routed_runoff != NRCS_UH.name:
        raise InputError(Message("hms_has_no_rational"))
    asked = study.hydrographs
    if study.detail == "summary":
        asked = "none"
        notices.append(Message("summary_only"))
    too_many = asked == "auto" and len(ids) > _MOST_OUTLETS_KEPT
    if too_many:
        notices.append(Message("hydrographs_left_out", count=_MOST_OUTLETS_KEPT))
    notices += inputs.plans.unknown_outlets(ids)
    return Options(
        storm,
        study.storm is None and profile.storm_assumed,
        study.storm_durations_min,
        study.time_step_min,
        study.unit_hydrograph == "triangular",
        asked != "none" and not too_many,
        study.methods or (),
    )


def _add_pond(outlet: Outlet, scenario: str, plans: Plans) -> None:
    """Give an outlet its pond, unless delineation has already made it from the DEM."""
    plan = plans.pond(scenario, outlet.id)
    if plan and plan.storage_ac_ft:
        outlet.pond = plan.pond(plan.storage_ac_ft)
    elif plan and not outlet.pond and not outlet.failed:
        raise InputError(
            f"{plan.where}: has no storage, and there is no DEM to take it from. Give "
            "storage_ac_ft or area_ac, or use the stage_storage.csv of a run as the ponds table."
        )


def _merge_scenarios(outlet: Outlet, segments: Worksheet) -> None:
    """Put the scenarios' estimates, and the warnings that are new in them, on the outlet itself."""
    existing = set(outlet.basin.warnings)
    for name, other in outlet.scenarios.items():
        outlet.estimates += other.estimates
        warn_of_masked(outlet.basin, other.basin)
        if segments.is_inherited(outlet.id, name):
            warn_of_kept_segments(outlet.basin, other.basin)
        # With the same design flow, a check that it fails again says nothing new.
        is_same = Flow.of(other.featured) == Flow.of(outlet.featured)
        failed = {said.code for said in existing if is_same and said.code in REPEATED_CHECKS}
        for warning in other.basin.warnings:
            if warning not in existing and warning.code not in failed:
                outlet.basin.warn(Message("in_scenario", scenario=name, message=warning))


def _fail_if_no_flow(outlet: Outlet) -> None:
    if not (outlet.failed or outlet.design or any(item.calculation for item in outlet.estimates)):
        needs = {item.method.title: item.needs for item in outlet.estimates}
        said = {part for warning in outlet.basin.warnings for part in warning.parts()}
        gaps = (
            Message("method_needs", method=m, needs=n) for m, n in needs.items() if n not in said
        )
        outlet.fail(Message("no_flow", gaps=tuple(gaps)))


def _add_storage(outlet: Outlet) -> None:
    """Estimate the storage that would hold each hydrograph to the allowed flow."""
    if "allowed_" not in " ".join(outlet.basin.values):
        return
    for item in outlet.estimates:
        allowed = outlet.basin.optional(f"allowed_{item.return_period_yr:g}yr_cfs")
        if allowed and item.calculation and item.method.spec.sizes_storage:
            item.notes.append(add_storage_estimate(item.calculation, item.method.equation, allowed))
