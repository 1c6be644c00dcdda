"""Choosing among the basins that an outlet may mean, and telling of those not chosen."""

import math
from collections.abc import Sequence

from gis.grid.footprints import centre_of, distance_m, place_of
from gis.grid.geodesy import Grid
from gis.outlets.snapping import SAME_AREA, Choice, Snap, same_area
from hydrology_core.model.basin import Basin
from hydrology_core.units import AC_PER_MI2, M2_PER_AC, M_PER_FT
from peakshed.model.outlet import Alternative, Outlet

_MOST_OFFERED, _MOST_NAMED = 5, 3
_EXACT = 0.005  # as a warning prints an area
_DISTANCE_PENALTY_PER_M = 0.002
_COMPASS = ("north", "northeast", "east", "southeast", "south", "southwest", "west", "northwest")


def known_m2(basin: Basin, or_given: bool = True) -> float | None:
    """An area that overrides ours is a known one too."""
    acres = basin.optional("known_area_ac") or (basin.optional("known_area_mi2") or 0) * AC_PER_MI2
    if not acres and or_given and basin.is_given("area_ac"):
        acres = basin.number("area_ac")
    return acres * M2_PER_AC or None


def best_match(found: Snap, basin: Basin) -> Snap:
    """The choice that has the known area. Water is turned aside only if no stream has it."""
    known = known_m2(basin)
    if known is None:
        return found
    is_stated = known_m2(basin, or_given=False) is not None

    def misfit(choice: Choice) -> float:
        error = abs(math.log(choice.area_m2 / known))
        if error < _EXACT:
            return error
        return error + _DISTANCE_PENALTY_PER_M * choice.distance_m + bool(choice.ways)

    fitting = [
        choice
        for choice in (found.taken, *found.others)
        if same_area(choice.area_m2, known) and (is_stated or not choice.ways)
    ]
    if not fitting and is_stated:
        streams = (choice for choice in found.others if not choice.ways)
        fitting = [found.taken, *(c for c in streams if 0.5 < c.area_m2 / known < 2)]
    return found.switched(min(fitting, key=misfit, default=found.taken))


def offer_alternatives(
    outlet: Outlet, grid: Grid, cell: int, area_m2: float, choices: Sequence[Choice]
) -> None:
    """Keep the other basins on the outlet, and warn of the likely ones unless its area is known."""
    known, likely = known_m2(outlet.basin), list[Alternative]()
    for choice in sorted(choices, key=lambda choice: not choice.likely):
        acres = choice.area_m2 / M2_PER_AC
        has_room = choice.likely or len(outlet.alternatives) < _MOST_OFFERED
        listed = likely if choice.likely else outlet.alternatives
        taken = (area_m2 / M2_PER_AC, *(other.area_ac for other in listed))
        if has_room and not any(same_area(acres, other) for other in taken):
            feet = distance_m(grid, cell, choice.mark) / M_PER_FT
            what = _in_words(grid, cell, choice)
            outlet.alternatives.append(Alternative(*place_of(grid, choice.mark), acres, feet, what))
            likely += outlet.alternatives[-1:] if choice.likely else []
    if likely and not (known and same_area(known, area_m2)):
        others = "; or ".join(f"{acres_text(o.area_ac)} ac, {o.what}" for o in likely[:_MOST_NAMED])
        outlet.basin.warn(
            f"Outlet: its basin is {acres_text(area_m2 / M2_PER_AC)} ac, but could be {others}. "
            "Give the right one as known_area_ac."
        )


def warn_of_known_area(outlet: Outlet, grid: Grid, taken: Choice) -> None:
    known = known_m2(outlet.basin, or_given=False)
    if known and not same_area(known, taken.area_m2):
        outlet.basin.warn(
            f"Outlet: its known area is {acres_text(known / M2_PER_AC)} ac, but no stream in reach "
            f"is within {SAME_AREA - 1:.0%} of that, and one of "
            f"{acres_text(taken.area_m2 / M2_PER_AC)} ac is used. Check its place, raise "
            "snap_radius, or look for a missing culvert."
        )
    elif taken.kind not in ("stream", "line"):
        outlet.basin.warn(
            "Outlet: to match its known area, the DEM's flow was changed. This is its basin "
            f"{_in_words(grid, taken.cell, taken)}."
        )


def acres_text(acres: float) -> str:
    """
    >>> acres_text(0.5), acres_text(21.96), acres_text(1903.2)
    ('0.500', '22.0', '1,903')
    """
    return f"{acres:,.{max(0, 2 - math.floor(math.log10(acres)))}f}"


def bearing_text(grid: Grid, start: tuple[float, float], end: tuple[float, float]) -> str:
    """From one pixel position to another, such as "80 ft to the south"."""
    east, north = (end[0] - start[0]) * grid.cell_width_m, (start[1] - end[1]) * grid.cell_height_m
    point = _COMPASS[round(math.atan2(east, north) / (math.pi / 4)) % 8]
    return f"{round(math.hypot(east, north) / M_PER_FT, -1) or 5:,.0f} ft to the {point}"


def _in_words(grid: Grid, cell: int, choice: Choice) -> str:
    where = "at the outlet"
    if choice.mark != cell:
        where = bearing_text(grid, centre_of(grid, cell), centre_of(grid, choice.mark))
    return {
        "stream": f"on the stream {where}",
        "split": f"with the channel beside it, {where}",
        "loss": f"without a stream that may leave over a low divide {where}",
        "gain": f"with a stream that may enter over a low divide {where}",
    }[choice.kind]
