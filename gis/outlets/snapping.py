"""Snapping an outlet to the stream network, and finding the other basins that it may mean."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from shapely import LineString

from gis.flow.terrain import Terrain
from gis.grid.d8 import NODATA, Cells, Floats, Flow, Mask, kernel
from gis.grid.footprints import cells_around, cells_between, distance_m
from gis.grid.geodesy import Grid
from gis.outlets import likelihood
from gis.outlets.diversions import (
    confluence,
    intercepted_m2,
    paths_along,
    paths_to_main,
    up_main_stem,
)

SAME_AREA = 1.15  # two areas within this ratio of each other count as the same basin's
_DEFAULT_RADIUS_M = 30.48
_DEFAULT_RADIUS_MIN_CELLS = 1.5
_NEAR_MISS_RADII = 5

# A drainage way that is too small to be a stream is weighed if it has this share of a stream's
# area, and listed if it has this share of the weight.
_MINOR_SHARE, _MINOR_MIN_CELLS, _MINOR_WEIGHT = 0.2, 10, 0.02
# A second channel may share the valley if it is within this many default radii, at most so much
# larger, and the ground between them rises by no more than this share of their distance.
_SPLIT_RADII, _SPLIT_RATIO, _SPLIT_RISE = 1.5, 2.0, 0.03
_RIVER_RATIO = 3.0
_BESIDE_M = 60.0  # upstream, where two tributaries that only meet here are far apart


@dataclass(frozen=True)
class Choice:
    """A basin that an outlet could have.

    Attributes:
        kind: `stream`, `local` (an inlet's flow), `sag` (all the flow of an inlet's hollow),
            `split` (two channels together), `line` (all that crosses a line), or `gain` or `loss`
            (of a stream at a low divide).
        cell: The outlet's cell.
        mark: The cell that shows the engineer where this choice differs.
        distance_m: The snap distance, or for a gain or loss the distance to `mark`.
        area_m2: The drainage area.
        weight: How likely it is, on the scale of `likelihood`.
        ways: The diversion paths that give the outlet this basin.
    """

    kind: str
    cell: int
    mark: int
    distance_m: float
    area_m2: float
    weight: float = 1.0
    ways: tuple[Cells, ...] = ()

    @classmethod
    def at(
        cls, terrain: Terrain, kind: str, cell: int, distance_m: float, weight: float
    ) -> "Choice":
        """Make the choice of the basin that the DEM drains to a cell."""
        at = divmod(int(cell), terrain.counts.shape[1])
        area_m2 = terrain.counts.item(at) * float(terrain.dem.grid.areas_m2(*at))
        return cls(kind, int(cell), int(cell), float(distance_m), area_m2, float(weight))


@dataclass(frozen=True)
class Evidence:
    """What is known beside the DEM.

    Attributes:
        error_m: The standard error of the point's place, along each axis.
        known_m2: The drainage area. Below the stream threshold, it lets a drainage way of about
            that size count as a stream.
        road: The cells under the roads.
        mapped: The cells of the streams on the map.
    """

    error_m: float = likelihood.POINT_ERROR_M
    known_m2: float | None = None
    road: frozenset[int] = frozenset()
    mapped: frozenset[int] = frozenset()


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
    terrain: Terrain, x: float, y: float, radius_m: float, evidence: Evidence | None = None
) -> Snap | Miss:
    """Snap a point to the nearest stream cell, and weigh the other basins that it may mean.

    A point that is not on a stream takes a farther one, if the road or the map makes that likelier.

    Args:
        terrain: The routed DEM.
        x: The point's first coordinate, in the DEM's CRS.
        y: Its second.
        radius_m: How far to search. 0 takes the cell under the point.
        evidence: What else is known.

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
        return Snap(Choice.at(terrain, "stream", under, gaps[0], 1.0)) if on_dem else Miss(on_dem)

    evidence = evidence or Evidence()
    stream, known_m2 = terrain.routing.stream_cells, evidence.known_m2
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
    leaders, sizes = one_per_basin(terrain, cells, nearest), counts[cells]
    priors = np.where(usable, 1.0, likelihood.MINOR_ODDS * sizes / stream) * within
    weights = priors * likelihood.nearness(distances, evidence.error_m, grid.cell_size_m)
    support = _support(cells, leaders, within, evidence)
    weights = np.bincount(leaders, weights, cells.size) * support
    weights /= weights.sum()
    if cells[nearest] != under:
        rivals = usable & (support > support[nearest]) & (weights > weights[nearest])
        nearest = int((weights * rivals).argmax()) if rivals.any() else nearest

    def choice(index: int) -> Choice:
        return Choice.at(terrain, "stream", cells[index], distances[index], weights[index])

    rest = sorted(set(leaders.tolist()) - {nearest})
    listed = within & ((sizes >= stream) | (weights >= _MINOR_WEIGHT) | bool(known_m2))
    beside = [int(cells[i]) for i in rest if sizes[i] >= stream and distances[i] <= split_m]
    taken, others = choice(nearest), (choice(index) for index in rest if listed[index])
    return Snap(taken, (*others, *_split_channels(terrain, taken, beside)))


