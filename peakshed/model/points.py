"""Outlets that are given by their longitude and latitude alone."""

import re
from numbers import Real

_NUMBER = r"\s*([-+−]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)°?\s*"
_PAIR = re.compile(rf"\s*\(?{_NUMBER}[,\s]{_NUMBER}\)?\s*")


def parse_points(value: object) -> list[tuple[float, float]]:
    """Read one or more points, as text or as pairs of numbers.

    >>> parse_points("-83.5,35; -83.4 35.1"), parse_points((-83.5, 35))
    ([(-83.5, 35.0), (-83.4, 35.1)], [(-83.5, 35.0)])
    """
    if isinstance(value, str):
        return [_point(part) for part in value.split(";") if part.strip()]
    if hasattr(value, "coords"):
        return parse_points([point[:2] for point in value.coords])
    items = value.tolist() if hasattr(value, "tolist") else value
    if not isinstance(items, list | tuple):
        return [_point(str(value))]
    if items and all(isinstance(item, Real) for item in items):
        return [_point(",".join(map(str, items)))]
    return [point for item in items for point in parse_points(item)]


def _point(text: str) -> tuple[float, float]:
    if len(text) > 200 or not (match := _PAIR.fullmatch(text)):
        raise ValueError(
            "give a longitude and a latitude in decimal degrees, such as -83.4589,35.0384, not "
            f"{text.strip()[:60]!r}"
        )
    lon, lat = (float(number.replace("−", "-")) for number in match.groups())
    if abs(lon) <= 90 < abs(lat) <= 180:
        raise ValueError(f"the longitude comes first, so write {lat},{lon}")
    if abs(lon) > 180 or abs(lat) > 90:
        raise ValueError(
            f"{text.strip()} is not a longitude and a latitude. For other coordinates, give a "
            "table of outlets and its CRS"
        )
    return lon, lat
