"""Where each of a tiled run's outlets lies on the DEM, in little memory."""

from array import array
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property

import numpy as np

from gis.io.mosaic import Window


class Boxes(Mapping[str, Window]):
    """Windows by id, held as one array."""

    def __init__(self, boxes: Iterable[tuple[str, Window]] = ()) -> None:
        self._names, ends = list[str](), array("i")
        for name, box in boxes:
            self._names.append(name)
            ends.extend(box)
        self._corners = np.array(ends).reshape(-1, 4)

    @cached_property
    def _rows(self) -> dict[str, int]:
        return {name: row for row, name in enumerate(self._names)}

    def __getstate__(self) -> dict[str, object]:
        return {"_names": self._names, "_corners": self._corners}

    def meeting(self, window: Window) -> list[str]:
        """List the ids of the boxes that reach into a window."""
        corners = self._corners
        meets = np.minimum(corners[:, 2:], window[2:]) > np.maximum(corners[:, :2], window[:2])
        return [self._names[at] for at in np.flatnonzero(meets.all(axis=1)).tolist()]

    def __getitem__(self, name: str) -> Window:
        return Window(*self._corners[self._rows[name]].tolist())

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)
