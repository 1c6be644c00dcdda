"""The balanced storm, for the basins that are too quick for a manual's own storm."""

from collections.abc import Mapping

from hydrology_core.rainfall.storms import BALANCED, design_storm
from peakshed.flows.peaks import Flows
from peakshed.flows.sensitivity import BY_UNIT_HYDROGRAPH
from peakshed.model.messages import Message
from peakshed.model.network import Tree
from peakshed.model.outlet import Outlet


def use_balanced_storm(trees: Mapping[str, Tree], flows: Flows) -> None:
    """Replace the default storm where Tc is short.

    Linked outlets share a storm, and so do an outlet's scenarios, so one short Tc decides for all.
    """
    storm, rules = flows.options.storm, flows.profile.short_tc
    if storm.name not in rules.storms or flows.study.storm is not None:
        return
    outlets = [outlet for tree in trees.values() for outlet in tree.order if not outlet.failed]
    quick = {outlet.id for outlet in outlets if _is_quick(outlet, rules.below_min)}
    groups = [{one.id for one in group} for tree in trees.values() for group in tree.groups()]
    while partly := [ids for ids in groups if not ids.isdisjoint(quick) and not ids <= quick]:
        quick.update(*partly)
    changed = [outlet for outlet in outlets if outlet.id in quick]
    flows.places.replace_storm([outlet.basin for outlet in changed], design_storm(BALANCED))


def warn_of_light_storm(outlet: Outlet, flows: Flows) -> None:
    """Warn where the engineer has named such a storm, and the flow or a pond rests on it."""
    rules, chosen = flows.profile.short_tc, outlet.featured
    storm = flows.places.options_of(outlet.basin).storm
    if storm.name not in rules.storms or not _is_quick(outlet, rules.below_min):
        return
    if outlet.pond or (chosen and chosen.method.name in BY_UNIT_HYDROGRAPH):
        facts = {"storm_title": storm.title, "below_min": rules.below_min}
        outlet.basin.warn(Message("storm_too_light", **facts))


def _is_quick(outlet: Outlet, below_min: float) -> bool:
    times = map(outlet.basin.optional, ("tc_min", "local_tc_min"))
    return any(time is not None and time < below_min for time in times)
