"""Dividing a study's outlets into batches, so that no outlet's flows depend on another batch."""

from array import array
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence

from peakshed.model.outlet import Outlet
from peakshed.readers.inputs import FlowInputs

OUTLETS_AT_ONCE = 100
_LINKS = ("downstream_id", "diversion_to_id")
_GAGED = 0  # the gaged outlets are one family, since they share their fits, notes and files


def batches_of(
    ids: Sequence[str], outlets: Iterable[Outlet], inputs: FlowInputs | None
) -> list[Sequence[int]] | None:
    """Give the positions of each batch's outlets, in order. A batch is some whole families.

    A family is the outlets that nest, link or divert together in any scenario. There are no
    batches if a link names no outlet, since what is said of that takes all the ids.
    """
    leaders = array("q", range(len(ids)))

    def leader(at: int) -> int:
        while leaders[at] != at:
            leaders[at] = leaders[leaders[at]]
            at = leaders[at]
        return at

    firsts: dict[Hashable, int] = {name: at for at, name in enumerate(ids)}
    for at, ties in enumerate((_ties(outlet, inputs) for outlet in outlets) if inputs else ()):
        for tie in ties:
            if isinstance(tie, str) and tie not in firsts:
                return None
            first, last = sorted((leader(at), leader(firsts.setdefault(tie, at))))
            leaders[last] = first
    del firsts
    followers = defaultdict(list)
    for at in range(len(ids)):
        if leader(at) != at:
            followers[leader(at)].append(at)
    batches: list[list[int]] = [[]]
    for at in (at for at in range(len(ids)) if leaders[at] == at):
        if len(batches[-1]) >= OUTLETS_AT_ONCE:
            batches.append([])
        batches[-1] += [at, *followers.pop(at, ())]
    return [array("q", sorted(batch)) for batch in batches]


def _ties(outlet: Outlet, inputs: FlowInputs) -> Iterator[Hashable]:
    """Give the ids that an outlet links to, and a number for anything else that it may share."""
    own, plans = outlet.basin.values, inputs.plans
    cases = [own, *(other.basin.values for other in outlet.scenarios.values())]
    for values in (*cases, *(plans.values(name, outlet.id) for name in plans.names)):
        yield from filter(None, (str(values.get(name, "")) for name in _LINKS))
    if "outlet_x" in own and not outlet.basin.is_given("outlet_x"):
        yield hash((own["outlet_x"], own.get("outlet_y")))  # outlets on one cell count once
    if inputs.gages.has_rows(outlet):
        yield _GAGED
