"""Curve numbers and runoff coefficients by land cover and soil, and their composites."""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import compress
from operator import attrgetter, not_
from typing import Annotated, Self

from pydantic import Field, model_validator

from hydrology_core.model.limits import Model
from hydrology_core.runoff.curve_number import area_weighted, with_unconnected

SOIL_GROUPS = ("A", "B", "C", "D", "A/D", "B/D", "C/D")
COMPOSITES = ("curve_number", "runoff_c", "impervious_pct", "storage_pct")
MINOR_COMPOSITES = ("lake_pct", "urban_pct", "paved_c")
"""Few methods use these, so the method that needs one reports that it is missing."""
C_KEYS = ("runoff_c", "c_range", "c_sandy", "c_loam", "c_clay")
CN_KEYS = ("cn_a", "cn_b", "cn_c", "cn_d")
_SOURCES = {"cn_source": CN_KEYS, "c_source": C_KEYS, "n_source": ("sheet_n",)}
_SLOPE_BREAKS_PCT = (2.0, 7.0)  # between flat, rolling and steep
_PAVED_FROM_PCT, _PAVED_FROM_C = 70.0, 0.8

CurveNumber = Annotated[float, Field(ge=1, le=100)]
Percent = Annotated[float, Field(ge=0, le=100)]
Coefficient = Annotated[float, Field(ge=0, le=1)]
BySlope = Annotated[list[Coefficient], Field(min_length=3, max_length=3)]


class CoverClass(Model):
    """One row of a lookup table. Whatever it leaves out is unknown, not zero.

    C is `runoff_c`, or goes by soil and slope: from the rows `c_sandy`, `c_loam` and `c_clay`, or
    within `c_range`. A profile's class takes what it lacks from the classes that it is `like`.
    `practice` is the treatment and condition that a mapped class's curve numbers assume.
    """

    name: str = ""
    practice: str | None = None
    like: list[str] = Field(default_factory=list)
    cn_a: CurveNumber | None = None
    cn_b: CurveNumber | None = None
    cn_c: CurveNumber | None = None
    cn_d: CurveNumber | None = None
    runoff_c: Coefficient | None = None
    c_range: Annotated[list[Coefficient], Field(min_length=2, max_length=2)] | None = None
    c_sandy: BySlope | None = None
    c_loam: BySlope | None = None
    c_clay: BySlope | None = None
    impervious_pct: Percent | None = None
    storage_pct: Percent | None = None
    lake_pct: Percent | None = None
    urban_pct: Percent | None = None
    sheet_n: Annotated[float, Field(gt=0, le=1)] | None = None
    cn_source: str = ""
    c_source: str = ""
    n_source: str = ""

    @model_validator(mode="after")
    def _check_c(self) -> Self:
        if bool(self.c_sandy) != bool(self.c_clay) or (self.c_loam and not self.c_clay):
            raise ValueError("C by soil needs both c_sandy and c_clay")
        return self

    @property
    def has_c(self) -> bool:
        return any(getattr(self, key) is not None for key in C_KEYS)

    @property
    def c_needs_soil(self) -> bool:
        return self.runoff_c is None and self.c_sandy != self.c_clay

    def filled_from(self, other: "CoverClass") -> "CoverClass":
        """Copy this class, taking the values that it lacks from another."""
        lacking = {key for key, value in self if value is None} - set(C_KEYS if self.has_c else ())
        lacking |= {source for source, keys in _SOURCES.items() if lacking.issuperset(keys)}
        if self.cn_a is not None:
            lacking.discard("practice")
        return self.model_copy(update={key: getattr(other, key) for key in lacking})

    def coefficient(self, soil_group: str | None, slope_pct: float | None) -> float | None:
        """Look up C for a soil group and a slope.

        An unknown slope counts as rolling. In a table, unknown soil counts as clay. In a range, C
        rises evenly from flat ground of group A to steep ground of group D.

        >>> woods = CoverClass(c_range=[0.1, 0.3])
        >>> [round(woods.coefficient(*at), 2) for at in (("A", 1), ("D", 1), ("D", 9), (None, 5))]
        [0.1, 0.2, 0.3, 0.2]
        """
        if self.runoff_c is not None:
            return self.runoff_c
        slope = 1 if slope_pct is None else bisect_left(_SLOPE_BREAKS_PCT, slope_pct)
        if self.c_sandy and self.c_clay:
            rows = {"A": self.c_sandy, "B": self.c_loam or self.c_sandy}
            return rows.get(soil_group or "", self.c_clay)[slope]
        if self.c_range:
            soil = "ABCD".index(soil_group) / 3 if soil_group else 0.5
            low, high = self.c_range
            return round(low + (high - low) * (soil + slope / 2) / 2, 4)
        return None

    def curve_number(self, soil_group: str | None) -> float | None:
        """Look up the CN. With no soil group, all four groups must agree, as for water."""
        by_group = {"A": self.cn_a, "B": self.cn_b, "C": self.cn_c, "D": self.cn_d}
        if soil_group is None:
            return self.cn_a if len(set(by_group.values())) == 1 else None
        return by_group[soil_group]


