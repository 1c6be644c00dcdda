"""The parts of a measured channel, and their text, by which basins.csv keeps them in one cell."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from hydrology_core.errors import HydrologyError
from hydrology_core.messages import Message
from hydrology_core.units import Units, in_units

_NUMBER = r"(\d{1,12}(?:\.\d{1,20})?(?:e-?\d\d?)?)"
_LENGTH = _NUMBER + "(ft|m)"
_SECTION = f"{_LENGTH} {_LENGTH} {_NUMBER} {_NUMBER}"
_PART = re.compile(rf"{_LENGTH} {_NUMBER} {_NUMBER}(ac|ha)(?: {_SECTION})?")
_PER_US_UNIT = {"m": in_units("length_ft", "si")[1], "ha": in_units("area_ac", "si")[1]}


class Trapezoid(NamedTuple):
    """A bankfull section. `width_ft` is that of its bottom."""

    width_ft: float
    depth_ft: float
    side_slope: float = 0.0

    @property
    def top_width_ft(self) -> float:
        return self.width_ft + 2 * self.side_slope * self.depth_ft

    @property
    def area_ft2(self) -> float:
        return (self.width_ft + self.side_slope * self.depth_ft) * self.depth_ft

    @property
    def mean_depth_ft(self) -> float:
        return self.area_ft2 / self.top_width_ft

    @property
    def hydraulic_radius_ft(self) -> float:
        return self.area_ft2 / (self.width_ft + 2 * self.depth_ft * (1 + self.side_slope**2) ** 0.5)


class ChannelPart(NamedTuple):
    """A stretch of channel with one slope. It has a `section` if the DEM resolves one.

    The length and slope are along the DEM's cells. Those zigzag within such a section, whose own
    centreline is `straightness` times as long.
    """

    length_ft: float
    slope_ft_ft: float
    drainage_ac: float
    section: Trapezoid | None = None
    straightness: float = 1.0


def parts_text(parts: Iterable[ChannelPart], units: Units = "us") -> str:
    """Write each part's length, slope and drainage area, and any section with its straightness.

    >>> parts_text([ChannelPart(900, 0.05, 12), ChannelPart(2000, 0.01, 80, Trapezoid(6, 2, 1.5))])
    '900ft 0.05 12ac | 2000ft 0.01 80ac 6ft 2ft 1.5 1'
    """

    def amount(value: float, us: str, si: str) -> str:
        return f"{value:.8g}{us}" if units == "us" else f"{value * _PER_US_UNIT[si]:.8g}{si}"

    def words(part: ChannelPart) -> Iterable[str]:
        yield from (amount(part.length_ft, "ft", "m"), f"{part.slope_ft_ft:.8g}")
        yield amount(part.drainage_ac, "ac", "ha")
        if part.section:
            yield from (amount(size, "ft", "m") for size in part.section[:2])
            yield f"{part.section.side_slope:.8g} {part.straightness:.8g}"

    return " | ".join(" ".join(words(part)) for part in parts).replace("e+", "e")


def read_parts(text: str) -> list[ChannelPart]:
    """Read what `parts_text` wrote, in either system of units.

    >>> read_parts("304.8m 0.05 12ac")[0][:3]
    (1000.0, 0.05, 12.0)
    """
    parts = []
    for entry in text.split("|"):
        found = _PART.fullmatch(" ".join(entry.split()))
        if not found or not _is_possible(part := _part(*found.groups())):
            raise HydrologyError(Message("channel_parts_unreadable", part=entry.strip()[:80]))
        parts.append(part)
    return parts


def _part(*words: str) -> ChannelPart:
    def amount(index: int) -> float:
        return float(words[index]) / _PER_US_UNIT.get(words[index + 1], 1.0)

    section = Trapezoid(amount(5), amount(7), float(words[9])) if words[5] else None
    return ChannelPart(amount(0), float(words[2]), amount(3), section, float(words[10] or 1))


def _is_possible(part: ChannelPart) -> bool:
    has_area = part.section is None or part.section.area_ft2 > 0
    return part.length_ft > 0 and part.drainage_ac > 0 and has_area and 0 < part.straightness <= 1