def snap_line(terrain: Terrain, line: LineString) -> Snap | Miss:
    """Snap a line to its largest stream, and divert to that all the flow that crosses the line."""
    if not (ways := paths_along(terrain, line)):
        return Miss(on_dem=False)
    cell = int(ways[0][-1])
    return Snap(Choice("line", cell, cell, 0.0, intercepted_m2(terrain, ways), ways=ways))


def same_area(one: float, other: float) -> bool:
    """Return whether two drainage areas are close enough to count as the same basin's."""
    return 1 / SAME_AREA <= one / other <= SAME_AREA


def _support(cells: Cells, leaders: Cells, within: Mask, evidence: Evidence) -> Floats:
    """Give the odds that the road and the mapped streams lend to each basin, by its leader."""
    support = np.ones(cells.size)
    lent = (evidence.road, likelihood.ROAD_ODDS), (evidence.mapped, likelihood.MAPPED_ODDS)
    for marked, odds in lent:
        if marked:
            on_it = within & np.array([cell in marked for cell in cells.tolist()])
            support[np.unique(leaders[on_it])] *= odds
    return support


def one_per_basin(terrain: Terrain, cells: Cells, first: int) -> Cells:
    """Give each cell the index of the one that leads its basin: `first`, or else the earliest.

    Cells along one stream count as one basin while their drainage areas are the same.
    """
    leaders = np.full(cells.size, -1, np.int64)
    _lead(terrain.flow, cells, cells.argsort(), first, leaders)
    return leaders


@kernel
def _lead(flow: Flow, cells: Cells, order: Cells, first: int, leaders: Cells) -> None:
    """Spread each leader up and down its stream, by depth-first search.

    Args:
        flow: The routed grids.
        cells: Some cells, each once.
        order: Their indices, by increasing cell.
        first: The index that leads before all the others.
        leaders: Holds -1 for each cell, and receives the index of its leader.
    """
    directions, offsets, counts, _, _ = flow
    stack = np.empty(cells.size, np.int64)
    for turn in range(-1, cells.size):
        leader = first if turn < 0 else turn
        if leaders[leader] >= 0:
            continue
        stack[0], leaders[leader], size = leader, leader, 1
        while size:
            size -= 1
            cell = cells[stack[size]]
            for k in range(8):
                other = cell + offsets[k]
                if directions[cell] != k and directions[other] != k ^ 4:
                    continue
                if not 1 / SAME_AREA <= counts[other] / counts[cells[leader]] <= SAME_AREA:
                    continue
                low, high = 0, cells.size
                while high - low > 1:
                    middle = (low + high) >> 1
                    low, high = (low, middle) if cells[order[middle]] > other else (middle, high)
                if cells[order[low]] == other and leaders[order[low]] < 0:
                    stack[size], leaders[order[low]] = order[low], leader
                    size += 1


def _split_channels(terrain: Terrain, taken: Choice, streams: list[int]) -> Iterator[Choice]:
    """Offer the stream together with each that runs beside it, with hardly a ridge between."""
    grid, surface, counts = terrain.dem.grid, terrain.dem.surface_m.ravel(), terrain.counts.ravel()
    for cell in streams:
        if not SAME_AREA - 1 < counts[cell] / counts[taken.cell] < _SPLIT_RATIO:
            continue
        junction = confluence(terrain.flow, taken.cell, cell)
        if junction in (taken.cell, cell):
            continue
        ways = paths_to_main(terrain, cells_between(grid, taken.cell, cell))
        rise_m = surface[np.concatenate(ways)].max() - max(surface[taken.cell], surface[cell])
        if rise_m > _SPLIT_RISE * (gap_m := distance_m(grid, taken.cell, cell)):
            continue
        area_m2 = intercepted_m2(terrain, ways)
        apart = junction >= 0 and counts[junction] > _RIVER_RATIO * area_m2 / grid.cell_area_m2
        if not apart:
            steps = round(_BESIDE_M / grid.cell_size_m)
            above = (up_main_stem(terrain.flow, start, steps) for start in (taken.cell, cell))
            gap_m = max(gap_m, distance_m(grid, *above))
        odds = likelihood.split_odds(area_m2 / taken.area_m2 - 1, gap_m, bool(apart))
        yield Choice("split", int(ways[0][-1]), cell, taken.distance_m, area_m2, odds, ways)
