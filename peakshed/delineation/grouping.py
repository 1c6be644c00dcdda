"""Dividing a run's outlets into groups, each under a key that stands for all that decides it."""

import hashlib
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from gis.basins.delineate import nested_groups
from gis.io.mosaic import Window
from gis.outlets.snapping import Snap
from peakshed.delineation.groups import Group, Layout
from peakshed.delineation.snap import Placing, locate_outlets
from peakshed.delineation.tiling.boxes import Boxes
from peakshed.delineation.tiling.store import StoredGroups
from peakshed.delineation.tiling.windows import Windows, box_around, outlet_shapes
from peakshed.model.codec import dumps
from peakshed.model.outlet import Outlet
from peakshed.model.run import Run
from peakshed.readers.layers.maps import stamps_of
from peakshed.readers.map_inputs import MapInputs, dem_stamp
from peakshed.version import __version__

Groups = dict[str, list[str]]
Store = dict[str, Group] | StoredGroups

_MOST_KEPT = 500  # outlets
_MOST_IN_GROUP = 1000
_ON_OUTLETS = ("outlets", "outlet_values")  # what they give is in each group's own key
_ON_SHARING = ("windows", "workers", "scheduler")  # which change no result


def lay_out(windows: Windows, outlets: Mapping[str, Outlet]) -> Layout:
    inputs = windows.inputs
    if not windows.is_tiled:
        placing = locate_outlets(inputs, windows.terrain(), list(outlets.values()), windows.cache)
        return Layout(outlets, placing=placing)
    drawn: set[str] = set()

    def boxes() -> Iterator[tuple[str, Window]]:
        for name, outlet in outlets.items():
            if outlet.own_polygon is not None:
                drawn.add(name)
            if not outlet.failed:
                yield name, box_around(outlet_shapes(outlet), inputs.dem)

    return Layout(outlets, Boxes(boxes()), drawn=drawn)


def group_outlets(run: Run, windows: Windows, layout: Layout) -> tuple[Groups, Store]:
    """Give the ids of each group's outlets, and the store in which a group may already be.

    Points are grouped by the square of the DEM that they lie in, and a tiled run stores its groups
    on disk. Between clicks in QGIS they are grouped by nesting instead, and kept in memory.
    """
    study, cache, placing = run.study, windows.cache, layout.placing
    squares: dict[object, list[str]] = defaultdict(list)
    for name, box in layout.boxes.items():
        squares[name if name in layout.drawn else windows.square(*box[:2])].append(name)
    for name, outlet in () if windows.is_tiled else layout.outlets.items():
        if not outlet.failed:
            squares[None if outlet.own_polygon is None else name].append(name)
    parts = (part for names in squares.values() for part in _halved(names, layout.boxes))
    groups = {f"group-{index}": names for index, names in enumerate(parts)}
    if study.cache and windows.is_tiled and len(groups) > 1:
        name = _digest(_context(run, windows.inputs), layout.outlets.values())
        return groups, StoredGroups(cache.batch_folder(name))
    # A report's maps show the neighbours too, and a batch is not worth keeping.
    is_click = cache.resident and study.cache and run.has_flows and not study.report
    if not (is_click and placing and len(layout.outlets) <= _MOST_KEPT):
        return groups, {}
    drawn = (names[0] for square, names in squares.items() if square is not None)
    groups = _families(placing) | {_key(layout.outlets[name]): [name] for name in drawn}
    ways = [w.tolist() for _, at in placing.found if isinstance(at, Snap) for w in at.taken.ways]
    stamp = (_context(run, windows.inputs), run.profile, ways)
    kept: dict[str, Group] = cache.get("groups", stamp, dict)
    for key in kept.keys() - groups.keys():
        del kept[key]
    return groups, kept


def _halved(names: list[str], boxes: Mapping[str, Window]) -> list[list[str]]:
    """Divide a tiled run's crowded square, since a group's outlets are all in memory at once."""
    if len(names) <= _MOST_IN_GROUP or not boxes:
        return [names]
    rows, columns = zip(*(boxes[name][:2] for name in names), strict=True)
    along = max(rows, columns, key=lambda places: max(places) - min(places))
    middle = (min(along) + max(along)) // 2
    halves: list[list[str]] = [[], []]
    for name, place in zip(names, along, strict=True):
        halves[place > middle].append(name)
    return [part for half in halves for part in _halved(half, boxes)] if halves[1] else [names]


def _families(placing: Placing) -> Groups:
    """Group the outlets that are nested in one another. One that found no stream is alone."""
    cells = {at.cell for _, at in placing.found if isinstance(at, Snap)}
    nested = enumerate(nested_groups(placing.terrain, cells))
    number_of = {cell: number for number, family in nested for cell in family}
    found = defaultdict(list)
    for outlet, at in placing.found:
        found[number_of[at.cell] if isinstance(at, Snap) else outlet.id].append(outlet)
    return {_key(*family): [outlet.id for outlet in family] for family in found.values()}


def _key(*outlets: Outlet) -> str:
    """Stand for some outlets as they were given."""
    return _digest("", outlets)


def _context(run: Run, inputs: MapInputs) -> str:
    """Give all that decides how a group is measured, other than its outlets."""
    settings = {
        name: value
        for name, value in run.study
        if name not in (*_ON_OUTLETS, *_ON_SHARING) and not hasattr(value, "columns")
    }
    stamps = stamps_of(value for value in settings.values() if isinstance(value, Path))
    files = [entry for entry in run.inputs if entry["role"] not in _ON_OUTLETS]
    return repr((__version__, run.command, settings, stamps, files, dem_stamp(inputs.dem)))


def _digest(context: str, outlets: Iterable[Outlet]) -> str:
    digest = hashlib.sha256(dumps(context))
    for outlet in outlets:
        digest.update(dumps(outlet))
    return digest.hexdigest()[:32]
