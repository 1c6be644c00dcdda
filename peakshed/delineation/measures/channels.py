"""What the terrain shows of a channel: its parts for Tc, and the section of a reach."""

from itertools import pairwise

from gis.basins.channel_breaks import split_channel
from gis.basins.cross_sections import Bounds, Section, typical_section
from gis.basins.delineate import Basins
from gis.basins.flow_path import FlowPath
from hydrology_core.model.basin import Basin, Origin
from hydrology_core.model.rules import TcRules
from hydrology_core.tc.channel import AREA_EXPONENT
from hydrology_core.tc.channel_parts import ChannelPart, Trapezoid, parts_text
from hydrology_core.tc.travel_time import bankfull_section_ft
from hydrology_core.units import AC_PER_MI2, M2_PER_AC, M_PER_FT

# Our own bounds on a channel. The largest leave room for one that is dredged, or cut down by a
# city's runoff: some metres, or some times the regional curve's size, whichever is more.
_LEAST_DEPTH_M = 0.3
_MOST_DEPTH_M, _MOST_DEPTHS = 3.0, 10
_MOST_WIDTH_M, _MOST_WIDTHS = 40.0, 12


def record_channel(
    basin: Basin, basins: Basins, path: FlowPath, start_m: float, rules: TcRules
) -> None:
    """Record the parts of the channel that starts here, unless it is one assumed part."""
    if start_m >= path.length_m:
        return
    found = split_channel(path, start_m, path.length_m, rules.slope_min_ft_ft, AREA_EXPONENT)
    breaks, slopes, areas = (values.tolist() for values in found)
    parts = []
    for (top, end), slope, area_m2 in zip(pairwise(breaks), slopes, areas, strict=True):
        part = ChannelPart((end - top) / M_PER_FT, max(0.0, slope), area_m2 / M2_PER_AC)
        if cut := _section(basins, path, top, end, area_m2):
            sizes = cut.bottom_width_m / M_PER_FT, cut.depth_m / M_PER_FT, cut.side_slope
            part = part._replace(section=Trapezoid(*sizes), straightness=cut.straightness)
        parts.append(part)
    if len(parts) > 1 or parts[0].section:
        basin.offer("channel_parts", parts_text(parts), Origin.MEASURED)


def measure_reach(basins: Basins, reach: FlowPath) -> dict[str, float]:
    """Measure the reach to the next outlet, with its section and floodplain if the DEM has them."""
    length_m = reach.length_m
    values = {"length_ft": length_m / M_PER_FT, "slope_ft_ft": reach.slope(0, length_m)}
    area_m2 = float(reach.drained_m2[reach.cells.size // 2])
    if cut := _section(basins, reach, 0.0, length_m, area_m2):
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


def _section(
    basins: Basins, path: FlowPath, start_m: float, end_m: float, drained_m2: float
) -> Section | None:
    width_ft, depth_ft = bankfull_section_ft(drained_m2 / M2_PER_AC / AC_PER_MI2)
    bounds = Bounds(
        max(_LEAST_DEPTH_M, depth_ft * M_PER_FT),
        max(_MOST_DEPTH_M, _MOST_DEPTHS * depth_ft * M_PER_FT),
        max(_MOST_WIDTH_M, _MOST_WIDTHS * width_ft * M_PER_FT),
    )
    return typical_section(basins, path, start_m, end_m, bounds)
