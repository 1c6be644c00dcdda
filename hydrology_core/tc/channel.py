"""The channel of a flow path: its parts, their sections, and the roughness of a natural stream."""

import math
from collections.abc import Sequence

from hydrology_core.errors import require_positive
from hydrology_core.model.basin import Basin, Origin, agree
from hydrology_core.model.rules import TcRules
from hydrology_core.tc.channel_parts import ChannelPart, Trapezoid, read_parts
from hydrology_core.tc.segments import Reach
from hydrology_core.tc.travel_time import bankfull_section_ft
from hydrology_core.units import AC_PER_MI2

BUILT_UP_PCT = 25
"""Our own threshold for a basin whose streams can no longer be taken for natural ones."""
AREA_EXPONENT = 0.213 * 2 / 3
"""The power of the drainage area by which the velocity in an assumed section grows."""

_GRAVITY_FT_S2 = 32.2
_JARRETT_SLOPES, _JARRETT_RADII_FT = (0.002, 0.04), (0.5, 7.0)
_ASSUMED = {
    "width_ft": "width_ft  # assumed: 2.70 A^0.352 m, with A in km² (Bieger and others, 2015)",
    "depth_ft": "depth_ft  # assumed: 0.30 A^0.213 m",
}
_CUT = {
    "width_ft": "width_ft  # of the bottom, cut from the DEM",
    "depth_ft": "depth_ft  # to the top of the banks, cut from the DEM",
}
_JARRETT = (
    "manning_n = 0.39 * min(slope_ft_ft, 0.04)^0.38 / min(max(hydraulic_radius_ft, 0.5), 7)^0.16"
    "  # assumed: Jarrett (1984), held within its range"
)
_CRITICAL = "manning_n  # assumed: raised until the Froude number is 1"


def natural_roughness(
    least_n: float,
    slope_ft_ft: float,
    radius_ft: float,
    mean_depth_ft: float,
    is_built_up: bool = False,
    coefficient: float = 1.49,
) -> tuple[float, str]:
    """Assume Manning's n for a natural channel, and give the step that explains any rise.

    It is the highest of `least_n`, Jarrett's (1984) 0.39 S^0.38 R^-0.16, and the n at which the
    flow is critical. Jarrett's holds for slopes of 0.002 to 0.04 and hydraulic radii of 0.5 to
    7 ft, so it is taken at the nearest of those. His streams were cobble and boulder ones, so a
    basin that `is_built_up` does not get it.

    >>> round(natural_roughness(0.05, 0.015, 3.281, 3.4)[0], 3)
    0.065
    """
    require_positive(slope_ft_ft=slope_ft_ft, hydraulic_radius_ft=radius_ft)
    steep = 0.0
    if slope_ft_ft >= _JARRETT_SLOPES[0] and not is_built_up:
        radius = min(max(radius_ft, _JARRETT_RADII_FT[0]), _JARRETT_RADII_FT[1])
        steep = 0.39 * min(slope_ft_ft, _JARRETT_SLOPES[1]) ** 0.38 / radius**0.16
    critical = coefficient * radius_ft ** (2 / 3) * math.sqrt(slope_ft_ft) / _wave(mean_depth_ft)
    return max((least_n, ""), (steep, _JARRETT), (critical, _CRITICAL))


def is_built_up(basin: Basin) -> bool:
    return (basin.optional("impervious_pct") or 0.0) >= BUILT_UP_PCT


def channel_reaches(basin: Basin, rules: TcRules, length_ft: float, slope: float) -> list[Reach]:
    """Make a reach of each part of a basin's channel. A value that is given holds in them all.

    The basin gets the mean width and depth, and the one n that would give the same travel time.
    """
    if radius := basin.optional("channel_hydraulic_radius_ft"):
        parts = _parts(basin, length_ft, slope, 1.0)
        reaches = [_reach(part, {"hydraulic_radius_ft": radius}) for part in parts]
        sizes = [(radius, radius)] * len(parts)
    else:
        drained = basin.optional("channel_drainage_ac") or basin.number("area_ac")
        parts = _parts(basin, length_ft, slope, drained)
        reaches, sizes = _with_sections(basin, parts)
    _add_roughness(basin, rules, reaches, sizes)
    return _joined(reaches) if len(reaches) > 1 else reaches


