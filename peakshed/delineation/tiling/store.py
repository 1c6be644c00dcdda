"""The groups of a batch that are done, kept on disk until the whole batch is.

They are stored as JSON. Reading builds only our own data classes, so a file can never run code.
"""

import base64
import dataclasses
import hashlib
import json
import os
import shutil
import time
import zlib
from collections import Counter
from contextlib import suppress
from enum import Enum
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from pydantic import BaseModel

from peakshed.delineation.terrain import cache_folder
from peakshed.delineation.tiling.groups import Batch, GroupResult
from peakshed.model.settings.batch import BatchSettings
from peakshed.version import __version__

_KEPT_S = 30 * 86_400
_PACKAGES = ("peakshed", "gis", "hydrology_core")
_CONTAINERS = {"list": list, "tuple": tuple, "set": set, "frozenset": frozenset}


class Journal:
    """Its name stands for the inputs and settings, so a changed study starts afresh.

    A journal that cannot be written or read only costs time.
    """

    def __init__(self, batch: Batch) -> None:
        record = batch.record
        settings = [
            (name, value)
            for name, value in record.study
            if name not in BatchSettings.model_fields and not hasattr(value, "columns")
        ]
        tiles = [
            (file, file.stat().st_size, file.stat().st_mtime_ns) for file in batch.source.files()
        ]
        digest = hashlib.sha256(repr((__version__, settings, record.inputs, tiles)).encode())
        digest.update(dumps(record.outlets))
        self._folder = cache_folder() / f"batch-{digest.hexdigest()[:32]}"

    def load(self, group: int) -> GroupResult | None:
        try:
            return loads(zlib.decompress(self._path(group).read_bytes()))
        except Exception:  # whatever the damage, the group is surveyed again
            return None

    def save(self, group: int, result: GroupResult) -> None:
        with suppress(OSError):
            self._folder.mkdir(parents=True, exist_ok=True)
            draft = self._folder / f"draft-{os.getpid()}"
            draft.write_bytes(zlib.compress(dumps(result), 1))
            draft.replace(self._path(group))

    def close(self) -> None:
        """Remove it, and any that were given up long ago."""
        with suppress(OSError):
            for folder in self._folder.parent.glob("batch-*"):
                if folder == self._folder or folder.stat().st_mtime < time.time() - _KEPT_S:
                    shutil.rmtree(folder, ignore_errors=True)

    def _path(self, group: int) -> Path:
        return self._folder / f"group-{group}"


def dumps(value: Any) -> bytes:
    """
    >>> loads(dumps({(1, "a"): [0.1, None, b"png", np.arange(2), shapely.Point(1, 2)]}))
    {(1, 'a'): [0.1, None, b'png', array([0, 1]), <POINT (1 2)>]}
    """
    return json.dumps(_plain(value), separators=(",", ":")).encode()


def loads(data: bytes) -> Any:
    return _built(json.loads(data))


def _plain(value: Any) -> Any:
    """A number, text, or a list that starts with the name of its kind."""
    kind = type(value)
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, Enum):
        return ["enum", _name(kind), value.value]
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, bytes):
        return ["bytes", base64.b64encode(value).decode()]
    if isinstance(value, shapely.Geometry):
        return ["shape", _plain(value.wkb)]
    if isinstance(value, np.ndarray):
        content = list(value.flat) if value.dtype == object else value.tobytes()
        return ["array", value.dtype.str, value.shape, _plain(content)]
    if isinstance(value, dict):
        pairs = [[_plain(key), _plain(item)] for key, item in value.items()]
        return ["counter" if kind is Counter else "dict", pairs]
    if kind.__name__ in _CONTAINERS:
        return [kind.__name__, list(map(_plain, value))]
    if isinstance(value, BaseModel):
        return ["model", _name(kind), _plain(value.model_dump())]
    if isinstance(value, tuple):
        return ["named", _name(kind), _plain(list(value))]
    fields = {item.name: getattr(value, item.name) for item in dataclasses.fields(value)}
    return ["data", _name(kind), _plain(fields)]


def _built(value: Any) -> Any:
    match value:
        case ["bytes", text]:
            return base64.b64decode(text)
        case ["shape", wkb]:
            return shapely.from_wkb(_built(wkb))
        case ["array", "|O", shape, items]:
            return np.fromiter(_built(items), object).reshape(shape)
        case ["array", dtype, shape, data]:
            return np.frombuffer(_built(data), dtype).reshape(shape).copy()
        case ["dict" | "counter" as kind, pairs]:
            found = {_built(key): _built(item) for key, item in pairs}
            return Counter(found) if kind == "counter" else found
        case ["enum", name, member]:
            return _class(name, Enum)(member)
        case ["model", name, fields]:
            return _class(name, BaseModel).model_validate(_built(fields))
        case ["named", name, items]:
            return _class(name, tuple)(*_built(items))
        case ["data", name, fields]:
            made = object.__new__(_class(name, object))
            vars(made).update(_built(fields))
            return made
        case [kind, items]:
            return _CONTAINERS[kind](map(_built, items))
    return value


def _name(kind: type) -> str:
    return f"{kind.__module__}:{kind.__name__}"


def _class(name: str, base: type) -> Any:
    module, _, own = name.partition(":")
    if module.partition(".")[0] in _PACKAGES:
        found = getattr(import_module(module), own)
        if isinstance(found, type) and issubclass(found, base) and _name(found) == name:
            return found
    raise ValueError(f"{name} is not one of Peakshed's data classes")
