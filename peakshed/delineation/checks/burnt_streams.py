"""Warning the outlets whose basins change because water leaves a burnt stream."""

from collections.abc import Sequence

from gis.flow.terrain import Terrain, follow
from gis.grid.footprints import centre_of, distances_m, xy_of
from gis.outlets.leaks import find_leaks
from gis.outlets.snapping import Miss, Snap, default_radius_of
from hydrology_core.units import M2_PER_AC
from peakshed.delineation.checks.places import bearing, coordinates
from peakshed.model.messages import Message
from peakshed.model.outlet import Outlet

_WARN_FROM = 0.10  # of a basin's area


def warn_of_leaks(terrain: Terrain, found: Sequence[tuple[Outlet, Snap | Miss]]) -> None:
    """Tell each outlet of the largest leak that takes water from it, or brings it water."""
    grid, told = terrain.dem.grid, set[str]()
    for leak in find_leaks(terrain):
        path = set(follow(terrain.directions.ravel(), terrain.offsets, leak.cell, -1).tolist())
        onward = set(
            follow(terrain.directions.ravel(), terrain.offsets, leak.below[-1], -1).tolist()
        )
        for outlet, item in found:
            cell, area_m2 = (item.cell, item.taken.area_m2) if isinstance(item, Snap) else (-1, 0.0)
            if outlet.id in told or leak.area_m2 < _WARN_FROM * area_m2 or outlet.point is None:
                continue
            at = grid.pixel_at(outlet.point.x, outlet.point.y)
            if cell in path:
                effect = "leak_adds" if leak.strays else None
            else:
                gaps_m = distances_m(grid, leak.below, *at)
                is_below = gaps_m.min() <= default_radius_of(grid) and gaps_m.argmin() > 0
                effect = "leak_takes" if is_below or cell in onward else None
            if effect:
                told.add(outlet.id)
                outlet.basin.warn(
                    Message(
                        "flow_leaves_burnt_stream",
                        area_ac=leak.area_m2 / M2_PER_AC,
                        bearing=bearing(grid, at, centre_of(grid, leak.cell)),
                        place=coordinates(grid, *xy_of(grid, leak.cell)),
                        effect=Message(effect),
                    )
                )