def _parts(basin: Basin, length_ft: float, slope: float, drained_ac: float) -> list[ChannelPart]:
    """Read the measured parts. They give way to a length, slope or area that is not theirs."""
    if not (text := basin.values.get("channel_parts")):
        return [ChannelPart(length_ft, slope, drained_ac)]
    parts = read_parts(str(text))
    scale = length_ft / sum(part.length_ft for part in parts)
    parts = [ChannelPart(scale * part.length_ft, *part[1:]) for part in parts]
    slopes, areas = [part.slope_ft_ft for part in parts], [part.drainage_ac for part in parts]
    if basin.is_given("channel_slope_ft_ft") or not (
        min(slopes) > 0 and agree(_mean(parts, slopes), slope)
    ):
        parts = [part._replace(slope_ft_ft=slope, straightness=1.0) for part in parts]
    if basin.is_given("channel_length_ft") or not agree(scale, 1.0):
        parts = [part._replace(straightness=1.0) for part in parts]
    if basin.is_given("channel_drainage_ac") or not agree(_mean(parts, areas), drained_ac):
        parts = [part._replace(drainage_ac=drained_ac) for part in parts]
    return parts


def _with_sections(
    basin: Basin, parts: Sequence[ChannelPart]
) -> tuple[list[Reach], list[tuple[float, float]]]:
    """Give each part its section. Returns each one's hydraulic radius and mean depth too."""
    sections = [
        part.section or Trapezoid(*bankfull_section_ft(part.drainage_ac / AC_PER_MI2))
        for part in parts
    ]
    is_cut = _mean(parts, [part.section is not None for part in parts]) > 0.5
    origin = Origin.COMPUTED if is_cut else Origin.ASSUMED
    basin.offer("channel_width_ft", _mean(parts, [s.top_width_ft for s in sections]), origin)
    basin.offer("channel_depth_ft", _mean(parts, [s.mean_depth_ft for s in sections]), origin)
    given = {
        name: basin.number(f"channel_{name}")
        for name in _ASSUMED
        if basin.origins[f"channel_{name}"] is not origin
    }
    reaches, sizes = [], []
    for part, section in zip(parts, sections, strict=True):
        if given:
            width = given.get("width_ft", section.top_width_ft)
            section = Trapezoid(width, given.get("depth_ft", section.mean_depth_ft))
        values = {"width_ft": section.width_ft, "depth_ft": section.depth_ft}
        if section.side_slope:
            values["side_slope"] = section.side_slope
        reach = _reach(part, values)
        if len(given) < len(_ASSUMED):
            said = _CUT if part.section else _ASSUMED
            reach.steps = tuple(step for name, step in said.items() if name not in given)
            reach.section = "dem" if part.section else "assumed"
            values["drainage_ac"] = part.drainage_ac
        reaches.append(reach)
        sizes.append((section.hydraulic_radius_ft, section.mean_depth_ft))
    return reaches, sizes


def _add_roughness(
    basin: Basin, rules: TcRules, reaches: Sequence[Reach], sizes: Sequence[tuple[float, float]]
) -> None:
    k, built_up = rules.manning_coefficient, is_built_up(basin)
    ours, conveyances, weights, weighted = [], [], 0.0, 0.0
    for reach, (radius, depth) in zip(reaches, sizes, strict=True):
        ours.append(natural_roughness(rules.channel_n, reach.slope, radius, depth, built_up, k))
        conveyances.append(k * radius ** (2 / 3) * math.sqrt(reach.slope))
        weight = reach.length_ft / conveyances[-1]
        weights, weighted = weights + weight, weighted + weight * ours[-1][0]
    held = basin.assume("channel_n", round(weighted / weights, 12))
    is_ours = basin.origins["channel_n"] is Origin.ASSUMED
    for reach, (n, step), conveyance, size in zip(reaches, ours, conveyances, sizes, strict=True):
        if is_ours:
            more = {"manning_n": n, "froude": round(conveyance / n / _wave(size[1]), 6)}
            reach.values, reach.roughness_step = {**reach.values, **more}, step
        else:
            reach.values = {**reach.values, "manning_n": held}


def _reach(part: ChannelPart, values: dict[str, float]) -> Reach:
    values["slope_ft_ft"] = part.slope_ft_ft / part.straightness
    return Reach("channel", part.length_ft * part.straightness, values)


def _joined(reaches: Sequence[Reach]) -> list[Reach]:
    """Join the neighbours that the engineer's values have made alike."""
    joined = [reaches[0]]
    for reach in reaches[1:]:
        if reach.values == joined[-1].values:
            joined[-1].length_ft += reach.length_ft
        else:
            joined.append(reach)
    return joined


def _mean(parts: Sequence[ChannelPart], values: Sequence[float]) -> float:
    if len(parts) == 1:
        return values[0]
    weighted = sum(part.length_ft * value for part, value in zip(parts, values, strict=True))
    return weighted / sum(part.length_ft for part in parts)


def _wave(mean_depth_ft: float) -> float:
    return math.sqrt(_GRAVITY_FT_S2 * mean_depth_ft)
