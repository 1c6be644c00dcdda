"""Land cover legends other than NLCD's. Each of their classes is taken as one of NLCD's.

A profile therefore needs no table of its own for them. A class of such a legend goes by a label
like ``corine 24``, so that it is never confused with NLCD's 24.
"""

from collections.abc import Mapping
from functools import cache, cached_property

from pydantic import Field

from hydrology_core import published
from hydrology_core.model.limits import Model
from hydrology_core.runoff.land_cover import CoverClass

NLCD_CODES = frozenset(
    {11, 12, 21, 22, 23, 24, 31, 41, 42, 43, 51, 52, 71, 72, 73, 74, 81, 82, 90, 95}
)
"""The classes of NLCD since 2001, with Alaska's."""


class LegendClass(Model):
    """A class, and the `nlcd` class that it is taken as, which clouds lack.

    `also` is a second code for it. A `rare` class is in few of the legend's maps.
    """

    name: str
    nlcd: int | None = None
    also: int | None = None
    colour: str = ""
    rare: bool = False


class Legend(Model):
    """A land cover product's classes, and how its files are known.

    Attributes:
        name: The legend's name as a setting.
        title: Its name in words.
        words: A pattern for what its files are called, or say of themselves, in lower case.
        crs: Part of the name of the CRS that it comes in, where that is its own.
        voids: Its codes for no data.
        telltales: A map that is known by its codes alone must have one of these, if there are any.
        classes: Its classes, by code.
    """

    name: str
    title: str
    words: str
    crs: str = ""
    voids: list[int] = Field(default_factory=list)
    telltales: list[int] = Field(default_factory=list)
    classes: dict[str, LegendClass]

    @cached_property
    def by_code(self) -> dict[int, LegendClass]:
        """Its classes, under both of their codes."""
        own = {int(code): row for code, row in self.classes.items()}
        return own | {row.also: row for row in own.values() if row.also}

    def label(self, code: str | int) -> str:
        """Give the label of one of its codes. A class that is written in words keeps them."""
        return f"{self.name} {code}" if str(code).isdecimal() else str(code)

    def cover_classes(self, nlcd: Mapping[str, CoverClass]) -> dict[str, CoverClass]:
        """Give each of its classes, by label, the values of an NLCD class in a lookup table."""
        return {
            self.label(code): nlcd[str(row.nlcd)].model_copy(update={"name": row.name})
            for code, row in self.by_code.items()
            if str(row.nlcd) in nlcd
        }


@cache
def legends() -> dict[str, Legend]:
    """Give the legends that ship, by name."""
    return {
        name: Legend.model_validate({"name": name, **published.load(f"legends/{name}")})
        for name in published.names("legends")
    }


@cache
def as_nlcd(label: str) -> str:
    """Give the NLCD class that another legend's class is taken as. Any other label is kept.

    >>> as_nlcd("corine 24"), as_nlcd("24"), as_nlcd("woods good")
    ('42', '24', 'woods good')
    """
    name, _, code = label.partition(" ")
    legend = legends().get(name) if code.isdecimal() else None
    row = legend.by_code.get(int(code)) if legend else None
    return str(row.nlcd) if row and row.nlcd else label
