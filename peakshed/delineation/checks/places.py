"""Saying where something is, for a warning."""

import math

from gis.grid.geodesy import Grid
from hydrology_core.units import M_PER_FT
from peakshed.model.messages import Message

_COMPASS = ("north", "northeast", "east", "southeast", "south", "southwest", "west", "northwest")


def bearing(grid: Grid, start: tuple[float, float], end: tuple[float, float]) -> Message:
    """Give the distance and the compass point from one pixel position to another."""
    east, north = (end[0] - start[0]) * grid.cell_width_m, (start[1] - end[1]) * grid.cell_height_m
    point = _COMPASS[round(math.atan2(east, north) / (math.pi / 4)) % 8]
    distance_ft = round(math.hypot(east, north) / M_PER_FT, -1) or 5
    return Message("bearing", distance_ft=distance_ft, point=point)


def coordinates(grid: Grid, x: float, y: float) -> str:
    """Give a place in the DEM's CRS, to about a metre."""
    digits = 5 if grid.crs.is_geographic else 0
    return f"{x:.{digits}f}, {y:.{digits}f}"
