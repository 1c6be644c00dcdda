"""Snapping an outlet to the stream network, and finding the other basins that it may mean."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from shapely import LineString

from gis.flow.terrain import Terrain
from gis.grid.d8 import NODATA, OUT, Cells
from gis.grid.footprints import cells_around, cells_between, distance_m
from gis.grid.geodesy import Grid
from gis.outlets.diversions import confluence, intercepted_m2, paths_along, paths_to_main

SAME_AREA = 1.15  # two areas within this ratio of each other count as the same basin's
VERY_DIFFERENT = 1.5
_DEFAULT_RADIUS_M = 30.48
_DEFAULT_RADIUS_MIN_CELLS = 1.5
_NEAR_MISS_RADII = 5

# What makes another stream likely. benchmarks/snapping.py shows what each costs and catches.
_ERRORS_IN_RADIUS = 6  # a point's usual error is this many times less, or half a cell
_LIKELY_ODDS = 1 / 2
_JUNCTION_ODDS = 1 / 3  # one cell across a junction, which a DEM places less well than a stream
_MUCH_LARGER = 10.0  # anywhere in the radius, since the mistake would cost so much
# A drainage way that is too small to be a stream must be far nearer than the stream is.
_MINOR_ODDS, _MINOR_SHARE, _MINOR_MIN_CELLS = 6.0, 0.2, 10
# A second channel may share the valley if it is within this many default radii, at most so much
# larger, and the ground between them rises by no more than this share of their distance.
_SPLIT_RADII, _SPLIT_RATIO, _SPLIT_RISE = 1.5, 2.0, 0.03
_RIVER_RATIO = 3.0


@dataclass(frozen=True)
class Choice:
    """A basin that an outlet could have.

    Attributes:
        kind: `stream`, `split` (two channels together), `line` (all that crosses a line), or `gain`
            or `loss` (of a stream at a low divide).
        cell: The outlet's cell.
        mark: The cell that shows the engineer where this choice differs.
        distance_m: The snap distance, or for a gain or loss the distance to `mark`.
        area_m2: The drainage area.
        likely: Whether it is likely enough to deserve a warning.
        ways: The diversion paths that give the outlet this basin.
    """

    kind: str
    cell: int
    mark: int
    distance_m: float
    area_m2: float
    likely: bool = False
    ways: tuple[Cells, ...] = ()


@dataclass(frozen=True)
class Snap:
    """A snapped outlet: the choice `taken`, and the `others` from the nearest stream outward."""

    taken: Choice
    others: tuple[Choice, ...] = ()

    @property
    def cell(self) -> int:
        return self.taken.cell

    @property
    def rivals(self) -> list[int]:
        """The other cells whose drainage areas were compared."""
        choices = (self.taken, *self.others)
        return sorted({cell for item in choices for cell in (item.cell, item.mark)} - {self.cell})

    def switched(self, choice: Choice) -> "Snap":
        """Return the same snap with another of its choices taken."""
        rest = (other for other in (self.taken, *self.others) if other is not choice)
        return Snap(choice, tuple(rest))


@dataclass(frozen=True)
class Miss:
    """A failed snap. `nearest_m` is the distance to the nearest stream, if one is near."""

    on_dem: bool
    nearest_m: float | None = None


def default_radius_of(grid: Grid) -> float:
    """Return the default snap radius in metres: 100 ft, or 1.5 cells if that is more."""
    return max(_DEFAULT_RADIUS_M, _DEFAULT_RADIUS_MIN_CELLS * grid.cell_size_m)


def snap(
    terrain: Terrain, x: float, y: float, radius_m: float, known_m2: float | None = None
) -> Snap | Miss:
    """Snap a point to the nearest stream cell, and list the other basins that it may mean.

    Args:
        terrain: The routed DEM.
        x: The point's first coordinate, in the DEM's CRS.
        y: Its second.
        radius_m: How far to search. 0 takes the cell under the point.
        known_m2: The drainage area, if known. Below the stream threshold, it lets a drainage way of
            about that size count as a stream.

    The 5 drains four cells of 10 m, and its centre is 13 m east of the point:

    >>> from tests.gis.terrains import small_terrain
    >>> valley = small_terrain([[9, 8, 9],
    ...                         [8, 5, 8],
    ...                         [7, 2, 7]], stream_cells=4)
    >>> taken = snap(valley, 2.0, 15.0, radius_m=20.0).taken
    >>> round(taken.distance_m), round(taken.area_m2)
    (13, 400)
    >>> round(snap(valley, 2.0, 15.0, radius_m=5.0).nearest_m)
    13
    """
    grid, counts = terrain.dem.grid, terrain.counts.ravel()
    at = grid.pixel_at(x, y)
    under = grid.cell_at(*at)
    on_dem = bool(under >= 0 and terrain.directions.flat[under] != NODATA)
    if radius_m == 0:
        _, gaps = cells_around(grid, *at, 0)
        return Snap(_stream(terrain, under, gaps[0])) if on_dem else Miss(on_dem)

    stream = terrain.routing.stream_cells
    least = min(stream, max(stream * _MINOR_SHARE, _MINOR_MIN_CELLS))
    small = min(least, max(known_m2 / grid.cell_area_m2 / 2, 2)) if known_m2 else least
    usual_m = min(radius_m, default_radius_of(grid))
    split_m = _SPLIT_RADII * usual_m
    cells, distances = cells_around(grid, *at, max(radius_m, split_m), (terrain.counts, small))
    within = (distances <= radius_m) | (cells == under)
    usable = within & (counts[cells] >= stream)
    if known_m2 and not usable.any():
        usable = within & (np.abs(np.log(terrain.drained_m2(cells) / known_m2)) < math.log(2))
    if not usable.any():
        _, spans = cells_around(grid, *at, _NEAR_MISS_RADII * radius_m, (terrain.counts, stream))
        return Miss(on_dem, float(spans[0]) if spans.size else None)

    nearest = int(usable.argmax())
    taken, others = _stream(terrain, cells[nearest], distances[nearest]), []
    leaders = [index for index in _one_per_basin(terrain, cells, nearest) if index != nearest]
    # Errors have long tails, and a point that is far from any stream has shown a large one.
    error_m = max(usual_m / _ERRORS_IN_RADIUS, grid.cell_size_m / 2)
    odds = (error_m**2 + taken.distance_m**2) / (error_m**2 + distances**2)
    for index in (index for index in leaders if within[index]):
        cell = int(cells[index])
        if counts[cell] < stream:
            likely = counts[cell] >= least and odds[index] >= _MINOR_ODDS
        else:
            joins = _below(terrain, cell) == taken.cell or _below(terrain, taken.cell) == cell
            likely = odds[index] >= (_JUNCTION_ODDS if joins else _LIKELY_ODDS)
            likely |= counts[cell] > _MUCH_LARGER * counts[taken.cell]
        if likely or known_m2 or counts[cell] >= stream:
            others.append(_stream(terrain, cell, distances[index], likely))
    streams = [
        int(cells[index])
        for index in leaders
        if counts[cells[index]] >= stream and distances[index] <= split_m
    ]
    close = set(cells[distances <= _SPLIT_RADII * _DEFAULT_RADIUS_M].tolist())
    return Snap(taken, (*others, *_split_channels(terrain, taken, streams, close)))


def snap_line(terrain: Terrain, line: LineString) -> Snap | Miss:
    """Snap a line to its largest stream, and divert to that all the flow that crosses the line."""
    if not (ways := paths_along(terrain, line)):
        return Miss(on_dem=False)
    cell = int(ways[0][-1])
    return Snap(Choice("line", cell, cell, 0.0, intercepted_m2(terrain, ways), ways=ways))


def same_area(one: float, other: float) -> bool:
    """Return whether two drainage areas are close enough to count as the same basin's."""
    return 1 / SAME_AREA <= one / other <= SAME_AREA


