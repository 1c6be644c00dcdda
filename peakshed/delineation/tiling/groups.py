"""Surveying one group of nearby outlets, apart from all the others, and joining the groups.

A group also surveys, as guests, the other groups' outlets that lie in its basins. Each outlet's
result is then taken from the group that saw farthest downstream of it, which keeps nesting whole.
"""

import copy
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from gis.basins.delineate import Basins, delineate
from gis.io.dem import DemSource
from gis.io.mosaic import Window
from gis.outlets.snapping import Miss, Snap
from peakshed.delineation.measure import survey_points, survey_polygons
from peakshed.delineation.snap import locate_outlets
from peakshed.delineation.tiling.windows import GROUP_SIDE, Widener, box_around, outlet_shapes, tell
from peakshed.model.run import Run
from peakshed.progress import silent


@dataclass(frozen=True)
class Batch:
    """What every group needs. Nothing in it is changed. `boxes` go by the record's outlets."""

    source: DemSource
    record: Run
    boxes: dict[int, Window]
    sharers: int = 1
    resident: bool = False


@dataclass
class GroupResult:
    """Outlets go by their place in the study. `reach` is the cells of the lowest basin that holds
    each one, or -1 off the DEM. `streams` has the lines and areas in each of those lowest basins.
    """

    outlets: dict[int, Any] = field(default_factory=dict)
    reach: dict[int, int] = field(default_factory=dict)
    streams: dict[int, tuple[Any, Any]] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)
    window: Window | None = None


def outlet_boxes(source: DemSource, record: Run) -> dict[int, Window]:
    live = ((index, outlet) for index, outlet in enumerate(record.outlets) if not outlet.failed)
    return {index: box_around(outlet_shapes(outlet), source) for index, outlet in live}


def grouped(batch: Batch) -> list[list[int]]:
    """Points by the square of the DEM that they lie in. A drawn polygon is a group by itself."""
    groups: dict[Any, list[int]] = defaultdict(list)
    for index, box in batch.boxes.items():
        is_drawn = batch.record.outlets[index].own_polygon is not None
        groups[index if is_drawn else (box.top // GROUP_SIDE, box.left // GROUP_SIDE)].append(index)
    return list(groups.values())


def survey_group(batch: Batch, members: list[int]) -> GroupResult:
    record = replace(batch.record, notices=[])
    widener = Widener(batch.source, record, batch.resident, batch.sharers)
    own = {index: copy.deepcopy(record.outlets[index]) for index in members}
    result = GroupResult(own, dict.fromkeys(own, 0), notices=record.notices)
    first, outlets = widener.around(map(widener.box_of, own.values())), list(own.values())
    if outlets[0].own_polygon is None:
        _survey_points(batch, widener, first, result)
    elif first.size > widener.room:
        tell(outlets[0], "cut")
    else:
        survey_polygons(record, widener.terrain(first), outlets, silent)
    result.window = widener.read[-1] if widener.read else None
    return result


def _survey_points(batch: Batch, widener: Widener, first: Window, result: GroupResult) -> None:
    record, own = widener.record, dict(result.outlets)
    terrain, findings = widener.settle(first, lambda _: list(own.values()))
    near = {
        index: own.get(index) or copy.deepcopy(record.outlets[index])
        for index, box in batch.boxes.items()
        if box.within(widener.read[-1]).size
    }
    places = {outlet.id: index for index, outlet in near.items()}
    placing = locate_outlets(record.study, terrain, list(near.values()))
    for outlet in own.values():
        if findings[outlet.id].doubt == "cut":
            tell(outlet, "cut")
    mine = [item for outlet, item in placing.found if outlet.id in findings and not outlet.failed]
    hosts = delineate(placing.terrain, [item.cell for item in mine if isinstance(item, Snap)])
    kept = [
        (outlet, item)
        for outlet, item in placing.found
        if not outlet.failed
        and (outlet.id in findings or (isinstance(item, Snap) and hosts.parts_at(item.cell) >= 0))
    ]
    guests = [(outlet, item) for outlet, item in kept if outlet.id not in findings]
    findings |= widener.judge(replace(placing, found=guests))
    survey_points(record, replace(placing, found=kept), silent)

    lowest = _lowest_parts(hosts)
    streams = _streams_by_part(hosts, lowest)
    for outlet, item in kept:
        index = places[outlet.id]
        result.outlets[index] = outlet
        tell(outlet, findings[outlet.id].doubt)
        if isinstance(item, Miss):
            result.reach[index] = 0 if item.on_dem else -1
            continue
        part = lowest[hosts.parts_at(item.cell)]
        result.reach[index] = int(hosts.terrain.counts.flat[hosts.outlets[part]])
        if item.cell == hosts.outlets[part] and part in streams:
            result.streams[index] = streams.pop(part)


def _lowest_parts(basins: Basins) -> Any:
    lowest = np.arange(basins.outlets.size)
    for part in reversed(range(lowest.size)):
        if basins.below[part] >= 0:
            lowest[part] = lowest[basins.below[part]]
    return lowest


def _streams_by_part(basins: Basins, lowest: Any) -> dict[int, tuple[Any, Any]]:
    lines, areas, parts = basins.streams_with_parts()
    owners = lowest[parts]
    return {part: (lines[owners == part], areas[owners == part]) for part in set(lowest.tolist())}


def join(record: Run, results: Iterable[GroupResult]) -> dict[int, int]:
    """Put each outlet's best result in the record. Gives their `reach`."""
    best: dict[int, GroupResult] = {}
    for result in results:
        record.notices += result.notices
        for index, reach in result.reach.items():
            if index not in best or reach > best[index].reach[index]:
                best[index] = result
    for index, result in best.items():
        record.outlets[index] = result.outlets[index]
    pieces = [best[index].streams[index] for index in sorted(best) if index in best[index].streams]
    if pieces:
        lines, areas = (np.concatenate(part) for part in zip(*pieces, strict=True))
        record.streams = lambda: (lines, areas)
    return {index: result.reach[index] for index, result in best.items()}
