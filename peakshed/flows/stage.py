"""The steps that hydrographs add to a study, before and after each outlet's own flows."""

from collections import Counter
from dataclasses import replace

from hydrology_core.errors import HydrologyError
from hydrology_core.methods.design_storm import Options
from hydrology_core.methods.estimates import Estimator
from hydrology_core.methods.inman import inman_method
from hydrology_core.methods.selection import warn_of_skips
from hydrology_core.model.basin import EXISTING
from hydrology_core.routing.storage import add_storage_estimate
from peakshed.errors import InputError
from peakshed.flows.changes import warn_of_new_method
from peakshed.flows.networks import add_networks, periods_of
from peakshed.flows.peaks import Flows
from peakshed.flows.routing import ROUTED_INFLOW, Network
from peakshed.flows.scenarios import make_scenario, warn_of_masked
from peakshed.model.network import Tree, sum_subareas
from peakshed.model.outlet import Outlet
from peakshed.model.run import Run
from peakshed.progress import Progress
from peakshed.readers.files import input_files
from peakshed.readers.inputs import FlowInputs
from peakshed.readers.worksheets.scenarios import Plans

_OUTLETS_A_REPORT = 20
_MOST_OUTLETS_KEPT = 200
_INFLOWS = ("nrcs_uh", "tr55_tabular", ROUTED_INFLOW)


def add_flows(run: Run, inputs: FlowInputs, progress: Progress) -> Run:
    """Give each outlet its estimates in every scenario, and route the networks."""
    outlets, notices = run.outlets, list(run.notices)
    options = prepare(outlets, inputs, notices)
    flows = Flows(inputs, outlets, options)
    storm = options.storm.name
    for index, outlet in enumerate(outlets):
        if index % _OUTLETS_A_REPORT == 0:
            progress(index / len(outlets), "Computing peak flows")
        if not outlet.failed:
            flows.fill(outlet)
    networks = finish(outlets, flows, options, notices, progress)
    for outlet in outlets:
        if not outlet.failed and not any(item.calculation for item in outlet.estimates):
            needs = {item.method.label: item.needs for item in outlet.estimates}
            told = " ".join(outlet.basin.warnings)
            untold = [f" {key} {lack}." for key, lack in needs.items() if lack not in told]
            outlet.fail("No method gives a flow." + "".join(untold))
    for sheet in (inputs.subareas.sheet, inputs.segments, inputs.development, inputs.gages.sheet):
        sheet.tell_of_unused({outlet.id: outlet for outlet in outlets}, notices)
    _tell_of_optional_methods(outlets, notices)
    made = (item for outlet in outlets for item in outlet.estimates if item.calculation)
    if options.storm_assumed and storm in (item.method.equation for item in made):
        notices.append(
            f"The {storm} storm is assumed. If the site has another, set storm (--storm)."
        )
    resolved = {"return_periods": flows.periods, "methods": flows.wanted, "storm": storm}
    gages = [
        item for path in dict.fromkeys(inputs.gages.files) for item in input_files("gage", path)
    ]
    return replace(
        run,
        notices=notices,
        inputs=run.inputs + gages,
        resolved={**run.resolved, **resolved},
        networks=networks if inputs.study.export else (),
    )


def prepare(outlets: list[Outlet], inputs: FlowInputs, notices: list[str]) -> Options:
    """Make the scenarios and ponds, and complete the basins given by their parts."""
    plans, options = inputs.plans, _options(inputs, len(outlets), notices)
    notices += plans.unknown_outlets([outlet.id for outlet in outlets])
    for outlet in outlets:
        for held in (outlet.basin.values, outlet.basin.origins):
            held.pop("controlled_pct", None)  # an earlier run's ponds are not this one's
    cases = {name: make_scenario(name, outlets, plans) for name in plans.names}
    for name, case in ({EXISTING: outlets} | cases).items():
        if any(outlet.basin.is_given("local_area_ac") for outlet in case):
            sum_subareas(Tree(case))
        for outlet in case if plans.ponds else ():
            _add_pond(outlet, name, plans)
    ponded = {outlet_id for _, outlet_id in plans.ponds}
    for outlet in outlets:
        if outlet.failed and outlet.id in ponded:
            notices.append(f"{outlet.id} failed, so no flow below it allows for its pond.")
    return options


