"""An outlet's reach, from its columns: as given, as cut from the DEM, or as assumed."""

from dataclasses import replace
from typing import cast, get_args

from hydrology_core.errors import MissingInputError
from hydrology_core.methods.routed import ROUTED
from hydrology_core.model.basin import Basin, Origin
from hydrology_core.model.rules import ReachMethod
from hydrology_core.profiles.profile import Profile
from hydrology_core.routing.reaches import Channel, Floodplain, Reach
from hydrology_core.tc.channel import is_built_up, natural_roughness
from hydrology_core.tc.channel_parts import Trapezoid
from hydrology_core.tc.travel_time import bankfull_section_ft
from peakshed.model.messages import Message

_SIDE_SLOPE = 2.0
_FLOODPLAIN_N = 0.1  # Chow (1959): heavy timber, or dense brush in summer


def reach_below(basin: Basin, below: Basin, profile: Profile, notes: list[Message]) -> Reach:
    """Make the reach from one basin's outlet to that of the basin `below`."""
    time, x = basin.optional("reach_time_min"), basin.optional("reach_x")
    usual = rules.reach_method if (rules := profile.methods.rules_of(ROUTED)) else "lag"
    if time is not None:
        usual = "lag" if x is None else "muskingum"
    if basin.origins.get("reach_method") is Origin.ASSUMED or "reach_method" not in basin.values:
        basin.put("reach_method", usual, Origin.ASSUMED)
    if basin.values["reach_method"] not in get_args(ReachMethod):
        raise MissingInputError(Message("needs_reach_method", choices=get_args(ReachMethod)))
    method = cast(ReachMethod, basin.values["reach_method"])
    if time is not None and (method == "lag" or x is not None):
        return Reach(method, None, time, x)
    length = basin.number("reach_length_ft", Message("or_columns", names=("reach_time_min",)))
    if not length:
        return Reach("lag", None, 0.0)
    slope, least = basin.number("reach_slope_ft_ft"), profile.tc.slope_min_ft_ft
    if slope <= 0 or (slope < least and not basin.is_given("reach_slope_ft_ft")):
        notes.append(Message("level_reach", slope=least))
        slope = least
    return Reach(method, _channel(basin, below, profile, length, slope), time, x)


def _channel(basin: Basin, below: Basin, profile: Profile, length: float, slope: float) -> Channel:
    width, depth = bankfull_section_ft(basin.number("area_mi2"))
    section = Trapezoid(
        basin.assume("reach_width_ft", width),
        basin.assume("reach_depth_ft", depth),
        basin.assume("reach_side_slope", _SIDE_SLOPE),
    )
    # The reach is part of the channel of the basin below, so it is as rough as was given for that.
    if below.is_given("channel_n"):
        n = below.number("channel_n")
    else:
        sizes = section.hydraulic_radius_ft, section.mean_depth_ft
        n = natural_roughness(profile.tc.channel_n, slope, *sizes, is_built_up(below))[0]
    n = basin.assume("reach_n", n)
    channel = Channel(length, slope, n, section.width_ft, section.side_slope, section.depth_ft)
    level, side = map(basin.optional, ("reach_floodplain_width_ft", "reach_floodplain_side_slope"))
    if level or side:
        rough = basin.assume("reach_floodplain_n", max(_FLOODPLAIN_N, n))
        return replace(channel, floodplain=Floodplain(level or 0.0, side or 0.0, rough))
    shaped = basin.is_given("reach_width_ft") or basin.is_given("reach_side_slope")
    # Natural banks say nothing of the depth of a section that the engineer has shaped.
    return replace(channel, holds_floods=shaped and not basin.is_given("reach_depth_ft"))
