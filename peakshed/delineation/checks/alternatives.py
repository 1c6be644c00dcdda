"""Choosing among the basins that an outlet may mean, and warning of those not chosen."""

import math
from collections.abc import Sequence

from gis.grid.footprints import centre_of, distance_m, xy_of
from gis.grid.geodesy import Grid
from gis.outlets.likelihood import plausible_range
from gis.outlets.snapping import SAME_AREA, Choice, Snap, same_area
from hydrology_core.model.basin import Basin, Origin
from hydrology_core.units import AC_PER_MI2, M2_PER_AC, M_PER_FT
from peakshed.delineation.checks.places import bearing
from peakshed.model.messages import Message
from peakshed.model.outlet import Alternative, Outlet

_WARN_FROM = 1 / 6  # the likelihood that another basin is the right one
_NAMED_FROM = 0.05
_MOST_OFFERED, _MOST_NAMED = 5, 3
# A snap is long if it is over so many errors of the point and so many cells, onto so large a basin.
_LONG_ERRORS, _LONG_MIN_CELLS, _LARGE_M2 = 3, 1.5, 20 * M2_PER_AC
_LEAST_WEIGHT = 1e-12
_EXACT = 0.005  # as a warning prints an area
_DISTANCE_PENALTY_PER_M = 0.002
_BASINS = {
    "stream": "basin_of_stream",
    "local": "basin_of_local_flow",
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


def weigh_basins(
    outlet: Outlet, grid: Grid, taken: Choice, others: Sequence[Choice], quiet: bool = False
) -> None:
    """Record how likely the basin is, its plausible range, and the other basins.

    A known area that matches rules out every basin that does not. Unless `quiet`, warn if the
    other basins are likely.
    """
    known, choices = known_m2(outlet.basin), (taken, *others)
    is_settled = known is not None and same_area(known, taken.area_m2)
    weights = [
        choice.weight * (not is_settled or same_area(choice.area_m2, taken.area_m2))
        for choice in choices
    ]
    weights[0] = max(weights[0], _LEAST_WEIGHT)
    total, shares = sum(weights), {0: 0.0}
    # Basins of the same area count as one, under the likeliest of them.
    for index in (0, *sorted(range(1, len(choices)), key=lambda index: -choices[index].weight)):
        area_m2 = choices[index].area_m2
        first = next((at for at in shares if same_area(area_m2, choices[at].area_m2)), index)
        shares[first] = shares.get(first, 0.0) + weights[index] / total
    own = shares.pop(0)
    low_m2, high_m2 = plausible_range([c.area_m2 for c in choices], weights, grid.cell_area_m2)
    for name, value in {
        "basin_likelihood_pct": 100 * own,
        "area_low_ac": min(low_m2, taken.area_m2) / M2_PER_AC,
        "area_high_ac": max(high_m2, taken.area_m2) / M2_PER_AC,
    }.items():
        outlet.basin.offer(name, value, Origin.MEASURED)
    for index in sorted(shares, key=lambda index: -shares[index])[:_MOST_OFFERED]:
        choice = choices[index]
        acres, feet = (
            choice.area_m2 / M2_PER_AC,
            distance_m(grid, taken.cell, choice.mark) / M_PER_FT,
        )
        what, place = _in_words(grid, taken.cell, choice), xy_of(grid, choice.mark)
        outlet.alternatives.append(Alternative(*place, acres, feet, what, 100 * shares[index]))
    if 1 - own >= _WARN_FROM and not quiet:
        likeliest, *rest = outlet.alternatives[:_MOST_NAMED]
        named = tuple(
            Message("alternative", area_ac=o.area_ac, which=o.what, likelihood_pct=o.likelihood_pct)
            for o in (likeliest, *(o for o in rest if o.likelihood_pct >= 100 * _NAMED_FROM))
        )
        outlet.basin.warn(Message("other_basin", area_ac=taken.area_m2 / M2_PER_AC, others=named))


def warn_of_long_snap(outlet: Outlet, grid: Grid, taken: Choice, error_m: float) -> None:
    """Warn of a point that is too far from a large stream to have been meant for it."""
    known, long_m = (
        known_m2(outlet.basin),
        max(_LONG_ERRORS * error_m, _LONG_MIN_CELLS * grid.cell_size_m),
    )
    if known and same_area(known, taken.area_m2):
        return
    if taken.distance_m > long_m and taken.area_m2 >= _LARGE_M2:
        moved = {"distance_ft": taken.distance_m / M_PER_FT, "area_ac": taken.area_m2 / M2_PER_AC}
        outlet.basin.warn(Message("long_snap", **moved))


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
    elif taken.kind not in ("stream", "local", "sag", "line"):
        which = _in_words(grid, taken.cell, taken)
        outlet.basin.warn(Message("flow_changed_to_match", which=which))


def _in_words(grid: Grid, cell: int, choice: Choice) -> Message:
    where = Message("at_outlet")
    if choice.mark != cell:
        where = bearing(grid, centre_of(grid, cell), centre_of(grid, choice.mark))
    return Message(_BASINS[choice.kind], where=where)
