"""How much ground a map shows. Storing the terrain and drawing it must agree on this."""

Bounds = tuple[float, float, float, float]
"""West, south, east and north, in the DEM's CRS."""

_WIDE, _TALL = 1.6, 1.25  # a map's width over its height
_MARGIN = 1.2
RUN_MOST = 500
"""A larger run writes only the index, and does not wait minutes for pages that can come later."""


def aspect_of(bounds: Bounds, metres: tuple[float, float]) -> float:
    """A long basin that runs north and south gets a taller map."""
    own = (bounds[2] - bounds[0]) * metres[0] / ((bounds[3] - bounds[1]) * metres[1])
    return _WIDE if own > 0.85 else _TALL


def around(bounds: Bounds, metres: tuple[float, float], aspect: float) -> Bounds:
    """The bounds with a margin, widened to an aspect. `metres` is the size of a unit of x and y.

    >>> around((0, 0, 100, 100), (1, 1), 2)
    (-70.0, -10.0, 170.0, 110.0)
    """
    west, south, east, north = bounds
    height_m = _MARGIN * max((north - south) * metres[1], (east - west) * metres[0] / aspect)
    half_x, half_y = height_m * aspect / metres[0] / 2, height_m / metres[1] / 2
    x, y = (west + east) / 2, (south + north) / 2
    return x - half_x, y - half_y, x + half_x, y + half_y
