"""How likely each of an outlet's possible basins is, given the errors of the point and of the DEM.

Every basin gets a weight on one scale. Those on the streams near the point share a weight of 1, by
how near their cells are. One that the DEM may have got wrong, by parting a channel or by turning a
stream at a low divide, has its odds against the DEM being right.

`benchmarks/snapping.py` says which DEMs the constants were set on, and tests them on others.
"""

import math
from collections.abc import Sequence

from gis.grid.d8 import Floats

POINT_ERROR_M = 5.0  # the standard error of a handheld GPS, along each axis
_DEM_ERROR_CELLS = 0.2  # in the place of a stream
_TAIL = 4  # Student's degrees of freedom: now and then a point is far out
MINOR_ODDS = 0.05  # of a drainage way just too small to be a stream, against a stream
ROAD_ODDS, MAPPED_ODDS = 10.0, 4.0  # of a stream that crosses the road, and of one on the map
# Two equal channels that touch have these odds of being one. They fall off with the gap between
# them, and more slowly if no cell of their valley drains both.
_SPLIT_ODDS, _SPLIT_GAP_M, _SPLIT_GAP_APART_M = 0.4, 40.0, 60.0
_DIVIDE_POWER = 6
_OUTLINE_ERROR = 2.0  # of a basin of n cells, in √n cells
_TAIL_SHARE, _TAIL_DEVIATE = 0.05, 1.645  # left out at each end of a range


def nearness(distances_m: Floats, error_m: float, cell_m: float) -> Floats:
    """Give the relative likelihood that a point was meant for cells at some distances.

    >>> import numpy as np
    >>> nearness(np.array([0.0, 10.0, 20.0]), 5.0, 0.0).tolist()
    [1.0, 0.125, 0.008]
    """
    variance = error_m**2 + (_DEM_ERROR_CELLS * cell_m) ** 2
    return 1 / (1 + distances_m**2 / (_TAIL * variance)) ** (_TAIL / 2 + 1)


def split_odds(added: float, gap_m: float, apart: bool) -> float:
    """Give the odds that two channels are one stream.

    Args:
        added: The second one's drainage area, over the first one's.
        gap_m: The distance between them.
        apart: Whether they reach a river separately.
    """
    scale_m = _SPLIT_GAP_APART_M if apart else _SPLIT_GAP_M
    return _SPLIT_ODDS * min(added, 1.0) * math.exp(-((gap_m / scale_m) ** 2))


def divide_odds(share: float) -> float:
    """Give the odds that a stream takes another way downhill, of this share of its own slope."""
    return share**_DIVIDE_POWER


def plausible_range(
    areas_m2: Sequence[float], weights: Sequence[float], cell_m2: float
) -> tuple[float, float]:
    """Give the range that leaves out the smallest and the largest 5 % of the weight.

    Each end is widened for the error of the divide itself, which in a basin of n cells has a
    standard deviation of about 2 / √n of the area.

    >>> [round(end) for end in plausible_range([10_000, 40_000, 900], [0.8, 0.19, 0.01], 1.0)]
    [9676, 40663]
    """

    def end(side: int) -> float:
        left = _TAIL_SHARE * sum(weights)
        ordered = sorted(zip(areas_m2, weights, strict=True), reverse=side > 0)
        area_m2 = next(area for area, weight in ordered if (left := left - weight) <= 0)
        return area_m2 * math.exp(
            side * _TAIL_DEVIATE * _OUTLINE_ERROR * math.sqrt(cell_m2 / area_m2)
        )

    return end(-1), end(1)
