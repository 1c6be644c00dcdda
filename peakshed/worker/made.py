"""How the dock knows again an outlet that the study makes: a road crossing, or a drawn basin."""

from hydrology_core.units import M_PER_FT
from peakshed.model.outlet import Outlet
from peakshed.model.run import Run

_LEAST_REACH_FT = 100.0
_M_PER_DEGREE = 111_000


def made_as(outlet: Outlet, run: Run) -> dict[str, object] | None:
    """Give its `kind`, its `place`, and the `reach` within which it is still the same outlet."""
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