def _options(inputs: FlowInputs, count: int, notices: list[str]) -> Options:
    study, profile, storm = inputs.study, inputs.profile, inputs.storm
    try:
        for duration in study.storm_durations_min if storm.curves else ():
            storm.curve(duration)
    except HydrologyError as error:
        raise InputError(f"storm_durations: {error}. Use that, or the balanced storm.") from None
    if study.export and not profile.methods.routed:
        raise InputError(f"export: the {profile.name} profile has no routed method. Add it.")
    if "hms" in (study.export or ()) and study.routed_runoff != "nrcs_uh":
        raise InputError("export: HEC-HMS has no modified rational method. Export swmm alone.")
    too_many = study.hydrographs == "auto" and count > _MOST_OUTLETS_KEPT
    if too_many:
        notices.append(
            f"With over {_MOST_OUTLETS_KEPT} outlets, hydrographs.csv is left out. Set hydrographs "
            "(--hydrographs) to thinned to have it."
        )
    return Options(
        storm,
        study.storm is None and profile.storm_assumed,
        study.storm_durations_min,
        study.time_step_min,
        study.unit_hydrograph == "triangular",
        study.hydrographs != "none" and not too_many,
        study.methods or (),
    )


def _add_pond(outlet: Outlet, scenario: str, plans: Plans) -> None:
    """A survey has already made those whose storage comes from the DEM."""
    plan = plans.pond(scenario, outlet.id)
    if plan and plan.storage_ac_ft:
        outlet.pond = plan.pond(plan.storage_ac_ft)
    elif plan and not outlet.pond and not outlet.failed:
        raise InputError(
            f"{plan.where}: has no storage, and there is no DEM to take it from. Give "
            "storage_ac_ft or area_ac, or use the stage_storage.csv of a run as the ponds table."
        )


def finish(
    outlets: list[Outlet], flows: Flows, options: Options, notices: list[str], progress: Progress
) -> list[Network]:
    """Give each scenario its flows, route the networks, and add what builds on other results."""
    cases = {EXISTING: outlets}
    for name in flows.inputs.plans.names:
        cases[name] = [outlet.scenarios[name] for outlet in outlets]
        for outlet in cases[name]:
            if not outlet.failed:
                flows.fill(outlet, name)
    trees = {name: Tree(case) for name, case in cases.items()}
    networks = add_networks(trees, flows, options, progress)
    for name, case in cases.items():
        for outlet in case:
            _add_inman(outlet, name, flows, options)
            _add_storage(outlet)
    for name, case in cases.items():
        if name != EXISTING and list(map(_peaks, case)) == list(map(_peaks, outlets)):
            notices.append(f"The scenario {name} changes no flow. Check what it holds.")
    for outlet in outlets:
        own = set(outlet.basin.warnings)
        for other in outlet.scenarios.values():
            warn_of_new_method(outlet, other)
        for name, other in outlet.scenarios.items():
            outlet.estimates += other.estimates
            warn_of_masked(outlet.basin, other.basin)
            for text in other.basin.warnings:
                if text not in own:
                    outlet.basin.warn(f"In {name}: {text}")
    return networks


def _peaks(outlet: Outlet) -> list[float | None]:
    return [item.calculation.peak_cfs if item.calculation else None for item in outlet.estimates]


def _add_inman(outlet: Outlet, scenario: str, flows: Flows, options: Options) -> None:
    rules = flows.profile.methods.inman
    if rules and "inman" in flows.wanted and not outlet.failed:
        method = inman_method(rules, outlet.basin, outlet.estimates, options.keep)
        periods = periods_of([outlet], flows.periods)
        found = list(map(Estimator(method, outlet.basin).estimate, periods))
        for item in found:
            item.scenario = scenario
        warn_of_skips(outlet.basin, found, periods)
        outlet.estimates += found


def _add_storage(outlet: Outlet) -> None:
    if not any(name.startswith("allowed_") for name in outlet.basin.values):
        return
    for item in outlet.estimates:
        allowed = outlet.basin.optional(f"allowed_{item.return_period_yr:g}yr_cfs")
        if allowed and item.calculation and item.method.name in _INFLOWS:
            item.notes.append(add_storage_estimate(item.calculation, item.method.equation, allowed))


def _tell_of_optional_methods(outlets: list[Outlet], notices: list[str]) -> None:
    """Name once what each lacks, on the outlets where it gives nothing and might be in range."""
    skips: Counter[tuple[str, str]] = Counter()
    for outlet in outlets:
        own = [item for item in outlet.estimates if item.method.rules.optional]
        if all(item.calculation for item in own):
            continue
        done = {item.method.label for item in own if item.calculation or not item.in_range}
        first = {item.method.label: item.needs for item in reversed(own)}
        skips.update((label, lack) for label, lack in reversed(first.items()) if label not in done)
    for (label, lack), count in skips.items():
        where = f"{count:,} outlets" if count > 1 else "1 outlet"
        notices.append(f"For comparison at {where}, {label} {lack}.")
