"""Choosing among the basins that an outlet may mean, and warning of those not chosen."""

import math
from collections.abc import Sequence

from gis.grid.footprints import centre_of, distance_m, xy_of
from gis.grid.geodesy import Grid
from gis.outlets.snapping import SAME_AREA, Choice, Snap, same_area
from hydrology_core.model.basin import Basin
from hydrology_core.units import AC_PER_MI2, M2_PER_AC, M_PER_FT
from peakshed.delineation.checks.places import bearing
from peakshed.model.messages import Message
from peakshed.model.outlet import Alternative, Outlet

_MOST_OFFERED, _MOST_NAMED = 5, 3
_EXACT = 0.005  # as a warning prints an area
_DISTANCE_PENALTY_PER_M = 0.002
_BASINS = {
    "stream": "basin_of_stream",
    "split": "basin_of_split",
    "loss": "basin_of_loss",
    "gain": "basin_of_gain",
}


def known_m2(basin: Basin, or_given: bool = True) -> float | None:
    """Give the outlet's known area. An area that overrides ours is a known one too."""
    acres = basin.optional("known_area_ac") or (basin.optional("known_area_mi2") or 0) * AC_PER_MI2
    if not acres and or_given and basin.is_given("area_ac"):
        acres = basin.number("area_ac")
    return acres * M2_PER_AC or None


def best_match(found: Snap, basin: Basin) -> Snap:
    """Take the choice that has the known area. Water is turned aside only if no stream has it."""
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
            outlet.alternatives.append(Alternative(*xy_of(grid, choice.mark), acres, feet, what))
            likely += outlet.alternatives[-1:] if choice.likely else []
    if likely and not (known and same_area(known, area_m2)):
        named = likely[:_MOST_NAMED]
        others = tuple(Message("alternative", area_ac=o.area_ac, which=o.what) for o in named)
        outlet.basin.warn(Message("other_basin", area_ac=area_m2 / M2_PER_AC, others=others))


def warn_of_known_area(outlet: Outlet, grid: Grid, taken: Choice) -> None:
    known = known_m2(outlet.basin, or_given=False)
    if known and not same_area(known, taken.area_m2):
        outlet.basin.warn(
            Message(
                "known_area_not_found",
                known_ac=known / M2_PER_AC,
                within_pct=100 * (SAME_AREA - 1),
                area_ac=taken.area_m2 / M2_PER_AC,
            )
        )
    elif taken.kind not in ("stream", "line"):
        which = _in_words(grid, taken.cell, taken)
        outlet.basin.warn(Message("flow_changed_to_match", which=which))


def _in_words(grid: Grid, cell: int, choice: Choice) -> Message:
    where = Message("at_outlet")
    if choice.mark != cell:
        where = bearing(grid, centre_of(grid, cell), centre_of(grid, choice.mark))
    return Message(_BASINS[choice.kind], where=where)
