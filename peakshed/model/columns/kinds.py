"""What a column is, the kinds that recur, and how a module declares them."""

import ast
import math
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

from peakshed.model.settings.catalogue import documented

Kind = Literal["number", "text", "flag"]


@dataclass(frozen=True)
class Column:
    """A named value in a table or in a method's working. The name's suffix gives its unit.

    Attributes:
        label: Its plain name, with no unit, which also reads well mid-sentence.
        low, high: The bounds of what is possible, not of what is usual.
        above_low: Whether `low` itself is impossible.
        settable: Whether an outlet can give it.
        source: Where a run takes it from when it is not given, or `engineer` if no input holds it.
        follows_cover: Whether it is measured again for a scenario's land cover.
        has_local: Whether it has a ``local_`` twin, for the part below the outlets upstream.
        symbol: Its symbol in an equation. What follows an underscore is a subscript.
        decimals: The decimals that the report prints, in place of three significant figures.
        group: The heading of the worksheet's line that it shares with other constants.
        meaning: A sentence for the reference.
    """

    label: str
    kind: Kind = "number"
    low: float = -math.inf
    high: float = math.inf
    above_low: bool = False
    settable: bool = True
    source: Literal["maps", "rainfall", "engineer", "computed"] = "engineer"
    follows_cover: bool = False
    has_local: bool = False
    symbol: str = ""
    decimals: int | None = None
    group: str = ""
    meaning: str = ""


def positive(label: str, high: float, **facts: Any) -> Column:
    return Column(label, low=0, high=high, above_low=True, **facts)


def length(label: str, **facts: Any) -> Column:
    return Column(label, low=0, high=1e8, **facts)


def slope(label: str, **facts: Any) -> Column:
    return Column(label, low=-10, high=10, **facts)


def percent(label: str, **facts: Any) -> Column:
    return Column(label, low=0, high=100, **facts)


def result(label: str, kind: Kind = "number", **facts: Any) -> Column:
    """A column that Peakshed works out, and that an outlet cannot give."""
    return replace(Column(label, kind, settable=False, source="computed"), **facts)


def declared(module: dict[str, Any]) -> dict[str, Column]:
    """The columns among a module's globals, each with the docstring below it as its meaning."""
    found = {}
    for node, text in documented(ast.parse(Path(module["__file__"]).read_bytes()).body):
        match node:
            case ast.Assign([ast.Name(name)]) if isinstance(module.get(name), Column):
                found[name] = replace(module[name], meaning=text)
    return found


def lowered(label: str) -> str:
    """A label as it stands mid-sentence.

    >>> lowered("Drainage area"), lowered("DEM")
    ('drainage area', 'DEM')
    """
    return label[0].lower() + label[1:] if label[1:2].islower() else label
