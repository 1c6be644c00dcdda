"""Dividing a study's outlets into batches, so that no outlet's flows depend on another batch."""

from array import array
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence

from peakshed.model.network import LINKS, Links
from peakshed.readers.inputs import FlowInputs

OUTLETS_AT_ONCE = 100
_GAGED = 0  # the gaged outlets are one family, since they share their fits, notes and files


def batches_of(
    ids: Sequence[str], links: Iterable[Links], inputs: FlowInputs | None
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
    for at, ties in enumerate((_ties(own, inputs) for own in links) if inputs else ()):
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


def _ties(links: Links, inputs: FlowInputs) -> Iterator[Hashable]:
    """Give the ids that an outlet links to, and a number for anything else that it may share."""
    yield from filter(None, links.named)
    for values in (inputs.plans.values(name, links.own_ids[0]) for name in inputs.plans.names):
        yield from filter(None, (str(values.get(name, "")) for name in LINKS))
    if links.place:
        yield hash(links.place)  # outlets on one cell count once
    if inputs.gages.has_rows(links.own_ids):
        yield _GAGED
