"""The area of each land cover and soil pair in each basin."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np
from affine import Affine
from numpy.typing import NDArray

from gis.basins.delineate import BLOCK, Basins
from gis.grid.d8 import Cells, Floats, Marks, kernel
from gis.io.layers import ClassLayer, PercentLayer, classes_of, samples_per_side

_MAX_SAMPLES_PER_SIDE = 5
_RECENT = 2**12  # rows of a tally that are remembered, so that few are listed twice

Samples = tuple[Floats, Floats, Floats]
Pair = tuple[str | None, str | None]


@dataclass(frozen=True)
class Overlay:
    """The land cover, soils and imperviousness of one whole basin.

    Attributes:
        areas_m2: The area of each cover and soil pair. None stands for a gap in either map.
        impervious_pct: The mean over the area where it is known.
        impervious_known_m2: That area.
        path_covers: The cover at each cell of the basin's flow path.
        local_path_covers: The same along `Basins.local_path`, for a part with another above it.
    """

    areas_m2: dict[Pair, float]
    impervious_pct: float | None
    impervious_known_m2: float
    path_covers: list[str | None]
    local_path_covers: list[str | None] = field(default_factory=list)


def overlay(
    basins: Basins,
    paths: list[Cells],
    cover: ClassLayer | None,
    soils: ClassLayer | None,
    impervious: PercentLayer | None,
) -> list[Overlay]:
    """Overlay the maps on each whole basin. `paths` holds the cells of each one's flow path."""
    grid, size = basins.terrain.dem.grid, basins.outlets.size
    side = samples_per_side(grid.cell_size_m, _MAX_SAMPLES_PER_SIDE)
    nested = {part: basins.local_path(part) for part in set(basins.below.tolist()) - {-1}}
    probes = np.sort(np.concatenate([*paths, *nested.values()]))
    probes = probes[np.diff(probes, prepend=-1) > 0]
    rows, columns = np.divmod(probes, grid.shape[1])
    probed = np.full(probes.size, np.nan)
    gap = np.full((BLOCK * side, BLOCK * side), np.nan)
    tallies = []
    for top, left, bottom, right in basins.blocks.tolist():
        if not basins.marks[top:bottom, left:right].max():
            continue
        # The whole block of the lattice is sampled, so that no value depends on the other outlets.
        down, across = (top + grid.origin[0]) % BLOCK, (left + grid.origin[1]) % BLOCK
        fine = grid.transform_from(top - down, left - across) @ Affine.scale(1 / side)
        covers, groups, percents = (
            layer.sample(gap.shape, fine) if layer else gap for layer in (cover, soils, impervious)
        )
        if impervious and impervious.zero_was_nodata and cover:
            # Outside a clip the zeros really are nodata, and the cover has its gaps there too.
            percents[(percents == 0) & np.isnan(covers)] = np.nan
        areas = grid.by_row[2, top:bottom], grid.by_column[2, left:right] / side**2
        block, samples = (top, left, down, across), (covers, groups, percents)
        tallies.append(_tally(basins.marks, block, *areas, side, samples))

        here = np.arange(*np.searchsorted(rows, (top, bottom)))
        here = here[(columns[here] >= left) & (columns[here] < right)]
        probed[here] = covers[
            (rows[here] - top + down) * side + side // 2,
            (columns[here] - left + across) * side + side // 2,
        ]

    tally = np.concatenate(tallies)
    tally = tally[np.lexsort((tally[:, 2], tally[:, 1]))]
    parts = tally[:, 0].astype(np.int64)
    pairs = zip(_labels(cover, tally[:, 1]), _labels(soils, tally[:, 2]), strict=True)
    local: list[Counter[Pair]] = [Counter() for _ in range(size)]
    for part, pair, area in zip(parts.tolist(), pairs, tally[:, 3].tolist(), strict=True):
        local[part][pair] += area
    paved = np.stack([np.bincount(parts, tally[:, column], size) for column in (4, 5)], axis=1)
    path_covers = _labels(cover, probed)
    wholes = basins.gather(local, Counter.__add__), basins.gather(paved, np.add)
    return [
        Overlay(
            dict(whole),
            float(total / known_m2) if known_m2 else None,
            float(known_m2),
            path_covers[np.searchsorted(probes, path)].tolist(),
            path_covers[np.searchsorted(probes, nested.get(part, []))].tolist(),
        )
        for part, (whole, (total, known_m2), path) in enumerate(zip(*wholes, paths, strict=True))
    ]


def _labels(layer: ClassLayer | None, values: Floats) -> NDArray[np.object_]:
    """Look up the class of each sampled value, with None for a gap."""
    names, places = classes_of(layer, values)
    return np.array(names, dtype=object)[places]


@kernel
def _tally(
    marks: Marks,
    block: tuple[int, int, int, int],
    by_row: Floats,
    by_column: Floats,
    side: int,
    samples: Samples,
) -> Floats:
    """Cross-tabulate one block's area by part, cover and soil, with a hash table of recent rows.

    Args:
        marks: Each cell's part plus one, or 0 outside the basins.
        block: Its first row and column, and how many rows and columns of cells the samples start
            before those.
        by_row: For each of its rows, a factor of the area that one sample stands for.
        by_column: The other factor, for each of its columns.
        side: The number of samples along a cell's side.
        samples: Those of land cover, soil and percent impervious, NaN in a gap.

    Returns:
        Rows of part, cover, soil, area, percent times area, and area of known percent. A
        combination may have several rows.
    """
    (covers, soils, percents), (top, left, down, across) = samples, block
    tally, count = np.empty((by_row.size * by_column.size * side**2 + 1, 6)), 1
    tally[0, 0] = -1
    recent = np.zeros(_RECENT, np.int32)
    at, last_part, last_cover, last_soil = 0, -1, np.nan, np.nan
    for y in range(down * side, (down + by_row.size) * side):
        row = y // side - down
        for column in range(by_column.size):
            part, area = marks[top + row, left + column] - 1, by_row[row] * by_column[column]
            if part < 0:
                continue
            for x in range((across + column) * side, (across + column + 1) * side):
                cover, soil, percent = covers[y, x], soils[y, x], percents[y, x]
                if not (part == last_part and _same(cover, last_cover) and _same(soil, last_soil)):
                    last_part, last_cover, last_soil = part, cover, soil
                    one, other = cover if cover == cover else -0.5, soil if soil == soil else -0.5
                    slot = (part * 977 + int(2 * one) * 31 + int(2 * other) * 7) & (_RECENT - 1)
                    at = recent[slot]
                    if not (
                        tally[at, 0] == part
                        and _same(tally[at, 1], cover)
                        and _same(tally[at, 2], soil)
                    ):
                        at = recent[slot] = count
                        count += 1
                        tally[at, 0], tally[at, 1], tally[at, 2] = part, cover, soil
                        tally[at, 3] = tally[at, 4] = tally[at, 5] = 0.0
                tally[at, 3] += area
                if percent == percent:
                    tally[at, 4] += percent * area
                    tally[at, 5] += area
    return tally[1:count].copy()


@kernel
def _same(one: float, other: float) -> bool:
    """Compare two samples, counting two gaps as equal.

    Args:
        one: A sampled value, or NaN.
        other: Another.
    """
    return one == other or (one != one and other != other)
