"""Routing one storm down a network of subbasins, reaches, ponds and diversions."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from hydrology_core.errors import MissingInputError
from hydrology_core.messages import Message
from hydrology_core.model.hydrograph import Hydrograph, at_step
from hydrology_core.routing.ponds import OvertoppingError, Pond, PondRouting, route_pond
from hydrology_core.routing.reaches import Reach, ReachRouting


@dataclass(frozen=True)
class Diversion:
    """A diversion of `share` of the flow above `above_cfs`, up to `most_cfs`.

    The water reaches the outlet `to_id` at once. With no `to_id` it leaves the network.
    """

    above_cfs: float = 0.0
    share: float = 1.0
    most_cfs: float = math.inf
    to_id: str | None = None

    def split(self, inflow: Hydrograph) -> tuple[Hydrograph, Hydrograph]:
        """Split an inflow into the diverted flow and the flow that continues."""
        flows, step = inflow.flow_cfs, inflow.time_step_min
        taken = np.clip(self.share * (flows - self.above_cfs), 0.0, self.most_cfs)
        return Hydrograph(step, taken), Hydrograph(step, flows - taken)

    def rating(self, top_cfs: float) -> list[tuple[float, float]]:
        """Inflow and diverted flow at each bend, and at an inflow of at least `top_cfs`."""
        bends = [0.0, self.above_cfs]
        if self.share and math.isfinite(self.most_cfs):
            bends.append(self.above_cfs + self.most_cfs / self.share)
        inflows = np.unique([*bends, max(top_cfs, 2 * bends[-1])])
        taken = self.split(Hydrograph(1.0, inflows))[0].flow_cfs
        return list(zip(inflows.tolist(), taken.tolist(), strict=True))


@dataclass
class Node:
    """An outlet in a network. Water passes its pond, then its diversion, then its reach.

    `needs` names an input that its subbasin lacks, and `reach_needs` one that its reach lacks.
    """

    id: str
    downstream_id: str | None = None
    reach: Reach | None = None
    pond: Pond | None = None
    diversion: Diversion | None = None
    needs: Message | None = None
    reach_needs: Message | None = None

    @property
    def targets(self) -> tuple[str | None, str | None]:
        """The outlets that its reach and its diversion lead to."""
        return self.downstream_id, self.diversion.to_id if self.diversion else None


@dataclass(frozen=True)
class Passage:
    """One storm's flows at one outlet. `inflow` is the local runoff plus all from upstream."""

    local: Hydrograph
    inflow: Hydrograph
    outflow: Hydrograph
    pond: PondRouting | None
    diverted: Hydrograph | None
    reach: ReachRouting | None


def route_network(
    nodes: Sequence[Node], runoff: Callable[[Node], Hydrograph]
) -> Iterator[tuple[Node, Passage | Message]]:
    """Route one storm through `nodes`, which are in order from upstream down.

    An outlet that lacks an input gets, in place of a passage, a message that names it. No outlet
    below it gets a flow, since that would be short of its water.
    """
    arriving: dict[str, Hydrograph] = {}
    blocked: dict[str, Message] = {}

    def send(to_id: str | None, flows: Hydrograph) -> None:
        if to_id:
            arriving[to_id] = arriving[to_id] + flows if to_id in arriving else flows

    for node in nodes:
        try:
            if needs := node.needs or blocked.get(node.id):
                raise MissingInputError(needs)
            passage = _route_node(node, runoff(node), arriving.pop(node.id, None))
        except OvertoppingError as error:
            needs = Message("needs_higher_stages", outlet=node.id, cause=error.message)
        except MissingInputError as error:
            needs = error.message
        if needs:
            passed_on = needs if needs == blocked.get(node.id) else _needs_upstream(node, needs)
            blocked |= {below: passed_on for below in node.targets if below}
            yield node, needs
            continue
        if passage.diverted:
            send(node.targets[1], passage.diverted)
        if passage.reach:
            send(node.downstream_id, passage.reach.outflow)
        elif node.downstream_id and node.reach_needs:
            blocked[node.downstream_id] = _needs_upstream(node, node.reach_needs)
        yield node, passage


def _needs_upstream(node: Node, needs: Message) -> Message:
    is_named = needs.values.get("outlet") == node.id
    return needs if is_named else Message("needs_upstream", needs=needs, outlet=node.id)


def _route_node(node: Node, local: Hydrograph, arriving: Hydrograph | None) -> Passage:
    flows = inflow = local + arriving if arriving else local
    pond = diverted = None
    if node.pond:
        pond = route_pond(inflow, node.pond)
        flows = at_step(pond.outflow, inflow.time_step_min)
    if node.diversion:
        diverted, flows = node.diversion.split(flows)
    reach = node.reach.route(flows) if node.reach else None
    return Passage(local, inflow, flows, pond, diverted, reach)