def _stream(terrain: Terrain, cell: int, distance: float, likely: bool = False) -> Choice:
    area_m2 = float(terrain.drained_m2(cell))
    return Choice("stream", int(cell), int(cell), float(distance), area_m2, bool(likely))


def _below(terrain: Terrain, cell: int) -> int:
    """Return the next cell downstream, or -1."""
    code = terrain.directions.flat[cell]
    return cell + int(terrain.offsets[code]) if code < OUT else -1


def _one_per_basin(terrain: Terrain, cells: Cells, first: int) -> list[int]:
    """Pick an index into `cells` for each distinct basin: `first`, and then the earliest.

    Cells along one stream count as one basin while their drainage areas are the same.
    """
    counts = terrain.counts.ravel()[cells].tolist()
    places = {cell: index for index, cell in enumerate(cells.tolist())}
    joined: list[list[int]] = [[] for _ in counts]
    for cell, index in places.items():
        if (other := places.get(_below(terrain, cell))) is not None:
            joined[index].append(other)
            joined[other].append(index)
    leaders: dict[int, int] = {}
    for leader in (first, *range(len(counts))):
        stack = [leader]
        while stack:
            index = stack.pop()
            if index not in leaders and same_area(counts[index], counts[leader]):
                leaders[index] = leader
                stack += joined[index]
    return sorted(set(leaders.values()))


def _split_channels(
    terrain: Terrain, taken: Choice, streams: list[int], close: set[int]
) -> Iterator[Choice]:
    """Offer the stream together with each that runs beside it, with hardly a ridge between.

    That is likely if the two join a river separately, since no one cell then drains their whole
    valley. The other must also be `close`: the next cell of a coarse DEM is another valley.
    """
    grid, surface, counts = terrain.dem.grid, terrain.dem.surface_m.ravel(), terrain.counts.ravel()
    for cell in streams:
        if not SAME_AREA - 1 < counts[cell] / counts[taken.cell] < _SPLIT_RATIO:
            continue
        junction = confluence(terrain.flow, taken.cell, cell)
        if junction in (taken.cell, cell):
            continue
        ways = paths_to_main(terrain, cells_between(grid, taken.cell, cell))
        rise_m = surface[np.concatenate(ways)].max() - max(surface[taken.cell], surface[cell])
        if rise_m <= _SPLIT_RISE * distance_m(grid, taken.cell, cell):
            area_m2 = intercepted_m2(terrain, ways)
            apart = counts[junction] > _RIVER_RATIO * area_m2 / grid.cell_area_m2 and junction >= 0
            likely = bool(apart and cell in close and area_m2 > VERY_DIFFERENT * taken.area_m2)
            yield Choice("split", int(ways[0][-1]), cell, taken.distance_m, area_m2, likely, ways)
