"""What the exports to SWMM and HEC-HMS share."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from hydrology_core.model.basin import EXISTING
from peakshed.flows.routing import Network
from peakshed.flows.subbasins import Subbasin
from peakshed.model.columns import Units, in_units
from peakshed.model.messages import Message

_NAME_LENGTH = 18
_SPACING = 100.0


def exportable(networks: Sequence[Network], notices: list[Message]) -> list[Network]:
    """The complete networks. One with a gap would run in the other program, but short of water."""
    kept, left_out = [], dict[str, Message]()
    for network in networks:
        nodes = [part.node for part in network.parts]
        gaps = {node.id: lack for node in nodes if (lack := node.needs or node.reach_needs)}
        left_out |= gaps
        if not gaps:
            kept.append(network)
    if left_out:
        name, lack = next(iter(left_out.items()))
        more = f", and {len(left_out) - 1} more lack something too" if len(left_out) > 1 else ""
        notices.append(Message("left_out_of_export", outlet=name, needs=lack, others=more))
    return kept


def plain_names(texts: Iterable[str]) -> dict[str, str]:
    """Names that both programs and any file system take, and that differ in more than case.

    With no underscore of their own, they can take a suffix and stay distinct.

    >>> plain_names(["Sta 12+50", "sta 12;50", "../"])
    {'Sta 12+50': 'Sta-12-50', 'sta 12;50': 'sta-12-50-2', '../': 'x'}
    """
    names: dict[str, str] = {}
    taken: set[str] = set()
    for text in dict.fromkeys(texts):
        name = stem = re.sub("[^A-Za-z0-9]+", "-", text).strip("-")[:_NAME_LENGTH] or "x"
        count = 1
        while name.lower() in taken:
            count += 1
            name = f"{stem}-{count}"
        taken.add(name.lower())
        names[text] = name
    return names


def one_line(text: str) -> str:
    """Users' text as a remark, which must not end its line or be read as a key."""
    return re.sub(r"[^ -~]|[:;\[\]]", " ", text)[:200]


@dataclass(frozen=True)
class Model:
    """All the networks of one scenario."""

    scenario: str
    networks: Sequence[Network]
    units: Units
    names: dict[str, str]
    places: dict[str, tuple[float, float]]

    @property
    def parts(self) -> list[Subbasin]:
        return [part for network in self.networks for part in network.parts]

    @cached_property
    def nudge(self) -> float:
        """How far apart to draw the elements of one outlet, in the map's unit."""
        spans = [max(axis) - min(axis) for axis in zip(*self.places.values(), strict=True)]
        return max(spans) / 10 / len(self.places) or _SPACING / 10

    def place(self, outlet_id: str, apart: int) -> tuple[str, str]:
        """Where to draw an element that is some steps `apart` from its outlet."""
        x, y = self.places[outlet_id]
        return f"{x + apart * self.nudge:.10g}", f"{y:.10g}"

    def number(self, value: float, suffix: str = "") -> str:
        """A value in US units, which `suffix` names as a column's would, in the model's units."""
        return f"{value * in_units(suffix, self.units)[1]:.8g}"


def models(networks: Sequence[Network], units: Units) -> dict[str, Model]:
    """A model for each scenario, by the stem of its files' names."""
    parts = [part for network in networks for part in network.parts]
    names, places = plain_names(part.node.id for part in parts), _places(parts)
    stems = plain_names([EXISTING, *(network.scenario for network in networks)])
    return {
        stem: Model(scenario, own, units, names, places)
        for scenario, stem in stems.items()
        if (own := [network for network in networks if network.scenario == scenario])
    }


def _places(parts: Sequence[Subbasin]) -> dict[str, tuple[float, float]]:
    """Where each outlet is on the map. Without one, each is drawn above the next one down."""
    basins = {part.node.id: part.outlet.basin for part in parts}
    if all({"outlet_x", "outlet_y"} <= basin.values.keys() for basin in basins.values()):
        return {name: (b.number("outlet_x"), b.number("outlet_y")) for name, b in basins.items()}
    places: dict[str, tuple[float, float]] = {}
    filled: dict[float, int] = {}
    for node in (part.node for part in reversed(parts)):
        if node.id not in places:
            y = places[node.downstream_id][1] + _SPACING if node.downstream_id else 0.0
            filled[y] = filled.get(y, 0) + 1
            places[node.id] = _SPACING * filled[y], y
    return places
