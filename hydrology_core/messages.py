"""What is said to the engineer: a code and its values, which are put into words last.

Each code is declared once, in a TOML file, under its severity and any topic. No logic depends on
the words. A template is a format string, whose fields are the message's values:

| Field | Gives |
|---|---|
| `{area_ac}` | A number to four figures, in the reader's units if its name ends in a unit |
| `{area_ac:3}`, `{stage_ft:.2f}` | The same to three figures, or in Python's format |
| `{peak_cfs:3r}` | The same rounded as in the tables, so that 1,259 is 1,260 |
| `{value:@name}` | A number in the unit of the column that the value `name` names |
| `{tc_min:label}` | A column in plain words. If it is a value's name, the column that it holds. |
| `{tc_min:give}`, `{z_units:setting}` | A column or a setting, as the engineer is to give it |
| `{count:s}` | The s of a plural |
| `{text:prose}` | A profile's text, which may hold the three above, and amounts like `{600 ac}` |
| `{items}`, `{items:and label}` | A tuple, joined by commas, `and`, `or`, `;`, `;or` or `spaces` |

A value may be another message, or None for nothing.
"""

import math
import re
import tomllib
from collections.abc import Iterator, Mapping
from functools import cache, lru_cache, partial
from pathlib import Path
from string import Formatter
from typing import Any, NamedTuple

from hydrology_core.units import Units, in_units, unit_symbol

FOLDERS = [Path(__file__).parent / "data" / "messages"]
_JOINS = {
    "": (", ", ", "),
    "and": (", ", " and "),
    "or": (", ", " or "),
    ";": ("; ", "; "),
    ";or": ("; or ", "; or "),
    "spaces": (" ", " "),
}
_NAMES = ("label", "give", "setting")
_IN_PROSE = re.compile(r"\{(?:(\d+\.?\d*) (ac|mi2|ft|in|cfs)|(\w+):(label|give|setting))\}")


class Declaration(NamedTuple):
    """`severity` is error, warning or note, or clause for what is only part of other messages."""

    severity: str
    topic: str
    template: str


class Message(frozenset[object]):
    """A code and its values: numbers in US units, users' text, messages, or tuples of those.

    It is a frozen set because that keeps its hash, and a large study compares a million notes.
    Equal messages are worded and stored once, so a note on every estimate rounds what it can.
    """

    __slots__ = ("code", "values")
    code: str
    values: Mapping[str, Any]

    def __new__(cls, code: str, /, **values: Any) -> "Message":
        made = frozenset.__new__(cls, (code, *values.items()))
        made.code, made.values = code, values
        return made

    __new__ = lru_cache(maxsize=4096)(__new__)  # to share equal ones

    def __reduce__(self) -> tuple[object, ...]:
        return partial(Message, self.code, **self.values), ()

    def __repr__(self) -> str:
        return f"Message({self.code!r}, **{self.values})"

    def __str__(self) -> str:
        return Wording().text(self)

    @property
    def declaration(self) -> Declaration:
        return declarations(*FOLDERS)[self.code]

    def parts(self) -> Iterator["Message"]:
        """Give this message, and each one within it."""
        yield self
        for value in self.values.values():
            for item in value if type(value) is tuple else (value,):
                if isinstance(item, Message):
                    yield from item.parts()


@cache
def declarations(*folders: Path) -> dict[str, Declaration]:
    """Read the declarations in some folders, by code."""

    def within(table: Mapping[str, Any], *path: str) -> Iterator[tuple[str, Declaration]]:
        for key, item in table.items():
            if isinstance(item, str):
                yield key, Declaration(path[0], "".join(path[1:]), item)
            else:
                yield from within(item, *path, key)

    files = (file for folder in folders for file in sorted(folder.glob("*.toml")))
    return dict(pair for file in files for pair in within(tomllib.loads(file.read_text("utf-8"))))


