"""Conditions on a basin's values: a method's range, or when a rule applies."""

import re
from collections.abc import Mapping

from pydantic import BaseModel, ConfigDict

from hydrology_core.errors import HydrologyError

Value = float | str | bool


class Model(BaseModel):
    """The base of everything that is read from a profile."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True
    )


def plain_name(text: Value) -> str:
    """A county or region as it is compared.

    >>> plain_name("Van Buren County"), plain_name("Hydrologic Area 2"), plain_name("2.0")
    ('vanburen', '2', '2')
    """
    words = re.sub(r"\b(county|co|hydrologic|area|region)\b|\.0+$", "", str(text).casefold())
    return re.sub(r"[^\w.]|\.$", "", words)


class Limit(Model):
    """Bounds on a number (`min` and `max` are inclusive), or a list of names."""

    min: float | None = None
    max: float | None = None
    above: float | None = None
    below: float | None = None
    one_of: list[str] | None = None
    none_of: list[str] | None = None

    @property
    def on_text(self) -> bool:
        return self.one_of is not None or self.none_of is not None

    def holds(self, value: Value) -> bool:
        if self.on_text:
            name = plain_name(value)
            wanted = self.one_of is None or name in map(plain_name, self.one_of)
            return wanted and name not in map(plain_name, self.none_of or [])
        if isinstance(value, str):
            raise HydrologyError(f"the profile compares the text {value!r} with a number")
        value = float(f"{value:.10g}")  # so that a change of unit does not cross a bound
        return (
            (self.min is None or value >= self.min)
            and (self.max is None or value <= self.max)
            and (self.above is None or value > self.above)
            and (self.below is None or value < self.below)
        )

    def __str__(self) -> str:
        bounds = {
            "at least": self.min,
            "over": self.above,
            "at most": self.max,
            "under": self.below,
        }
        lists = {"one of": self.one_of, "not": self.none_of}
        parts = [f"{word} {bound:g}" for word, bound in bounds.items() if bound is not None]
        parts += [f"{word} {', '.join(names)}" for word, names in lists.items() if names]
        return " and ".join(parts)


Limits = dict[str, Limit]


def breaches(limits: Limits, values: Mapping[str, Value]) -> list[str]:
    """A clause for each limit that fails. A number that is not known breaks no limit."""
    return [
        f"{name} is {_show(values.get(name, 'not given'))}, and must be {limit}"
        for name, limit in limits.items()
        if (name in values or limit.on_text) and not limit.holds(values.get(name, ""))
    ]


def unknowns(limits: Limits, values: Mapping[str, Value]) -> list[str]:
    """The numbers that `limits` asks about and `values` lacks."""
    return [name for name, limit in limits.items() if name not in values and not limit.on_text]


def all_hold(limits: Limits, values: Mapping[str, Value]) -> bool:
    return not unknowns(limits, values) and not breaches(limits, values)


def _show(value: Value) -> str:
    return value if isinstance(value, str) else f"{float(f'{value:.4g}'):g}"
