"""The groups of a batch that are done, kept on disk until the whole batch is.

They are stored as JSON. Reading builds only our own data classes, so a file can never run code.
"""

import base64
import dataclasses
import json
import os
import zlib
from contextlib import suppress
from enum import Enum
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from peakshed.model.messages import Message

_PACKAGES = ("peakshed", "gis", "hydrology_core")
_CONTAINERS = {"list": list, "tuple": tuple, "set": set, "frozenset": frozenset}


class StoredGroups:
    """A folder of measured groups. One that cannot be written or read only costs time."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def get(self, key: str) -> Any:
        try:
            return loads(zlib.decompress((self._folder / key).read_bytes()))
        except Exception:  # whatever the damage, the group is measured again
            return None

    def __setitem__(self, key: str, group: Any) -> None:
        with suppress(OSError):
            self._folder.mkdir(parents=True, exist_ok=True)
            draft = self._folder / f"draft-{os.getpid()}"
            draft.write_bytes(zlib.compress(dumps(group), 1))
            draft.replace(self._folder / key)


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
        return ["dict", [[_plain(key), _plain(item)] for key, item in value.items()]]
    if kind.__name__ in _CONTAINERS:
        return [kind.__name__, list(map(_plain, value))]
    if isinstance(value, Message):
        return ["message", value.code, _plain(value.values)]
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
        case ["dict", pairs]:
            return {_built(key): _built(item) for key, item in pairs}
        case ["message", code, values]:
            return Message(code, **_built(values))
        case ["enum", name, member]:
            return _class(name, Enum)(member)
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
