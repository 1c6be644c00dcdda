"""Which columns of a table hold its positions."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from peakshed.readers.tables.tables import key_of

_PLAIN = {
    "x": r"(point_|utm_|coord_)?(x|easting|east)(_?coord(inate)?)?|utm_e",
    "y": r"(point_|utm_|coord_)?(y|northing|north)(_?coord(inate)?)?|utm_n",
    "lon": r"(dec_|decimal_)?(lon|long|longitude|lng)(_va|_w|_e)?",
    "lat": r"(dec_|decimal_)?(lat|latitude)(_va|_n)?",
}
_UNIT = r"(_(ft|m|us_ft|usft|dd|deg|degrees|decimal|decimal_degrees|dms|wgs_?84|nad_?83))*"
_WORDS = {
    "lon": "longitude|long|lon|lng",
    "lat": "latitude|lat",
    "x": "easting|east|x",
    "y": "northing|north|y",
}
# An axis among other words, some of which inventories run together with it: LATDD, GPSX.
_AMONG_WORDS = {
    axis: re.compile(
        rf"((?:\w+_)?(?:gps|gis|dd|dec|utm|sp|point)?)(?:{words})"
        r"((?:dd|dec|deg|dms|coord|coordinate|utm)?\d*(?:_\w+)?)"
    )
    for axis, words in _WORDS.items()
}
_NOT_THE_PLACE = re.compile(r"centroid|offset|error|accuracy|size|min(ute)?s?|sec(ond)?s?|max")
_SHAPE_KEYS = ("wkt", "geometry", "geom", "the_geom", "wkt_geom")


class Position(NamedTuple):
    """The columns of x and y, which are one column where that holds POINT (x y).

    A plain pair has headings such as `x` or `Latitude`, with no word of the inventory's own.
    """

    x: int
    y: int
    in_degrees: bool
    is_plain: bool = False


def positions(headings: Sequence[str]) -> list[Position]:
    """List the pairs of columns that could give the position, the likeliest first.

    Plain headings come before others, and degrees before x and y, which could be in any CRS.

    >>> positions(["GPS_X", "GPS_Y", "GIS_Latitude", "GIS_Longitude"])[0]
    Position(x=3, y=2, in_degrees=True, is_plain=False)
    """
    keys = [key_of(heading) if len(heading) < 80 else "" for heading in headings]
    plain = _plain_axes(keys)
    by_words: dict[str, dict[str, int]] = defaultdict(dict)
    for index, key in enumerate(keys):
        if (found := axis_of(key)) and not any(map(_NOT_THE_PLACE.fullmatch, found[1].split("_"))):
            by_words[found[1]].setdefault(found[0], index)
    pairs: dict[tuple[int, int], Position] = {}
    for groups, is_plain in (([plain], True), ([*by_words.values()], False)):
        for x, y in (("lon", "lat"), ("x", "y")):
            for axes in (axes for axes in groups if x in axes and y in axes):
                pair = axes[x], axes[y]
                pairs.setdefault(pair, Position(*pair, x == "lon", is_plain))
    shapes = (index for index, key in enumerate(keys) if key in _SHAPE_KEYS)
    return [*pairs.values(), *(Position(index, index, False) for index in shapes)]


def axis_of(key: str) -> tuple[str, str] | None:
    """Give the axis that a heading names, and its other words, which its partner shares.

    >>> axis_of("gis_latitude"), axis_of("long_017"), axis_of("county")
    (('lat', 'gis'), ('lon', ''), None)
    """
    for axis, pattern in _AMONG_WORDS.items():
        if match := pattern.fullmatch(key):
            return axis, "_".join(re.findall(r"[^\W\d_]+", f"{match[1]}_{match[2]}"))
    return None


def lacking_axis(headings: Sequence[str]) -> str:
    """Say which coordinate a table lacks.

    >>> lacking_axis(["id", "Latitude", "W"])
    'a longitude (lon) to go with Latitude'
    """
    partners = {"lat": "a longitude (lon)", "lon": "a latitude (lat)", "x": "y", "y": "x"}
    for axis, index in _plain_axes(list(map(key_of, headings))).items():
        return f"{partners[axis]} to go with {headings[index]}"
    return "x and y, or lon and lat"


def _plain_axes(keys: list[str]) -> dict[str, int]:
    found: dict[str, int] = {}
    for index, key in enumerate(keys):
        for axis, pattern in _PLAIN.items():
            if re.fullmatch(f"(?:{pattern}){_UNIT}", key):
                found.setdefault(axis, index)
    if not found and {"e", "n"} <= set(keys):
        return {"x": keys.index("e"), "y": keys.index("n")}
    return found
