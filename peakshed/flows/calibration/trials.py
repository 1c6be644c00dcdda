"""Routing trial adjustments through some subbasins, below others that are already calibrated."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from hydrology_core.errors import MissingInputError
from hydrology_core.model.hydrograph import Hydrograph
from hydrology_core.routing.network import Node, Passage, route_network
from peakshed.flows.routing import Network
from peakshed.flows.subbasins import Subbasin
from peakshed.model.messages import Message

Storm = tuple[float, float]  # the duration in minutes, and the return period


class Trials:
    """One existing network, with or without its ponds and diversions.

    What the settled subbasins send down is kept, so a trial routes only those that it adjusts.
    """

    def __init__(self, network: Network, periods: Sequence[float], with_works: bool) -> None:
        self._step_min, self._with_works = network.step_min, with_works
        self._durations: dict[float, set[float]] = {period: set() for period in periods}
        for period, durations in self._durations.items():
            for rain in filter(None, (part.rain for part in network.parts)):
                with suppress(MissingInputError):
                    durations.update(depth.duration_min for depth in rain.depths(period))
        self._arriving: dict[tuple[str, Storm], list[Hydrograph | Message]] = {}

    def peak_cfs(self, parts: Sequence[Subbasin], period: float) -> float | Message:
        """Give the peak that leaves the last of some subbasins, or the input that it lacks."""
        peaks = []
        for duration in self._durations[period]:
            *_, (_, passage) = self._route(parts, (duration, period))
            if isinstance(passage, Message):
                return passage
            peaks.append(passage.outflow.peak_cfs)
        return max(peaks) if peaks else Message("needs_storm_rainfall")

    def settle(self, parts: Sequence[Subbasin]) -> None:
        """Keep what these subbasins, as they now are, send to the others."""
        own = {part.node.id for part in parts}
        for storm in [(at, period) for period, each in self._durations.items() for at in each]:
            for node, passage in self._route(parts, storm):
                for to_id, flows in zip(node.targets, _sent(node, passage), strict=True):
                    if to_id and to_id not in own and flows is not None:
                        self._arriving.setdefault((to_id, storm), []).append(flows)

    def _route(
        self, parts: Sequence[Subbasin], storm: Storm
    ) -> Iterator[tuple[Node, Passage | Message]]:
        by_id = {part.node.id: part for part in parts}

        def inflow(node: Node) -> Hydrograph:
            total = by_id[node.id].runoff(*storm, self._step_min)
            for flows in self._arriving.get((node.id, storm), ()):
                if isinstance(flows, Message):
                    raise MissingInputError(flows)
                total = total + flows
            return total

        nodes = [part.node for part in parts]
        if not self._with_works:
            nodes = [replace(node, pond=None, diversion=None) for node in nodes]
        return route_network(nodes, inflow)


def _sent(node: Node, passage: Passage | Message) -> tuple[Hydrograph | Message | None, ...]:
    """Give what goes down an outlet's reach and its diversion, or why that is not known."""
    needs = passage if isinstance(passage, Message) else node.reach_needs
    lack = needs and Message("needs_upstream", needs=needs, outlet=node.id)
    if isinstance(passage, Message):
        return lack, lack
    return passage.reach.outflow if passage.reach else lack, passage.diverted
