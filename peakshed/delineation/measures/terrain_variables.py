"""The variables of USGS's state equations that come from the DEM, in NSS's units."""

import math
from functools import cache, partial

import numpy as np

from gis.basins.flow_path import FlowPath
from gis.basins.surface import Slopes, merged_cells, shares_above, slopes
from hydrology_core.model.basin import Origin
from hydrology_core.place.basins import state_of
from hydrology_core.units import FT_PER_MI, M2_PER_AC, M_PER_FT
from peakshed.delineation.basin_set import BasinSet
from peakshed.model import measurable
from peakshed.model.messages import Message
from peakshed.model.needed import needed_by
from peakshed.model.outlet import Outlet

_TOO_COARSE = 1.5  # times the cell size that a slope was fitted on


def record_terrain_variables(basin_set: BasinSet) -> None:
    """Measure those that each outlet's sets need. The basins are scanned once for each kind."""
    basins, inputs = basin_set.basins, basin_set.inputs
    slopes_on = cache(partial(slopes, basins, steep=measurable.STEEP_RATIO))
    above = cache(partial(shares_above, basins))
    for part, outlet in basin_set.outlets():
        basin, path = outlet.basin, basin_set.paths[part]
        for code in sorted(needed_by(basin, inputs.profile, inputs.study.regions is not None)):
            value = None
            if rule := measurable.SLOPES.get(code):
                value = _slope(outlet, code, rule, slopes_on(rule.cell_m)[part], path)
            elif feet := measurable.HEIGHTS_FT.get(code):
                value = 100 * above(feet * M_PER_FT)[part]
            elif code == "LAGFACTOR":
                value = lag_factor(path)
                outlet.sources[code] = Message("on_longest_path", code=code)
            elif code == "SLOPERATIO":
                rule = measurable.SLOPES["BSLOPCM"]
                ground = _slope(outlet, code, rule, slopes_on(rule.cell_m)[part], path)
                value = max(path.slope_10_85, 0) * FT_PER_MI / ground if ground else None
            elif code == "BSHAPE" and state_of(basin) in measurable.STRAIGHT_LENGTH_STATES:
                value = _middle_length_m(outlet, path) ** 2 / (basin.number("area_ac") * M2_PER_AC)
                outlet.sources[code] = Message("length_through_centroid", code=code)
            basin.offer(code, value, Origin.MEASURED)


def lag_factor(path: FlowPath) -> float:
    """Compute New York's lag factor, from the 10-85 slopes of the channel's two halves."""
    half_m = path.length_m / 2
    halves = (path.slope(top + 0.15 * half_m, top + 0.90 * half_m) for top in (0, half_m))
    miles = path.length_m / M_PER_FT / FT_PER_MI
    return miles / math.sqrt(math.prod(max(slope, 0) * FT_PER_MI + 1 for slope in halves))


def _slope(
    outlet: Outlet, code: str, rule: measurable.Slope, found: Slopes | None, path: FlowPath
) -> float | None:
    """Pick a slope variable's value, and say on what cells it was measured."""
    if found is None or (value := getattr(found, rule.kind)) is None:
        return None
    grid, (down, across) = path.grid, merged_cells(path.grid, rule.cell_m)
    used_m = round(math.sqrt(down * grid.cell_height_m * across * grid.cell_width_m))
    sizes = {"used": used_m, "wanted": round(rule.cell_m)}
    outlet.sources[code] = Message("slope_cells", code=code, **sizes)
    if used_m > _TOO_COARSE * rule.cell_m and not outlet.basin.is_given(code):
        outlet.basin.warn(Message("slope_cells_too_large", code=code, **sizes))
    return value * rule.factor


def _middle_length_m(outlet: Outlet, path: FlowPath) -> float:
    """Measure from the outlet through the centroid to the head of the longest flow path."""
    grid = path.grid
    centroid = grid.pixel_at(outlet.polygon.centroid.x, outlet.polygon.centroid.y)
    ends = grid.pixels(path.cells[[0, -1]])
    columns, rows = (np.insert(pair, 1, at) for pair, at in zip(ends, centroid, strict=True))
    return float(grid.steps_m(columns, rows).sum())
