"""The flows that the outlets are calibrated to."""

from collections.abc import Iterable
from dataclasses import dataclass

from hydrology_core.methods.adoption import PUBLISHED, adopted, published_flow
from hydrology_core.methods.estimates import Estimate
from hydrology_core.methods.gage import GAGE
from hydrology_core.methods.nrcs_uh import NRCS_UH
from hydrology_core.methods.routed import ROUTED, ROUTED_INFLOW
from hydrology_core.model.basin import EXISTING
from hydrology_core.model.calculation import Calculation, Method
from peakshed.errors import InputError, suggestion
from peakshed.flows.peaks import Flows
from peakshed.model.messages import Message
from peakshed.model.network import Tree
from peakshed.model.outlet import Outlet


@dataclass(frozen=True, eq=False)
class Target:
    """The flow to fit in one storm."""

    period: float
    method: Method
    flow: Calculation

    @property
    def sees_works(self) -> bool:
        """Whether it is the flow as it is, past any ponds and diversions. An equation's is not."""
        return self.method.name in (GAGE.name, PUBLISHED.name)


def find_targets(tree: Tree, flows: Flows, notices: list[Message]) -> dict[str, list[Target]]:
    """Check the settings, and find the targets of each existing outlet that is calibrated at."""
    study = flows.study
    if study.calibrate == "none":
        if study.calibrate_at:
            raise InputError(Message("calibrate_at_alone"))
        return {}
    if ROUTED.name not in flows.wanted or not flows.profile.methods.rules_of(ROUTED):
        raise InputError(Message("calibration_needs_routing"))
    if study.routed_runoff != NRCS_UH.name:
        raise InputError(Message("calibration_needs_curve_numbers"))
    to_gage = study.calibrate == "gage"
    fix = Message("give_gage_to_calibrate" if to_gage else "give_flow_to_calibrate")
    found = {}
    for name in study.calibrate_at or tree.by_id:
        if (outlet := tree.by_id.get(name)) is None:
            hint = suggestion(name, tree.by_id)
            notices.append(Message("calibration_unknown_outlet", name=name, hint=hint))
        elif not outlet.failed and (targets := _targets(outlet, flows, to_gage)):
            found[name] = targets
        elif study.calibrate_at:
            at = Message("calibrating_at", outlet=name)
            notices.append(Message("nothing_to_calibrate_to", at=at, fix=fix))
    if not found and not study.calibrate_at:
        notices.append(Message("nothing_to_calibrate_to", at=None, fix=fix))
    return found


def _targets(outlet: Outlet, flows: Flows, to_gage: bool) -> list[Target]:
    basin, site = outlet.basin, flows.sites[id(outlet)]
    estimates = [*outlet.estimates, *site.unlisted]
    period = basin.optional("design_return_period_yr")
    chosen: Iterable[Estimate]
    if to_gage:
        chosen = (item for item in estimates if item.method.name == GAGE.name and item.in_range)
    elif period and basin.is_given("design_peak_cfs"):
        chosen = [published_flow(basin.number("design_peak_cfs"), period, EXISTING)]
    else:
        chosen = adopted(basin, estimates) or site.recommended.values()
    targets = [
        Target(item.return_period_yr, item.method, item.calculation)
        for item in chosen
        if item.calculation and item.calculation.peak_cfs > 0
        if item.return_period_yr in site.periods
        and item.method.name not in (ROUTED.name, ROUTED_INFLOW.name)
    ]
    return sorted(targets, key=lambda target: target.period)
