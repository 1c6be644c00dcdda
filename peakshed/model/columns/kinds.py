"""What a column is, and the kinds that recur."""

import math
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Column:
    """`label` has no unit. `low` and `high` bound what is possible, not what is usual.

    A column that is not `settable` records how the basin was found, so an outlet cannot give it.
    """

    label: str
    kind: Literal["number", "text", "flag"] = "number"
    low: float = -math.inf
    high: float = math.inf
    above_low: bool = False
    settable: bool = True


def positive(label: str, high: float) -> Column:
    return Column(label, low=0, high=high, above_low=True)


def length(label: str) -> Column:
    return Column(label, low=0, high=1e8)


def slope(label: str) -> Column:
    return Column(label, low=-10, high=10)


def percent(label: str) -> Column:
    return Column(label, low=0, high=100)


def found(label: str, kind: Literal["number", "text", "flag"] = "number") -> Column:
    return Column(label, kind, settable=False)
