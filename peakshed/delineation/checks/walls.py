"""Warning the outlets whose basins are not what a drawn wall was meant to make them."""

from collections.abc import Sequence
from typing import Any

from gis.flow.terrain import Terrain
from gis.grid.footprints import centre_of, xy_of
from gis.outlets.overtopping import find_overtoppings
from gis.outlets.snapping import Miss, Snap
from hydrology_core.units import M2_PER_AC
from peakshed.delineation.checks.places import bearing, coordinates
from peakshed.model.messages import Message
from peakshed.model.outlet import Outlet

_WARN_FROM = 0.10  # of a basin's area


def warn_of_overtopping(
    terrain: Terrain, walls: Sequence[Any], found: Sequence[tuple[Outlet, Snap | Miss]]
) -> None:
    """Warn each outlet that gets the water from over a wall, or would from around its end."""
    grid = terrain.dem.grid
    for over in find_overtoppings(terrain, walls):
        path, around = set(over.path.tolist()), set(over.around.tolist())
        for outlet, at in found:
            if not isinstance(at, Snap) or over.area_m2 < _WARN_FROM * at.taken.area_m2:
                continue
            if at.cell in path or at.cell in around:
                said = Message(
                    "wall_overtopped",
                    area_ac=over.area_m2 / M2_PER_AC,
                    bearing=bearing(grid, centre_of(grid, at.cell), centre_of(grid, over.cell)),
                    place=coordinates(grid, *xy_of(grid, over.cell)),
                    effect=Message("leak_adds" if at.cell in path else "leak_takes"),
                )
                outlet.basin.warn(said)
