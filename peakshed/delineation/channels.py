"""What the terrain shows of a channel: its parts for Tc, and the section of a reach."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from gis.basins.channel_breaks import Part, split_channels
from gis.basins.cross_sections import Bounds, Section, Stretch, typical_sections
from gis.basins.delineate import Basins
from gis.basins.flow_path import FlowPath
from hydrology_core.model.rules import TcRules
from hydrology_core.tc.channel import AREA_EXPONENT
from hydrology_core.tc.channel_parts import ChannelPart, Trapezoid, parts_text
from hydrology_core.tc.travel_time import bankfull_section_ft
from hydrology_core.units import AC_PER_MI2, M2_PER_AC, M_PER_FT
from peakshed.delineation.beside import Start

# Our own bounds on a channel. The largest leave room for one that is dredged, or cut down by a
# city's runoff: some metres, or some times the regional curve's size, whichever is more.
_LEAST_DEPTH_M = 0.3
_MOST_DEPTH_M, _MOST_DEPTHS = 3.0, 10
_MOST_WIDTH_M, _MOST_WIDTHS = 40.0, 12


class Channels:
    """The parts of the channels along some basins' paths, as the column `channel_parts` has them.

    Many are measured far sooner together than one by one, so those that are likely to be asked for
    are announced first.
    """

    def __init__(self, basins: Basins, rules: TcRules) -> None:
        self._parts_of = partial(_parts_of, basins, rules)
        self._pending: list[tuple[list[FlowPath], Sequence[float], Callable[[], Any]]] = []
        self._known: dict[tuple[int, float], tuple[FlowPath, str | None]] = {}

    def expect(self, paths: list[FlowPath], starts_m: Sequence[float], start: Start) -> None:
        """Measure some channels by `start`, which may do it on another core."""
        self._pending.append((paths, starts_m, start(self._parts_of, paths, starts_m)))

    def finish(self) -> None:
        """Measure here those that the other core has not begun, and wait for the rest."""
        while self._pending:
            paths, starts_m, texts = self._pending.pop()
            for path, start_m, text in zip(paths, starts_m, texts(), strict=True):
                self._known[id(path), start_m] = path, text  # the path keeps its id in use

    def parts(self, path: FlowPath, start_m: float) -> str | None:
        """Give those of the channel that starts here, unless it is one assumed part."""
        known = self._known.get((id(path), start_m))
        return known[1] if known else self._parts_of([path], [start_m])[0]


def _parts_of(
    basins: Basins, rules: TcRules, paths: Sequence[FlowPath], starts_m: Sequence[float]
) -> list[str | None]:
    channels = split_channels(paths, starts_m, rules.slope_min_ft_ft, AREA_EXPONENT)
    stretches = [
        Stretch(path, part.start_m, part.end_m, _bounds(part.drained_m2))
        for path, parts in zip(paths, channels, strict=True)
        for part in parts
    ]
    cuts = iter(typical_sections(basins, stretches))
    each = ([_channel_part(part, next(cuts)) for part in parts] for parts in channels)
    return [parts_text(p) if len(p) > 1 or (p and p[0].section) else None for p in each]


def _channel_part(part: Part, cut: Section | None) -> ChannelPart:
    length_ft, slope = (part.end_m - part.start_m) / M_PER_FT, max(0.0, part.slope)
    if not cut:
        return ChannelPart(length_ft, slope, part.drained_m2 / M2_PER_AC)
    section = Trapezoid(cut.bottom_width_m / M_PER_FT, cut.depth_m / M_PER_FT, cut.side_slope)
    return ChannelPart(length_ft, slope, part.drained_m2 / M2_PER_AC, section, cut.straightness)


def cut_reaches(basins: Basins, reaches: Sequence[FlowPath]) -> list[Section | None]:
    """Give the section of each reach between outlets, if the DEM has one."""
    stretches = [
        Stretch(reach, 0.0, reach.length_m, _bounds(reach.drained_m2.item(reach.cells.size // 2)))
        for reach in reaches
    ]
    return typical_sections(basins, stretches)


def reach_values(reach: FlowPath, cut: Section | None) -> dict[str, float]:
    """Give the columns of the reach to the next outlet."""
    length_m = reach.length_m
    values = {"length_ft": length_m / M_PER_FT, "slope_ft_ft": reach.slope(0, length_m)}
    if cut:
        values = {
            "length_ft": values["length_ft"] * cut.straightness,
            "slope_ft_ft": values["slope_ft_ft"] / cut.straightness,
            "width_ft": max(cut.bottom_width_m / M_PER_FT, 0.01),
            "depth_ft": cut.depth_m / M_PER_FT,
            "side_slope": cut.side_slope,
            "floodplain_width_ft": cut.floodplain_width_m / M_PER_FT,
            "floodplain_side_slope": cut.floodplain_side_slope,
        }
    return {f"reach_{name}": value for name, value in values.items()}


def _bounds(drained_m2: float) -> Bounds:
    width_ft, depth_ft = bankfull_section_ft(drained_m2 / M2_PER_AC / AC_PER_MI2)
    return Bounds(
        max(_LEAST_DEPTH_M, depth_ft * M_PER_FT),
        max(_MOST_DEPTH_M, _MOST_DEPTHS * depth_ft * M_PER_FT),
        max(_MOST_WIDTH_M, _MOST_WIDTHS * width_ft * M_PER_FT),
    )
