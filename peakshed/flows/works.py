"""The ponds and diversions at and above each outlet, and the flows that there would be without."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from hydrology_core.methods.estimates import Estimate
from hydrology_core.model.basin import Origin
from hydrology_core.model.rules import MethodRules
from peakshed.flows.routing import Network, route_storms
from peakshed.flows.subbasins import Subbasin
from peakshed.model.design import Works
from peakshed.model.messages import Message
from peakshed.model.network import Tree
from peakshed.model.outlet import Outlet

_MOST_NAMED = 3
_LEAST_LOSS_PCT = 10


def record_works(parts: Mapping[str, Subbasin], tree: Tree) -> None:
    """Give each outlet its ponds and diversions, and note that its own estimates ignore them."""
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
        part.outlet.works = Works(listed, percent, name in fed, bool(own), bool(inherited))
        for item in part.outlet.estimates:
            item.notes.append(Message("ignores_storage", works=listed))


def warn_of_lost_works(outlets: Sequence[Outlet], earlier_pct: Sequence[float | None]) -> None:
    """Warn where an earlier run's table had more of a basin behind storage than this run has."""
    for outlet, was in zip(outlets, earlier_pct, strict=True):
        now = outlet.works.area_pct if outlet.works else 0.0
        if was and not outlet.failed and was - now >= _LEAST_LOSS_PCT:
            outlet.basin.warn(Message("earlier_storage_missing", was_pct=was, now_pct=now))


def route_without_works(network: Network, periods: Sequence[float], rules: MethodRules) -> None:
    """Find the peaks that the outlets below ponds and diversions would have without them."""
    works = {part.node.id: part.outlet.works for part in network.parts if part.outlet.works}
    if not works:
        return
    bare = [replace(p, node=replace(p.node, pond=None, diversion=None)) for p in network.parts]
    for name, found in route_aside(replace(network, parts=bare), periods, works, rules).items():
        works[name].unregulated_cfs = {
            item.return_period_yr: item.calculation.peak_cfs for item in found if item.calculation
        }


def route_aside(
    network: Network, periods: Sequence[float], listed: Collection[str], rules: MethodRules
) -> dict[str, list[Estimate]]:
    """Estimate routed flows that are to be in no table."""
    if not periods:
        return {}
    parts = [replace(part, outlet=replace(part.outlet, routing=[])) for part in network.parts]
    return route_storms(replace(network, parts=parts, durations_min={}), periods, listed, rules)
