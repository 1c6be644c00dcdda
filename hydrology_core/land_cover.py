"""What a land cover class means for runoff, and the composites of a cover × soil table."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated

from pydantic import Field

from hydrology_core.limits import Model
from hydrology_core.runoff import area_weighted

SOIL_GROUPS = ("A", "B", "C", "D", "A/D", "B/D", "C/D")
COMPOSITES = ("curve_number", "runoff_c", "impervious_pct", "storage_pct")

CurveNumber = Annotated[float, Field(ge=1, le=100)]
Percent = Annotated[float, Field(ge=0, le=100)]


class CoverClass(Model):
    """One row of a lookup table. Whatever it leaves out is unknown, not zero."""

    name: str = ""
    cn_a: CurveNumber | None = None
    cn_b: CurveNumber | None = None
    cn_c: CurveNumber | None = None
    cn_d: CurveNumber | None = None
    runoff_c: Annotated[float, Field(ge=0, le=1)] | None = None
    impervious_pct: Percent | None = None
    storage_pct: Percent | None = None
    sheet_n: Annotated[float, Field(gt=0, le=1)] | None = None

    def curve_number(self, soil_group: str | None) -> float | None:
        """With no soil group there is a CN only where the soil does not matter, as under water."""
        by_group = {"A": self.cn_a, "B": self.cn_b, "C": self.cn_c, "D": self.cn_d}
        if soil_group is None:
            return self.cn_a if len(set(by_group.values())) == 1 else None
        return by_group[soil_group]


def acting_group(soil_group: str | None, drained: bool) -> str | None:
    """A dual group acts as its first letter when drained, and as D when not.

    >>> acting_group("B/D", drained=True), acting_group("B/D", drained=False)
    ('B', 'D')
    """
    return soil_group[0 if drained else -1] if soil_group else None


@dataclass(frozen=True)
class Patch:
    """One line of a basin's cover × soil table."""

    cover: str | None
    cover_name: str | None
    soil: str | None
    soil_group: str | None
    area_ac: float
    curve_number: float | None
    runoff_c: float | None
    impervious_pct: float | None
    storage_pct: float | None


def look_up(
    classes: Mapping[str, CoverClass],
    cover: str | None,
    soil: str | None,
    area_ac: float,
    drained: bool,
) -> Patch:
    found = classes.get(cover) if cover else None
    row = found or CoverClass()
    group = acting_group(soil, drained)
    return Patch(
        cover=cover,
        cover_name=(row.name or cover) if found else None,
        soil=soil,
        soil_group=group,
        area_ac=area_ac,
        curve_number=row.curve_number(group),
        runoff_c=row.runoff_c,
        impervious_pct=row.impervious_pct,
        storage_pct=row.storage_pct,
    )


def composite(patches: Sequence[Patch], name: str) -> tuple[float | None, float]:
    """The mean of one of `COMPOSITES` where it is known, and the percent of the area it is not."""
    known = [patch for patch in patches if getattr(patch, name) is not None]
    if not known:
        return None, 100.0
    mean = area_weighted([getattr(p, name) for p in known], [p.area_ac for p in known])
    unknown_ac = sum(patch.area_ac for patch in patches if getattr(patch, name) is None)
    return mean, 100 * unknown_ac / sum(patch.area_ac for patch in patches)
