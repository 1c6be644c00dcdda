"""Travel times on the grid, for the manuals that check a basin's fast, paved part."""

import numpy as np

from gis.basins.flow_lengths import Footprint
from gis.grid.d8 import Cells, Floats
from gis.io.layers import classes_of
from hydrology_core.model.basin import Basin, TravelTimes
from hydrology_core.model.limits import any_breach
from hydrology_core.runoff.partial_areas import (
    MORE_PAVED,
    NO_PAVED_PART,
    shallow_time_min,
    sheet_factor,
)
from hydrology_core.units import M2_PER_AC, M_PER_FT
from peakshed.delineation.basin_set import BasinSet
from peakshed.delineation.measures.characteristics import PAVED_FROM_PCT
from peakshed.delineation.measures.composites import patch_of, soil_of

_MOST_STARTS = 3000  # on the paved land, and as many again on the rest
_MOST_AREA_AC = 1000
_GOLDEN = 0.6180339887498949


def record_travel_times(basin: Basin, basin_set: BasinSet, part: int) -> None:
    """Only where the Rational method is in range, and C comes from the land cover."""
    inputs, rules = basin_set.inputs, basin_set.inputs.profile.methods.rational
    if not (inputs.plans and rules and rules.partial_areas and basin_set.maps.cover):
        return
    whole_c, terrain = basin.optional("runoff_c"), basin_set.basins.terrain
    measured_ac = terrain.drained_m2(basin_set.basins.outlets[[part]])[0] / M2_PER_AC
    if whole_c is None or basin.is_given("runoff_c") or measured_ac > _MOST_AREA_AC:
        return
    if any_breach(rules.limits, basin.values):
        return
    footprint = Footprint.of(basin_set.basins, part)
    c, n, paved = _surfaces(basin, footprint, basin_set)
    if c.max() < MORE_PAVED * whole_c:
        basin.travel_times = NO_PAVED_PART
        return
    starts, area_m2 = _thinned(c > whole_c, footprint.areas_m2())
    tc = inputs.profile.tc
    own_sheet = basin.is_given("sheet_length_ft")
    sheet_ft = basin.number("sheet_length_ft") if own_sheet else tc.sheet_length_ft
    ways = footprint.descend(starts, sheet_ft * M_PER_FT, np.stack([n, paved]))
    length_m = np.maximum(ways.length_m, 1e-9)
    # As for Tc, the whole path's slope stands in for that of a level or uphill stretch.
    stand_in = max(basin.optional("flow_path_slope_ft_ft") or 0.0, tc.slope_min_ft_ft)
    slope = ways.drop_m / length_m
    slope = np.where(slope >= tc.slope_min_ft_ft, slope, stand_in)
    feet, paved_ft = ways.length_m / M_PER_FT, ways.carried[1] / M_PER_FT
    basin.travel_times = TravelTimes(
        sheet_factor(feet[0], slope[0], ways.carried[0] / length_m[0]),
        shallow_time_min(paved_ft, feet[1] - paved_ft, slope[1], tc),
        feet[2],
        area_m2 / M2_PER_AC,
        c[starts],
    )


def _surfaces(basin: Basin, footprint: Footprint, basin_set: BasinSet) -> Floats:
    """For each cell: C, the sheet flow n, and the share that is paved. Gaps take the defaults."""
    maps = basin_set.maps
    covers, cover_of = classes_of(maps.cover, footprint.sample(maps.cover))
    soils, soil_at = classes_of(maps.soils, footprint.sample(maps.soils))
    pairs, pair_of = np.unique(cover_of * len(soils) + soil_at, return_inverse=True)
    rows = []
    for pair in pairs.tolist():
        cover, soil = covers[pair // len(soils)], soil_of(basin, maps, soils[pair % len(soils)])
        patch = patch_of(basin, (cover, soil), 0.0, basin_set)
        row = maps.classes.get(cover or "")
        c = basin.number("runoff_c") if patch.runoff_c is None else patch.runoff_c
        n = (row and row.sheet_n) or basin_set.inputs.profile.tc.sheet_n
        rows.append((c, n, (patch.impervious_pct or 0.0) >= PAVED_FROM_PCT))
    by_sample = pair_of.reshape(cover_of.shape)
    return np.stack([values[by_sample].mean(axis=1) for values in np.array(rows, dtype=float).T])


def _thinned(is_paved: np.ndarray, areas_m2: Floats) -> tuple[Cells, Floats]:
    """An even sample of the paved cells and of the others, with the area that each stands for."""
    starts, weights = [], []
    for group in (np.flatnonzero(is_paved), np.flatnonzero(~is_paved)):
        chosen = group
        if group.size > _MOST_STARTS:  # uneven steps, which cannot fall into line with the rows
            chosen = group[(np.arange(_MOST_STARTS) * _GOLDEN % 1 * group.size).astype(np.int64)]
        if group.size:
            starts.append(chosen)
            weights.append(areas_m2[chosen] * areas_m2[group].sum() / areas_m2[chosen].sum())
    return np.concatenate(starts), np.concatenate(weights)
