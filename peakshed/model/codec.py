"""Our own data classes as JSON. Reading builds only those, so a file can never run code."""

import base64
import dataclasses
import json
import sys
import zlib
from array import array
from collections.abc import Iterable, Iterator, Mapping
from enum import Enum
from functools import cache, cached_property
from importlib import import_module
from typing import Any, TypeVar

import numpy as np

from peakshed.model.messages import Message

_T = TypeVar("_T")
_PACKAGES = ("peakshed", "gis", "hydrology_core")
_CONTAINERS = {"list": list, "tuple": tuple, "set": set, "frozenset": frozenset}
_SCALARS = frozenset({type(None), bool, int, float, str})


def dumps(value: Any) -> bytes:
    """
    >>> import shapely
    >>> loads(dumps({(1, "a"): [0.1, None, b"png", np.arange(2), shapely.Point(1, 2), {"b": 1}]}))
    {(1, 'a'): [0.1, None, b'png', array([0, 1]), <POINT (1 2)>, {'b': 1}]}
    """
    return json.dumps(_plain(value), separators=(",", ":")).encode()


def loads(data: bytes) -> Any:
    return _built(json.loads(data))


class Encoded(Mapping[str, _T]):
    """A mapping of values that are much alike. Each takes some 100 bytes until it is wanted.

    Keys and values lie in two buffers. Many small objects would keep the memory around them.
    """

    def __init__(self, items: Iterable[tuple[str, _T]] = ()) -> None:
        self._first, self._keys, self._data = b"", bytearray(), bytearray()
        self._ends = array("q", [0])
        for key, value in items:
            self.add(key, value)

    def add(self, key: str, value: _T) -> None:
        """Add a value under a new key."""
        data = dumps(value)
        self._first = self._first or data
        packer = zlib.compressobj(1, memLevel=1, zdict=self._first)
        self._data += packer.compress(data) + packer.flush()
        self._keys += b"," + dumps(key)
        self._ends.append(len(self._data))
        vars(self).pop("_places", None)

    @cached_property
    def _places(self) -> dict[str, int]:
        keys = json.loads(b"[" + self._keys[1:] + b"]")
        return {key: place for place, key in enumerate(keys)}

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_places"}

    def __getitem__(self, key: str) -> _T:
        place = self._places[key]
        packed = self._data[self._ends[place] : self._ends[place + 1]]
        return loads(zlib.decompressobj(zdict=self._first).decompress(packed))

    def __iter__(self) -> Iterator[str]:
        return iter(self._places)

    def __len__(self) -> int:
        return len(self._ends) - 1


def _plain(value: Any) -> Any:
    """A number, text, an object of those, or a list that starts with the name of its kind."""
    kind: Any = type(value)
    if kind in _SCALARS:
        return value
    if isinstance(value, dict):
        return _plain_dict(value)
    if kind.__name__ in _CONTAINERS:
        return [kind.__name__, list(map(_plain, value))]
    if isinstance(value, Message):
        return ["message", value.code, _plain(value.values)]
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, Enum):
        return ["enum", _name(kind), value.value]
    if isinstance(value, str | int | float):
        return value
    if isinstance(value, bytes):
        return ["bytes", base64.b64encode(value).decode()]
    if isinstance(value, np.ndarray):
        content = list(value.flat) if value.dtype == object else value.tobytes()
        return ["array", value.dtype.str, value.shape, _plain(content)]
    if isinstance(value, tuple):
        return ["named", _name(kind), _plain(list(value))]
    if "shapely" in sys.modules and isinstance(value, sys.modules["shapely"].Geometry):
        return ["shape", _plain(value.wkb)]
    return ["data", _name(kind), _plain({name: getattr(value, name) for name in _fields(kind)})]


def _plain_dict(value: dict[Any, Any]) -> Any:
    """Most hold a basin's values or their origins, which need not be gone through one by one."""
    if set(map(type, value)) <= {str}:
        if (kinds := set(map(type, value.values()))) <= _SCALARS:
            return value
        if len(kinds) == 1 and issubclass(kind := kinds.pop(), Enum):
            return ["enums", _name(kind), {key: item._value_ for key, item in value.items()}]
    return ["dict", [[_plain(key), _plain(item)] for key, item in value.items()]]


def _built(value: Any) -> Any:
    if type(value) is not list:
        return value
    match value:
        case ["bytes", text]:
            return base64.b64decode(text)
        case ["shape", wkb]:
            import shapely  # `peaks` imports no GIS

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
        case ["enums", name, members]:
            known = {member: _class(name, Enum)(member) for member in set(members.values())}
            return {key: known[member] for key, member in members.items()}
        case ["named", name, items]:
            return _class(name, tuple)(*_built(items))
        case ["data", name, fields]:
            made = object.__new__(_class(name, object))
            for field, item in _built(fields).items():
                object.__setattr__(made, field, item)
            return made
        case [kind, items]:
            return _CONTAINERS[kind](map(_built, items))
    return value


def _name(kind: type) -> str:
    return f"{kind.__module__}:{kind.__name__}"


@cache
def _fields(kind: Any) -> list[str]:
    return [item.name for item in dataclasses.fields(kind)]


@cache
def _class(name: str, base: type) -> Any:
    module, _, own = name.partition(":")
    if module.partition(".")[0] in _PACKAGES:
        found = getattr(import_module(module), own)
        if isinstance(found, type) and issubclass(found, base) and _name(found) == name:
            return found
    raise ValueError(f"{name} is not one of Peakshed's data classes")
