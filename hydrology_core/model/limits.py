"""Conditions on a basin's values: a method's range, or when a rule applies."""

import math
import re
from collections.abc import Mapping
from functools import cached_property, lru_cache
from typing import Literal, Self

from pydantic import BaseModel, ConfigDict, model_validator

from hydrology_core.errors import HydrologyError
from hydrology_core.messages import Message

Value = float | str | bool
_ROUNDING = 1e-10  # so that a change of unit does not cross a bound
_SHARE = re.compile(r"(.+?)\s*[:=(]\s*(\d*\.?\d+)\s*%?\s*\)?")


class Model(BaseModel):
    """The base of everything that is read from a profile."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        defer_build=True,
    )


@lru_cache(maxsize=4096)
def plain_name(text: Value) -> str:
    """Reduce the name of a county or region to the form in which it is compared.

    >>> plain_name("Van Buren County"), plain_name("Hydrologic Area 2"), plain_name("2.0")
    ('vanburen', '2', '2')
    >>> plain_name("Region-1"), plain_name("-1")  # a hyphen joins, but a minus sign counts
    ('1', '-1')
    """
    words = re.sub(r"\b(county|co|hydrologic|area|region|zone)\b|\.0+$", "", str(text).casefold())
    sign = "-" if re.search(r"(?<!\w)[-\u2212\u2013]\d", str(text)) else ""
    return sign + re.sub(r"[^\w.]|_|\.$", "", words)


@lru_cache(maxsize=4096)
def shares(text: Value) -> dict[str, float]:
    """Parse the regions that a basin lies in, each with its percent of the area.

    >>> shares("2 (60 %), 3 (40 %)"), shares("A:25 B:75"), shares("Leon County")
    ({'2': 60.0, '3': 40.0}, {'A': 25.0, 'B': 75.0}, {'Leon County': 100.0})
    """
    whole = str(text).strip()
    parts = re.split(r"\s*[,;+]\s*|(?<=[\d%)])\s+(?=[^\s%(:=)]+[:=])", whole[:500])
    found: dict[str, float] = {}
    for match in map(_SHARE.fullmatch, parts):
        if not match:
            return {whole: 100.0}
        found[match[1]] = found.get(match[1], 0.0) + float(match[2])
    return found


@lru_cache(maxsize=256, typed=True)
def main_name(text: Value) -> str:
    """Find the `plain_name` of the region that holds most of a basin."""
    found = shares(text)
    return plain_name(max(found, key=found.__getitem__))


class Limit(Model):
    """Bounds on a number (`min` and `max` are inclusive), or a list of names.

    A limit that is `ours`, and not the manual's, says so when it is broken. Past a `firm` one the
    method is out of range. Past a `caution` it stays in range, with a warning.
    """

    min: float | None = None
    max: float | None = None
    above: float | None = None
    below: float | None = None
    one_of: list[str] | None = None
    none_of: list[str] | None = None
    ours: Literal["caution", "firm"] | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        low, high = self.bounds
        if self.on_text and (low, high) != (-math.inf, math.inf):
            raise ValueError("a limit holds either bounds on a number or names, not both")
        if low > high:
            raise ValueError(f"no number is {self}")
        return self

    @cached_property
    def bounds(self) -> tuple[float, float]:
        """The least and the greatest number that holds."""
        lows = [(self.min, -_ROUNDING), (self.above, _ROUNDING)]
        highs = [(self.max, _ROUNDING), (self.below, -_ROUNDING)]
        low, high = (
            [bound + nudge * (abs(bound) or 1.0) for bound, nudge in side if bound is not None]
            for side in (lows, highs)
        )
        return max(low, default=-math.inf), min(high, default=math.inf)

    @cached_property
    def span(self) -> tuple[float, float] | None:
        """The `bounds`, if it is on a number."""
        return None if self.on_text else self.bounds

    @cached_property
    def edges(self) -> tuple[float, ...]:
        """The bounds above 0 at which it stops a method."""
        firm = () if self.ours == "caution" else self.bounds
        return tuple(bound for bound in firm if _ROUNDING < bound < math.inf)

    @cached_property
    def on_text(self) -> bool:
        return self.one_of is not None or self.none_of is not None

    @cached_property
    def _plain_names(self) -> tuple[set[str], ...]:
        return tuple(set(map(plain_name, names or ())) for names in (self.one_of, self.none_of))

    def holds(self, value: Value) -> bool:
        if self.on_text:
            name, (wanted, barred) = main_name(value), self._plain_names
            return (self.one_of is None or name in wanted) and name not in barred
        if isinstance(value, str):
            raise HydrologyError(f"the profile compares the text {value!r} with a number")
        low, high = self.bounds
        return low <= value <= high

    def breach(self, name: str, value: Value) -> Message:
        """Say how a value that does not hold breaks the limit."""
        said = self._breach(name, value)
        return Message("own_limit", name=name, breach=said) if self.ours else said

    def _breach(self, name: str, value: Value) -> Message:
        if self.on_text or isinstance(value, str):
            return Message("not_listed", name=name, value=value, limit=str(self))
        if value < self.bounds[0]:
            if self.min is not None and value < self.min:
                return Message("below_limit", name=name, value=value, bound=self.min)
            return Message("not_over_limit", name=name, value=value, bound=self.above)
        if self.max is not None and value > self.max:
            return Message("above_limit", name=name, value=value, bound=self.max)
        return Message("not_under_limit", name=name, value=value, bound=self.below)

    def __str__(self) -> str:
        return self._words

    @cached_property
    def _words(self) -> str:
        bounds = {
            "at least": self.min,
            "over": self.above,
            "at most": self.max,
            "under": self.below,
        }
        lists = {"one of": self.one_of, "other than": self.none_of}
        parts = [f"{word} {bound:g}" for word, bound in bounds.items() if bound is not None]
        parts += [f"{word} {', '.join(names)}" for word, names in lists.items() if names]
        return " and ".join(parts)


Limits = dict[str, Limit]


def broken(limits: Limits, values: Mapping[str, Value]) -> list[tuple[str, Limit]]:
    """List the limits that are broken, with their names. An unknown number breaks no limit."""
    return [
        (name, limit)
        for name, limit in limits.items()
        if (name in values or limit.on_text) and not limit.holds(values.get(name, ""))
    ]


def breaches(limits: Limits, values: Mapping[str, Value]) -> list[Message]:
    """Describe each limit that is broken."""
    return [it.breach(name, values.get(name, "not given")) for name, it in broken(limits, values)]


def any_breach(limits: Limits, values: Mapping[str, Value]) -> bool:
    """Test whether a limit is broken."""
    for name, limit in limits.items():
        if type(value := values.get(name, "")) is float and (span := limit.span):
            if not span[0] <= value <= span[1]:
                return True
        elif (name in values or limit.on_text) and not limit.holds(value):
            return True
    return False


def unknowns(limits: Limits, values: Mapping[str, Value]) -> list[str]:
    """List the numbers that `limits` tests and `values` lacks."""
    if limits.keys() <= values.keys():
        return []
    return [name for name, limit in limits.items() if name not in values and not limit.on_text]


def all_hold(limits: Limits, values: Mapping[str, Value]) -> bool:
    """Test whether every limit is met. An unknown number meets no limit."""
    for name, limit in limits.items():
        if type(value := values.get(name, "")) is float and (span := limit.span):
            if not span[0] <= value <= span[1]:
                return False
        elif (name not in values and not limit.on_text) or not limit.holds(value):
            return False
    return True


def intersected(one: Limits, other: Limits) -> Limits:
    """Give the range that two share. It may be empty, so it is not validated."""
    both = {name: _common(one[name], other[name]) for name in one.keys() & other.keys()}
    return one | other | both


def _common(one: Limit, other: Limit) -> Limit:
    if one.on_text or other.on_text:
        return other
    bounds = {}
    for side, pick in (("min", max), ("above", max), ("max", min), ("below", min)):
        given = [getattr(item, side) for item in (one, other) if getattr(item, side) is not None]
        bounds[side] = pick(given, default=None)
    return Limit.model_construct(**bounds)
