"""A study's rainfall, and the part of it that falls to each outlet."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hydrology_core.model.basin import Basin
from peakshed.model.messages import Message
from peakshed.readers.rainfall.grids import RainfallGrids, grid_files, is_grids, read_grids
from peakshed.readers.rainfall.tables import PointRainfall, read_point_rainfall

_EARTH_RADIUS_MI = 3959.0
_FAR_MI = 25.0


@dataclass(frozen=True)
class Rainfall(PointRainfall):
    """One point's tables for every outlet, or else `grids`."""

    grids: RainfallGrids | None = None

    def at(self, basin: Basin) -> PointRainfall:
        """The rainfall for one basin, on which anything doubtful is noted."""
        place = _place_of(basin)
        if self.grids:
            return self.grids.at(basin, place)
        for doubt in self.doubts:
            basin.warn(doubt)
        if self.place and place and (miles := _miles_between(self.place, place)) > _FAR_MI:
            basin.warn(Message("rainfall_far_away", distance_mi=float(f"{miles:.2g}")))
        return self


def read_rainfall(source: Any, notices: list[Message]) -> Rainfall:
    if is_grids(source):
        return Rainfall(grids=read_grids(source, notices))
    return Rainfall(**vars(read_point_rainfall(source, notices)))


def rainfall_files(path: Path) -> list[Path]:
    return grid_files(path) if is_grids(path) else [path]


def _place_of(basin: Basin) -> tuple[float, float] | None:
    for point in ("centroid", "outlet"):
        lon, lat = basin.optional(f"{point}_lon"), basin.optional(f"{point}_lat")
        if lon is not None and lat is not None:
            return lon, lat
    return None


def _miles_between(one: tuple[float, float], other: tuple[float, float]) -> float:
    east = (one[0] - other[0]) * math.cos(math.radians((one[1] + other[1]) / 2))
    return _EARTH_RADIUS_MI * math.radians(math.hypot(east, one[1] - other[1]))