class Wording:
    """Puts messages into words, with columns and settings under the names that a program uses.

    >>> Wording("si").fill("It is {area_ac:3} at {ids:and}.", {"area_ac": 100, "ids": ("A", "B")})
    'It is 40.5 ha at A and B.'
    """

    def __init__(self, units: Units = "us") -> None:
        self.units = units
        self.text, self._declared = cache(self._text), declarations(*FOLDERS)
        self._named = cache(lambda how, name: getattr(self, how)(name))

    def _text(self, message: Message) -> str:
        """Give a message in words, after its topic if it has one."""
        _, topic, template = self._declared[message.code]
        return (topic and f"{topic}: ") + self.fill(template, message.values)

    def fill(self, template: str, values: Mapping[str, Any]) -> str:
        """Fill in a template. A KeyError names a value that it needs and lacks."""
        texts: list[str] = []
        for words, name, spec in _parsed(template):
            value = name and (values.get(name, name) if spec in _NAMES else values[name])
            if spec or type(value) is not str:
                value = self._field(name, value, spec, values)
            texts += words, value
        return "".join(texts).rstrip()

    def label(self, column: str) -> str:
        return column

    def give(self, column: str) -> str:
        return column

    def setting(self, name: str) -> str:
        return f"{name} (--{name.replace('_', '-')})"

    def amount(self, name: str, value: float, spec: str = "") -> str:
        """Give a number in US units, which `name` ends in, with its unit in the reader's."""
        return _amount(name, value, spec, self.units)

    def _field(self, name: str, value: Any, spec: str, values: Mapping[str, Any]) -> str:
        if type(value) is Message:
            return self.text(value)
        if isinstance(value, str):
            if spec in _NAMES:
                return self._named(spec, value)
            return _IN_PROSE.sub(self._in_prose, value) if spec == "prose" else value
        if type(value) is float and spec != "s":
            return (
                self.amount(values[spec[1:]], value)
                if spec[:1] == "@"
                else self.amount(name, value, spec)
            )
        if isinstance(value, tuple):
            join, _, rest = spec.partition(" ")
            (comma, last), spec = (_JOINS[join], rest) if join in _JOINS else (_JOINS[""], spec)
            texts = [self._field(name, item, spec, values) for item in value]
            return last.join([comma.join(texts[:-1]), texts[-1]] if texts[1:] else texts)
        if value is None or isinstance(value, bool):
            return "" if value is None else str(value).lower()
        if spec == "s":
            return "s" * (value != 1)
        return (
            self.amount(values[spec[1:]], value)
            if spec[:1] == "@"
            else self.amount(name, value, spec)
        )

    def _in_prose(self, field: re.Match[str]) -> str:
        """A manual's own figure stays beside its SI value, since the manual is the authority."""
        number, unit, name, spec = field.groups()
        if name:
            return getattr(self, spec)(name)
        own = _amount(f"_{unit}", float(number), "", "us")
        return (
            own if self.units == "us" else f"{self.amount(f'_{unit}', float(number), '3')} ({own})"
        )


def _amount(name: str, value: float, spec: str, units: Units) -> str:
    factor, symbol = _unit(name, units)
    value = value if factor == 1 else value * factor
    if spec == "3r":
        value, spec = float(f"{value:.3g}"), "3"
    if spec in ("", "3"):
        size = math.floor(math.log10(abs(value))) if value and math.isfinite(value) else 0
        text = f"{value:,.{max(0, (2 if spec else 3) - size)}f}"
        return (text if spec or "." not in text else text.rstrip("0").rstrip(".")) + symbol
    return format(value, spec) + symbol


@cache
def _parsed(template: str) -> list[tuple[str, str, str]]:
    return [(words, name or "", spec or "") for words, name, spec, _ in Formatter().parse(template)]


@cache
def _unit(name: str, units: Units) -> tuple[float, str]:
    symbol = unit_symbol(name, units)
    return in_units(name, units)[1], symbol and f" {symbol}"
