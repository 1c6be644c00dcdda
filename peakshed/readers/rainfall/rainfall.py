"""A study's rainfall, and the part of it that falls to each outlet."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hydrology_core.model.basin import Basin
from hydrology_core.place.nearby import miles_between
from peakshed.model.messages import Message
from peakshed.readers.rainfall.grids import RainfallGrids, grid_files, is_grids, read_grids
from peakshed.readers.rainfall.points import RainfallPoints, is_points, point_files, read_points
from peakshed.readers.rainfall.tables import PointRainfall, read_point_rainfall

_FAR_MI = 25.0


@dataclass(frozen=True)
class Rainfall(PointRainfall):
    """One point's tables for every outlet, or else `grids`, or `points`."""

    grids: RainfallGrids | None = None
    points: RainfallPoints | None = None

    def at(self, basin: Basin) -> PointRainfall:
        """The rainfall for one basin, on which anything doubtful is noted."""
        place = _place_of(basin)
        if self.grids:
            return self.grids.at(basin, place)
        rain = self.points.nearest(basin, place) if self.points else self
        for doubt in rain.doubts:
            basin.warn(doubt)
        if rain.place and place and (miles := miles_between(rain.place, place)) > _FAR_MI:
            basin.warn(Message("rainfall_far_away", distance_mi=float(f"{miles:.2g}")))
        return rain


def read_rainfall(source: Any, notices: list[Message]) -> Rainfall:
    if is_grids(source):
        return Rainfall(grids=read_grids(source, notices))
    if is_points(source):
        return Rainfall(points=read_points(source, notices))
    return Rainfall(**vars(read_point_rainfall(source, notices)))


def rainfall_files(path: Path) -> list[Path]:
    if is_points(path):
        return [path, *filter(None, point_files(path).values())]
    return grid_files(path) if is_grids(path) else [path]


def _place_of(basin: Basin) -> tuple[float, float] | None:
    for point in ("centroid", "outlet"):
        lon, lat = basin.optional(f"{point}_lon"), basin.optional(f"{point}_lat")
        if lon is not None and lat is not None:
            return lon, lat
    return None