@dataclass(frozen=True)
class Patch:
    """One line of a basin's cover × soil table.

    `sources` are those of its CN, C and sheet n. The last is None if its cover has no n.
    """

    cover: str | None
    cover_name: str | None
    soil: str | None
    soil_group: str | None
    area_ac: float
    curve_number: float | None
    runoff_c: float | None
    impervious_pct: float | None
    storage_pct: float | None
    lake_pct: float | None = None
    urban_pct: float | None = None
    sources: tuple[str, str, str | None] = field(default=("", "", ""), compare=False)
    practice: str | None = None

    @property
    def paved_c(self) -> float | None:
        """C for pavement or commercial land, which takes no FDOT frequency factor; else 0."""
        if self.runoff_c is None:
            return None
        paved = (self.impervious_pct or 0) >= _PAVED_FROM_PCT or self.runoff_c >= _PAVED_FROM_C
        return self.runoff_c if paved else 0.0


def look_up(
    classes: Mapping[str, CoverClass],
    cover: str | None,
    soil: str | None,
    area_ac: float,
    drained: bool,
    slope_pct: float | None = None,
    unconnected_pct: float | None = None,
) -> Patch:
    """Look up the runoff values of an area that has one land cover and one soil.

    A dual soil group acts as its first letter when drained, and as D when not.

    >>> [look_up({}, None, "B/D", 1.0, drained).soil_group for drained in (True, False)]
    ['B', 'D']
    """
    found = classes.get(cover) if cover else None
    row = found or CoverClass()
    group = soil[0 if drained else -1] if soil else None
    number = row.curve_number(group)
    if number and unconnected_pct and row.impervious_pct:
        number = with_unconnected(number, row.impervious_pct, unconnected_pct)
    name, c = (row.name or cover) if found else None, row.coefficient(group, slope_pct)
    percents = row.impervious_pct, row.storage_pct, row.lake_pct, row.urban_pct
    sources = row.cn_source, row.c_source, row.n_source if row.sheet_n else None
    return Patch(cover, name, soil, group, area_ac, number, c, *percents, sources, row.practice)


def composite(patches: Sequence[Patch], name: str) -> tuple[float | None, float]:
    """Average a value over the patches that have it, and give the percent of area that does not."""
    values, areas = list(map(attrgetter(name), patches)), [patch.area_ac for patch in patches]
    if values and None not in values:
        return area_weighted(values, areas), 0.0
    known = [value is not None for value in values]
    if not any(known):
        return None, 100.0
    mean = area_weighted(list(compress(values, known)), list(compress(areas, known)))
    return mean, 100 * sum(compress(areas, map(not_, known))) / sum(areas)
