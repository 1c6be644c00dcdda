"""How the dock knows a basin again in the next run: a dragged outlet's, or one the study makes."""

from hydrology_core.units import M_PER_FT
from peakshed.model.outlet import Outlet
from peakshed.model.run import Run
from peakshed.worker.design import amount

_LEAST_REACH_FT = 100.0
_M_PER_DEGREE = 111_000


def basin_identity(outlet: Outlet, run: Run) -> dict[str, object]:
    """Give the area that was measured, whatever is typed over it, and how the outlet was `made`."""
    basin = outlet.basin
    area_ac = outlet.polygon and (basin.replaced.get("area_ac") or basin.optional("area_ac"))
    area = amount(float(area_ac), "area_ac", run.study.units) if area_ac else ""
    return {"area_ac": area_ac or None, "area": area, "made": _made_as(outlet, run)}


def _made_as(outlet: Outlet, run: Run) -> dict[str, object] | None:
    """Give a crossing's or a polygon's `place`, and the `reach` within which it is the same one."""
    if outlet.own_polygon is not None:
        middle, reach = outlet.own_polygon.centroid, outlet.own_polygon.area**0.5 / 2
        return {"kind": "basin", "place": [middle.x, middle.y], "reach": reach}
    if outlet.point is None or "station" not in outlet.basin.values:
        return None
    reach_m = max(_LEAST_REACH_FT, run.resolved["snap_radius_ft"]) * M_PER_FT
    unit_m = _M_PER_DEGREE if run.crs.is_geographic else run.crs.axis_info[0].unit_conversion_factor
    return {
        "kind": "crossing",
        "place": [outlet.point.x, outlet.point.y],
        "reach": reach_m / unit_m,
    }
