"""results.json in parts. Each numbers its own messages, procedures and sources of cover.

Where a part refers to one of those, it has a mark in place of the number. Joining the parts lists
each of them once, in the order in which a single process would have met them, and fills the marks.
"""

import hashlib
from array import array
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any, cast

import orjson

from peakshed.model.document import Document
from peakshed.model.run import Run
from peakshed.model.spool import Spool
from peakshed.writers.document import SHARED, EntryBuilder, Keep, entry_json, opened_document
from peakshed.writers.formats import from_json, to_json, written_meanwhile

# JSON holds neither of these as it is.
_AROUND_MARK = _BETWEEN_ITEMS = b"\0"
_BEFORE_KEPT = _BETWEEN_LISTS = b"\1"


@lru_cache(maxsize=8192)
def _label(kind: str, number: int) -> bytes:
    return b"%c%d" % (ord(kind[0]), number)


@lru_cache(maxsize=8192)
def _mark(kind: str, number: int) -> int:
    return cast(int, orjson.Fragment(_AROUND_MARK + _label(kind, number) + _AROUND_MARK))


def render_entries(run: Run, keep: Keep | None) -> tuple[bytes, bytes]:
    """Give the outlets' entries with what is kept of them, and what those refer to."""
    builder, written, kept = EntryBuilder(run, _mark), list[bytes](), []
    for outlet in run.outlets:
        written += b",", entry_json(entry := builder.outlet(outlet))
        if keep:
            kept.append(keep(entry))
    lists = (_BETWEEN_ITEMS.join(map(to_json, getattr(builder, kind))) for kind in SHARED)
    return b"".join([*written[1:], _BEFORE_KEPT, to_json(kept)]), _BETWEEN_LISTS.join(lists)


class _Listed(Sequence[Any]):
    """One of the document's lists, on disk. Most outlets add some messages of their own."""

    def __init__(self) -> None:
        self._spool, self._places, self._firsts = Spool(), array("q"), array("q")
        self._numbers: dict[bytes, int] = {}
        self._stored = lru_cache(maxsize=2)(self._read)

    def numbers(self, items: Iterable[bytes]) -> list[bytes]:
        """Give some items' numbers, and store those that are new, together."""
        first, new, found = len(self._numbers), [], []
        for item in items:
            key, count = hashlib.blake2b(item, digest_size=15).digest(), len(self._numbers)
            if (number := self._numbers.setdefault(key, count)) == count:
                new.append(item)
            found.append(b"%d" % number)
        if new:
            self._firsts.append(first)
            self._places.append(self._spool.put(_BETWEEN_ITEMS.join(new)))
        return found

    def texts(self) -> Iterable[bytes]:
        for index, place in enumerate(self._places):
            yield b"," * bool(index) + self._spool.get(place).replace(_BETWEEN_ITEMS, b",")

    def _read(self, place: int) -> list[bytes]:
        return self._spool.get(place).split(_BETWEEN_ITEMS)

    def __len__(self) -> int:
        return len(self._numbers)

    def __getitem__(self, index: Any) -> Any:
        if not 0 <= index < len(self._numbers):
            raise IndexError(index)
        at = bisect_right(self._firsts, index) - 1
        return from_json(self._stored(self._places[at])[index - self._firsts[at]])


def join_document(run: Run, parts: Iterable[tuple[bytes, bytes]], path: Path) -> Document:
    """Write what `start_document` would, from what `render_entries` gave."""
    builder, lists = EntryBuilder(run), {kind: _Listed() for kind in SHARED}
    document, opening = opened_document(run, builder)
    lists["messages"].numbers(map(to_json, builder.messages))
    with written_meanwhile(path) as write:
        write(opening)
        for index, (entries, shared) in enumerate(parts):
            numbers = {
                _label(kind, place): number
                for kind, items in zip(SHARED, shared.split(_BETWEEN_LISTS), strict=True)
                for place, number in enumerate(
                    lists[kind].numbers(filter(None, items.split(_BETWEEN_ITEMS)))
                )
            }
            pieces = entries.split(_AROUND_MARK)
            pieces[1::2] = map(numbers.__getitem__, pieces[1::2])
            end = (data := b"".join(pieces)).rindex(_BEFORE_KEPT)
            write(b"," * bool(index), memoryview(data)[:end])
            document["outlets"] += from_json(data[end + 1 :])
        for kind, listed in lists.items():
            write(b'],"%s":[' % kind.encode())
            for text in listed.texts():
                write(text)
        write(b"]")
    return cast(Document, {**document, **lists, "procedures": list(lists["procedures"])})
