"""Keeping the sampled blocks of maps, for a process that runs nearly the same study many times."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from gis.grid.d8 import Floats

_T = TypeVar("_T")
_MOST_BYTES = 256 * 2**20


class _Store(threading.local):
    def __init__(self) -> None:
        self.is_on, self.size = False, 0
        self.blocks: OrderedDict[Hashable, tuple[NDArray[Any], Any]] = OrderedDict()


_store = _Store()


@contextmanager
def samples_kept() -> Iterator[None]:
    """Within this, and on this thread, a block is sampled only if it has not been before."""
    _store.is_on = True
    try:
        yield
    finally:
        _store.is_on = False


def sampled(
    key: Callable[[], Hashable], sample: Callable[[], tuple[Floats, _T]]
) -> tuple[Floats, _T]:
    """A block's values, which the caller may change, and whatever else was found with them.

    `key` gives all that decides them.
    """
    if not _store.is_on:
        return sample()
    blocks, name = _store.blocks, key()
    if name not in blocks:
        values, beside = sample()
        with np.errstate(over="ignore"):
            small = values.astype(np.float32)
        blocks[name] = small if np.array_equal(small, values, equal_nan=True) else values, beside
        _store.size += blocks[name][0].nbytes
    blocks.move_to_end(name)
    kept, beside = blocks[name]
    while _store.size > _MOST_BYTES:
        _store.size -= blocks.popitem(last=False)[1][0].nbytes
    return kept.astype(np.float64), beside
