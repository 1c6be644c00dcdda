"""The basin characteristics in USGS's state equations, known by their NSS codes."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Literal

from hydrology_core import published
from hydrology_core.messages import Message

Source = Literal[
    "dem", "cover", "soils", "rainfall", "location", "precipitation", "region", "other"
]


@dataclass(frozen=True)
class Variable:
    """A variable of the National Streamflow Statistics (NSS) listing.

    A basin holds it under its code, in NSS's unit whatever the study's units are.

    Attributes:
        definition: What it is, as a phrase that can follow a colon.
        source: The kind of input that it is measured from.
        how: How to come by it where it is lacking, as a clause that may name settings.
        low, high, positive: The bounds of what is possible.
        column: The column that is the same thing in the same unit, and stands in for it.
        formula: How it follows from other columns.
        rain: The duration, in minutes, and the return period of the depth that gives it.
        region: The region whose share of the basin it is, with `high` for all of it.
        differs: How the `column` or `formula` may differ from what the equations were fitted to.
        either_sign: Whether one state counts it as positive and another as negative.
        everyday_word: Whether the code means something else in most tables.
    """

    code: str
    label: str
    definition: str
    source: Source
    unit: str = ""
    low: float = 0.0
    high: float = math.inf
    positive: bool = False
    column: str = ""
    formula: str = ""
    rain: tuple[float, float] | None = None
    region: str = ""
    differs: str = ""
    how: str = ""
    either_sign: bool = False
    everyday_word: bool = False


@cache
def variables() -> Mapping[str, Variable]:
    """Load every variable, by its code.

    >>> variables()["CSL10_85"].unit, variables()["CSL10_85"].column
    ('ft/mi', 'slope_10_85_ft_mi')
    """
    table = published.load("tables/nss_variables")
    return {code: Variable(code, **facts) for code, facts in table.items()}


def variable(name: str) -> Variable | None:
    """Find the variable that a basin holds under a name. No column's name loads the table."""
    return variables().get(name) if name[:1].isupper() else None


def definitions(names: Iterable[str]) -> Message | None:
    """Make the clause that defines those of some names that are NSS's codes."""
    found = list(filter(None, map(variable, names)))
    said = [
        Message("defined_as", code=it.code, meaning=it.definition, unit=it.unit and f" ({it.unit})")
        for it in found
    ]
    if any(it.rain for it in found):
        said.append(Message("rainfall_gives_depths"))
    if any(it.source == "precipitation" for it in found):
        said.append(Message("raster_gives_precipitation"))
    said += (
        Message("how_to_get", text=how) for how in dict.fromkeys(it.how for it in found) if how
    )
    return Message("where_defined", definitions=tuple(said)) if said else None
