"""Where USGS's gages are, and how far from one an outlet on its stream can be."""

from hydrology_core.place.files import load


def gage_place(number: str) -> tuple[float, float] | None:
    """Give the longitude and latitude of a gage that has ten or more annual peaks.

    >>> gage_place("08156800"), gage_place("Mill Creek")
    ((-97.75, 30.277), None)
    """
    found = load("gages")["points"].get(number)
    return (found[0], found[1]) if found else None


def farthest_mi(area_mi2: float) -> float:
    """Give a distance that no two points of one basin are apart.

    It is one and a half times the length of the main stream by Hack's law, 1.4 A^0.6, and half a
    mile more for error in the positions.
    """
    return 1.5 * 1.4 * area_mi2**0.6 + 0.5
