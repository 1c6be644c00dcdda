"""Which outlet drains to which, and the values of whole basins that follow from their parts."""

from collections import defaultdict
from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import NamedTuple

from hydrology_core.model.basin import Origin
from hydrology_core.runoff.curve_number import area_weighted
from peakshed.errors import InputError, suggestion
from peakshed.model.messages import Message
from peakshed.model.outlet import Outlet

_WEIGHTED = ("curve_number", "runoff_c")
LINKS = ("downstream_id", "diversion_to_id")


class Links(NamedTuple):
    """All that ties an outlet to others: its ids, those that it names, and its measured place."""

    own_ids: tuple[str, str]
    named: list[str]
    place: tuple[object, object] | None


def links_of(outlet: Outlet) -> Links:
    """Give an outlet's links, in every scenario that it has."""
    own = outlet.basin.values
    cases = (own, *(other.basin.values for other in outlet.scenarios.values()))
    is_measured = "outlet_x" in own and not outlet.basin.is_given("outlet_x")
    return Links(
        (outlet.id, str(own.get("former_id", outlet.id))),
        [str(values[name]) for values in cases for name in LINKS if name in values],
        (own["outlet_x"], own.get("outlet_y")) if is_measured else None,
    )


class Tree:
    """One scenario's outlets, from upstream down, with diversions counted as links.

    Of several outlets on one cell only the first is linked, lest their water count twice. `twins`
    names that first one for each of the others.
    """

    def __init__(self, outlets: Sequence[Outlet]) -> None:
        self.by_id = {outlet.id: outlet for outlet in outlets}
        self.above: dict[str, list[Outlet]] = defaultdict(list)
        self.below: dict[str, str] = {}
        self.diverted: dict[str, str] = {}
        self.twins: dict[str, str] = {}
        self.sources: dict[str, list[str]] = defaultdict(list)
        places: dict[object, str] = {}
        for outlet in outlets:
            values = outlet.basin.values
            measured = "outlet_x" in values and not outlet.basin.is_given("outlet_x")
            if measured and outlet.own_polygon is None:
                first = places.setdefault((values["outlet_x"], values.get("outlet_y")), outlet.id)
                if first != outlet.id:
                    self.twins[outlet.id] = first
        for outlet in outlets:
            if outlet.id in self.twins:
                continue
            if below := self._named(outlet, "downstream_id"):
                self.below[outlet.id] = below
                self.above[below].append(outlet)
                self.sources[below].append(outlet.id)
            if target := self._named(outlet, "diversion_to_id"):
                self.diverted[outlet.id] = target
                self.sources[target].append(outlet.id)
        try:
            linked = list(TopologicalSorter(self.sources).static_order())
        except CycleError as error:
            raise InputError(self._circle(error.args[1])) from None
        self.order = [self.by_id[name] for name in dict.fromkeys([*linked, *self.by_id])]

    def _circle(self, names: list[str]) -> Message:
        """Describe a circle of outlets, by the links in it that the engineer gave."""
        steps = list(pairwise(names))
        columns = tuple(
            column
            for column, links in zip(LINKS, (self.below, self.diverted), strict=True)
            if any(links.get(a) == b and self.by_id[a].basin.is_given(column) for a, b in steps)
        )
        return Message("drains_in_circle", outlets=" to ".join(names), columns=columns or LINKS)

    def _named(self, outlet: Outlet, column: str) -> str | None:
        name = str(outlet.basin.values.get(column, ""))
        if name in self.by_id:
            return self.twins.get(name, name)
        if name and outlet.basin.is_given(column):
            hint = suggestion(name, self.by_id)
            if column == "downstream_id" and any(map(_is_summed, self.by_id.values())):
                facts = {"outlet": outlet.id, "column": column, "name": name, "hint": hint}
                raise InputError(Message("link_to_no_outlet", **facts))
            outlet.basin.warn(Message("unknown_link", column=column, name=name, hint=hint))
        return None

    def groups(self) -> list[list[Outlet]]:
        """The outlets that are linked to one another, each group from upstream down."""
        leader = {name: name for name in self.by_id}

        def find(name: str) -> str:
            while leader[name] != name:
                leader[name] = name = leader[leader[name]]
            return name

        for name, sources in self.sources.items():
            for source in sources:
                leader[find(source)] = find(name)
        found = defaultdict(list)
        for outlet in self.order:
            found[find(outlet.id)].append(outlet)
        return list(found.values())

    def local_area_ac(self, outlet: Outlet) -> float:
        above = sum(item.basin.number("area_ac") for item in self.above.get(outlet.id, ()))
        return outlet.basin.number("area_ac") - above

    def rest_of(self, outlet: Outlet, name: str) -> float | None:
        """What the local part must hold for the whole basin's area-weighted value to be right."""
        above = [item.basin for item in self.above.get(outlet.id, ())]
        if any({name, "area_ac"} - basin.values.keys() for basin in [outlet.basin, *above]):
            return None
        total = outlet.basin.number(name) * outlet.basin.number("area_ac")
        total -= sum(basin.number(name) * basin.number("area_ac") for basin in above)
        area = self.local_area_ac(outlet)
        return total / area if area > 0 else None


def _is_summed(outlet: Outlet) -> bool:
    return outlet.basin.is_given("local_area_ac") and not outlet.basin.is_given("area_ac")


def sum_subareas(tree: Tree) -> None:
    """Where a table gives only a subarea's own values, work out those of its whole basin."""
    for outlet in tree.order:
        basin, upstream = outlet.basin, tree.above.get(outlet.id, ())
        if outlet.failed or not basin.is_given("local_area_ac"):
            continue
        if lacking := [item.id for item in upstream if "area_ac" not in item.basin.values]:
            if "area_ac" not in basin.values:
                outlet.fail(Message("area_needs_upstream", above=lacking[0]))
            continue
        above = [item.basin for item in upstream]
        areas = [basin.number("local_area_ac"), *(item.number("area_ac") for item in above)]
        if areas[0] < 0 or sum(areas) <= 0:
            outlet.fail(Message("no_local_area", area_ac=areas[0]))
            continue
        found = {"area_ac": sum(areas)}
        for name in _WEIGHTED:
            parts = [basin.optional(f"local_{name}"), *(item.optional(name) for item in above)]
            if len(known := [part for part in parts if part is not None]) == len(parts):
                found[name] = area_weighted(known, areas)
        times = [(item.optional("tc_min"), item.optional("reach_time_min")) for item in above]
        times += [(basin.optional("local_tc_min"), 0.0)] if areas[0] else []
        if all(None not in pair for pair in times):
            found["tc_min"] = max((tc or 0) + (travel or 0) for tc, travel in times)
        for name, value in found.items():
            if name not in basin.values:
                basin.put(name, value, Origin.COMPUTED)
