"""Taking the basins of a few outlets from those of more, with no second search."""

from collections.abc import Collection

import numpy as np

from gis.basins.delineate import Basins
from gis.grid import d8


def some_of(basins: Basins, cells: Collection[int]) -> Basins | None:
    """Give what `delineate` would for some of the outlets, or None if any are nested, or new."""
    kept = np.flatnonzero(np.isin(basins.outlets, list(cells)))
    if not 0 < kept.size == len(cells):
        return None
    owners = np.zeros(basins.outlets.size + 1, np.int32)
    owners[kept + 1] = np.arange(kept.size) + 1
    for part, below in reversed(list(enumerate(basins.below.tolist()))):
        if owners[part + 1] and owners[below + 1]:
            return None
        owners[part + 1] |= owners[below + 1]
    boxes, own = basins.boxes[kept], owners[1:] > 0
    np.minimum.at(boxes[:, ::2], owners[1:][own] - 1, basins.boxes[own, ::2])
    np.maximum.at(boxes[:, 1::2], owners[1:][own] - 1, basins.boxes[own, 1::2])
    marks, heads = d8.sparse_zeros(basins.marks.shape, np.int32), basins.heads[kept]
    found = Basins(
        basins.terrain, basins.outlets[kept], marks, np.full(kept.size, -1), heads, boxes, heads
    )
    for top, left, bottom, right in found.blocks.tolist():
        if (block := basins.marks[top:bottom, left:right]).any():
            marks[top:bottom, left:right] = owners.take(block)
    return found
