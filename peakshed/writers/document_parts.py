"""results.json in parts. Each numbers its own messages, procedures and sources of cover.

Where a part refers to one of those, it has a mark in place of the number. Joining the parts lists
each of them once, in the order in which a single process would have met them, and fills the marks.
"""

import hashlib
import json
from array import array
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, cast

import orjson

from peakshed.model.document import Document
from peakshed.model.run import Run
from peakshed.model.spool import Spool
from peakshed.writers.document import SHARED, EntryBuilder, Keep, entry_json, opened_document
from peakshed.writers.formats import to_json

# JSON holds neither of these as it is.
_AROUND_MARK = _BETWEEN_ITEMS = b"\0"
_BEFORE_KEPT = _BETWEEN_LISTS = b"\1"


def _label(kind: str, number: int) -> bytes:
    return b"%c%d" % (ord(kind[0]), number)


def _mark(kind: str, number: int) -> int:
    return cast(int, orjson.Fragment(_AROUND_MARK + _label(kind, number) + _AROUND_MARK))


class EntryRenderer:
    """Renders the parts of one batch."""

    def __init__(self, keep: Keep | None) -> None:
        self._keep = keep
        self._described: dict[Any, Any] = {}

    def render(self, run: Run) -> tuple[bytes, bytes]:
        """Give the outlets' entries with what is kept of them, and what those refer to."""
        builder, written, kept = EntryBuilder(run, _mark, self._described), [], []
        for outlet in run.outlets:
            written.append(entry_json(entry := builder.outlet(outlet)))
            if self._keep:
                kept.append(self._keep(entry))
        lists = (_BETWEEN_ITEMS.join(map(to_json, getattr(builder, kind))) for kind in SHARED)
        shared = _BETWEEN_LISTS.join(lists)
        return b"".join([b",".join(written), _BEFORE_KEPT, to_json(kept)]), shared


class _Listed(Sequence[Any]):
    """One of the document's lists, on disk. Most outlets add some messages of their own."""

    def __init__(self) -> None:
        self._spool, self._places = Spool(), array("q")
        self._numbers: dict[bytes, int] = {}

    def number(self, item: bytes) -> bytes:
        """Give an item's number, and add it if it is new."""
        key = hashlib.blake2b(item, digest_size=15).digest()
        if (number := self._numbers.setdefault(key, len(self._places))) == len(self._places):
            self._places.append(self._spool.put(item))
        return b"%d" % number

    def texts(self) -> Iterable[bytes]:
        for index, place in enumerate(self._places):
            yield b"," * bool(index) + self._spool.get(place)

    def __len__(self) -> int:
        return len(self._places)

    def __getitem__(self, index: Any) -> Any:
        return json.loads(self._spool.get(self._places[index]))


def join_document(run: Run, parts: Iterable[tuple[bytes, bytes]], path: Path) -> Document:
    """Write what `start_document` would, from what `EntryRenderer` gave."""
    builder, lists = EntryBuilder(run), {kind: _Listed() for kind in SHARED}
    document, opening = opened_document(run, builder)
    for message in builder.messages:
        lists["messages"].number(to_json(message))
    with path.open("wb") as file:
        file.write(opening)
        for index, (entries, shared) in enumerate(parts):
            numbers = {
                _label(kind, number): lists[kind].number(item)
                for kind, items in zip(SHARED, shared.split(_BETWEEN_LISTS), strict=True)
                for number, item in enumerate(filter(None, items.split(_BETWEEN_ITEMS)))
            }
            pieces = entries.split(_AROUND_MARK)
            pieces[1::2] = map(numbers.__getitem__, pieces[1::2])
            filled = memoryview(data := b"".join(pieces))
            end = data.rindex(_BEFORE_KEPT)
            file.writelines([b"," * bool(index), filled[:end]])
            document["outlets"] += json.loads(data[end + 1 :])
        for kind, listed in lists.items():
            file.write(b'],"%s":[' % kind.encode())
            file.writelines(listed.texts())
        file.write(b"]")
    return cast(Document, {**document, **lists, "procedures": list(lists["procedures"])})
