"""What was measured, as the rows from which an editor starts. Left alone, they change nothing."""

import math

from hydrology_core.errors import HydrologyError
from hydrology_core.model.basin import Basin
from hydrology_core.profiles.rainfall import SiteRainfall
from hydrology_core.runoff.land_cover import COMPOSITES, Patch
from hydrology_core.tc.flow_path import FlowPathTimer
from peakshed.model.outlet import Outlet
from peakshed.readers.worksheets.worksheet import Line
from peakshed.worker.worksheets.fields import Cells, Editors


def measured_segments(case: Outlet, editors: Editors) -> list[Cells]:
    basin, profile, fields = case.copy().basin, editors.profile, editors.fields("segments")
    try:
        reaches = FlowPathTimer(basin, profile.tc, SiteRainfall(basin, profile, None, None)).reaches
    except HydrologyError:
        return []
    rows = []
    for reach in reaches:
        row: Cells = {"kind": reach.kind, "length_ft": reach.length_ft}
        row |= {name: value for name, value in reach.values.items() if name in fields}
        if "slope_ft_ft" in row:
            row["slope_pct"] = 100 * row.pop("slope_ft_ft")
        if row.get("paved_pct") in (0, 100):
            row["surface"] = "paved" if row.pop("paved_pct") else "unpaved"
        rows.append(row | ({"surface": reach.surface} if reach.surface else {}))
    return rows


def measured_subareas(case: Outlet, editors: Editors) -> list[Cells]:
    """List the overlay, from the largest part. The areas add up to the basin's, even if typed."""
    patches, basin = sorted(case.patches, key=lambda patch: -patch.area_ac), case.copy().basin
    if not patches or "area_ac" not in basin.values:
        return []
    scale = basin.number("area_ac") / sum(patch.area_ac for patch in patches)
    return [_subarea(one, basin, editors) | {"area_ac": scale * one.area_ac} for one in patches]


def _subarea(patch: Patch, basin: Basin, editors: Editors) -> Cells:
    """Name a cover and a soil, with any values that they alone would not give."""
    row: Cells = {"soil": patch.soil} if patch.soil else {}
    looked_up = None
    try:
        named: Cells = row | {"cover": patch.cover or "unmapped", "area_ac": 1.0}
        looked_up = editors.subareas.patch(Line("", named), basin)
        row["cover"] = editors.fields("subareas")["cover"].chosen(named["cover"])
    except HydrologyError:
        row["cover"] = patch.cover_name or "Not mapped"
    for name in (*COMPOSITES, "lake_pct"):
        # Where the maps give none, the basin's composite is the mean of the rest.
        value = basin.optional(name) if getattr(patch, name) is None else getattr(patch, name)
        ours = getattr(looked_up, name, None)
        if value is not None and (ours is None or not math.isclose(ours, value)):
            row[name] = value
    return row
