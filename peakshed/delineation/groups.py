"""Measuring each group of outlets apart from all the others, here or in other processes.

In a tiled run, a group also measures, as guests, the other groups' outlets that lie in its basins.
Each outlet is then taken from the group that saw farthest downstream of it, so nesting stays whole.
"""

import os
import threading
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial, reduce
from pathlib import Path
from weakref import WeakKeyDictionary

import numpy as np

from gis.basins.delineate import Basins
from gis.grid.kernel import thread_count
from gis.io.mosaic import Window, joined
from gis.outlets.snapping import Miss, Snap
from peakshed.delineation.measure import measure_points, measure_polygon
from peakshed.delineation.snap import Placing, locate_outlets
from peakshed.delineation.tiling.boxes import Boxes
from peakshed.delineation.tiling.dask import on_dask
from peakshed.delineation.tiling.large_basins import joined_below, place_large, record_cells
from peakshed.delineation.tiling.plan import plan_windows
from peakshed.delineation.tiling.sharing import Share, side_by_side
from peakshed.delineation.tiling.windows import Windows, warn_of_window
from peakshed.model.cache import Cache
from peakshed.model.codec import dumps, loads
from peakshed.model.messages import Message
from peakshed.model.network import links_of
from peakshed.model.outlet import Outlet
from peakshed.model.run import Streams
from peakshed.progress import Progress, silent
from peakshed.readers.layers.maps import NO_MAPS, Maps, read_maps
from peakshed.readers.map_inputs import MapInputs, dem_bounds, open_dem


@dataclass(frozen=True)
class Layout:
    """All the outlets of a run by id, as they were given, and where they lie on the DEM.

    A tiled run has their `boxes`, and the ids of those that are `drawn` as polygons. On the whole
    DEM, they are snapped once, and have a `placing`.
    """

    outlets: Mapping[str, Outlet]
    boxes: Boxes = field(default_factory=Boxes)
    placing: Placing | None = None
    drawn: Collection[str] = ()

    def within(self, window: Window) -> list[Outlet]:
        """Give the outlets whose boxes reach into a window."""
        return [self.outlets[name] for name in self.boxes.meeting(window)]


@dataclass
class Group:
    """Measured outlets, by id. It is plain data, since it may be stored or sent between processes.

    Attributes:
        off_dem: The outlets that lie off the DEM.
        reach: In a tiled run, the cells of the lowest basin that holds each outlet.
        streams: In a tiled run, the streams in each of those lowest basins.
        sealed: In place of `outlets` and `streams`, the bytes that a large study keeps of each.
    """

    outlets: dict[str, Outlet]
    off_dem: list[str] = field(default_factory=list)
    reach: dict[str, int] = field(default_factory=dict)
    streams: dict[str, Streams] = field(default_factory=dict)
    notices: list[Message] = field(default_factory=list)
    window: Window | None = None
    sealed: dict[str, tuple[bytes, bytes]] = field(default_factory=dict)

    def seal(self) -> None:
        while self.outlets:
            name, outlet = self.outlets.popitem()
            self.sealed[name] = sealed(outlet, self.streams.pop(name, None))

    def unsealed(self) -> "Group":
        for name, (record, _) in self.sealed.items():
            self.outlets[name], streams = loads(record)
            self.streams |= {name: streams} if streams else {}
        return replace(self, sealed={})

    def only(self, names: Collection[str]) -> "Group":
        return replace(self, outlets={name: self.outlets[name] for name in names})


def sealed(outlet: Outlet, streams: Streams | None) -> tuple[bytes, bytes]:
    """Encode an outlet with its streams, and apart from that its links."""
    return dumps((outlet, streams)), dumps(links_of(outlet))


def measure_group(
    windows: Windows, layout: Layout, names: Sequence[str], progress: Progress = silent
) -> tuple[Group, Basins | None]:
    """Route a window, then snap and measure copies of the outlets on it. Gives their basins too.

    A group is either some points, or one outlet that has its own polygon.
    """
    group, basins = Group({name: layout.outlets[name].copy() for name in names}), None
    own, count = list(group.outlets.values()), len(layout.outlets)
    first = windows.around(map(windows.box_of, own))
    if own[0].own_polygon is None and windows.is_tiled:
        group = _measure_by_plan(windows, layout, names)
        return replace(group, notices=list(dict.fromkeys(windows.notices))), None
    if own[0].own_polygon is None:
        basins = _measure_points(windows, first, layout, group, progress)[0]
    elif windows.is_tiled and first.size > windows.room:
        warn_of_window(own[0], "cut")
        return group, None
    else:
        terrain = windows.terrain(first)
        with windows.maps_lock:
            measure_polygon(windows.inputs, terrain, own[0], count)
    group.window, group.notices = windows.read[-1], list(dict.fromkeys(windows.notices))
    return group, basins


def _measure_by_plan(windows: Windows, layout: Layout, names: Sequence[str]) -> Group:
    """Measure some points of a tiled run: on coarser cells if they must be, and else on fine."""
    group, large = _measure_finely(windows, layout, names)
    if large:
        _merge(group, _measure_coarsely(windows, layout, large, group))
    return group


def _measure_finely(
    windows: Windows, layout: Layout, names: Sequence[str]
) -> tuple[Group, dict[str, Window]]:
    """Measure the points whose basins fit in memory. Gives the boxes of the others too."""
    plan, group = plan_windows(windows, [layout.outlets[name] for name in names]), Group({})
    large, order = dict(plan.large), {name: index for index, name in enumerate(names)}
    if windows.inputs.study.coarser_cells == "never":  # the copy alone must not fail an outlet
        starts = ((windows.around([windows.box_of(layout.outlets[n])]), [n]) for n in large)
        plan.windows += starts
        large = {}
    for window, some in plan.windows:
        some.sort(key=order.__getitem__)
        part = Group({name: layout.outlets[name].copy() for name in some})
        cut = _measure_points(windows, window, layout, part, silent)[1]
        part.window = windows.read[-1]
        if len(some) > 1:  # it may fit in a window of its own
            plan.windows += ((windows.around([b]).within(part.window), [n]) for n, b in cut.items())
        elif windows.inputs.study.coarser_cells == "allow":
            large |= cut
        else:
            cut = {}  # so it stays, and has failed
        part.outlets = {name: outlet for name, outlet in part.outlets.items() if name not in cut}
        _merge(group, part)
    return group, large


def _measure_coarsely(
    windows: Windows, layout: Layout, boxes: Mapping[str, Window], done: Group
) -> Group:
    """Measure large basins. A small one in them takes only its way down from coarser cells."""
    points = {name: layout.outlets[name] for name in layout.boxes if name not in layout.drawn}
    large = place_large(windows, boxes, points)
    snaps = {outlet.id: at.cell for outlet, at in large.placing.found if isinstance(at, Snap)}
    hosts = large.windows.basins(large.placing.terrain, (snaps[n] for n in boxes if n in snaps))
    held = {name: cell for name, cell in snaps.items() if hosts.parts_at(cell) >= 0}
    found = [(o.copy(), at) for o, at in large.placing.found if o.id in held or o.id in boxes]
    group = Group({outlet.id: outlet for outlet, _ in found}, window=large.window)
    group.off_dem = [outlet.id for outlet, at in found if at == Miss(on_dem=False)]
    _record_reach(group, hosts, held)
    group.reach = {name: cells * large.times**2 for name, cells in group.reach.items()}
    del hosts
    placing = replace(large.placing, found=found)
    with windows.maps_lock:
        basins = measure_points(large.windows.inputs, placing, len(layout.outlets), silent)
    windows.notices += large.windows.notices
    for name, outlet in group.outlets.items():
        if basins and outlet.polygon is not None:
            record_cells(windows, large, basins, outlet)
        if name in large.findings:
            warn_of_window(outlet, large.findings[name].doubt)
    del large, placing, basins  # so that the fine windows have their memory

    guests, squares = [name for name in group.outlets if name not in boxes], defaultdict(list)
    for name in (name for name in guests if name not in done.outlets):
        squares[windows.square(*layout.boxes[name][:2])].append(name)
    fine = replace(done, outlets=dict(done.outlets), reach=dict(done.reach), streams={}, off_dem=[])
    for names in squares.values():
        _merge(fine, _measure_finely(windows, layout, names)[0])
    for name in (name for name in guests if name in fine.outlets):
        group.outlets[name] = joined_below(fine.outlets[name], group.outlets[name])
    group.window = (
        joined(group.window, fine.window) if group.window and fine.window else group.window
    )
    return group


def _merge(group: Group, other: Group) -> None:
    """Add another window's outlets, where it saw farther downstream of them."""
    for name, outlet in other.outlets.items():
        if name not in group.outlets or other.reach.get(name, 0) > group.reach.get(name, 0):
            group.outlets[name] = outlet
            group.reach |= {name: other.reach[name]} if name in other.reach else {}
            group.streams.pop(name, None)
            group.streams |= {name: other.streams[name]} if name in other.streams else {}
    group.off_dem += other.off_dem
    windows = [window for window in (group.window, other.window) if window]
    group.window = reduce(joined, windows) if windows else None


def _measure_points(
    windows: Windows, first: Window, layout: Layout, group: Group, progress: Progress
) -> tuple[Basins | None, dict[str, Window]]:
    """Measure a group on one window. Gives the boxes of the basins that it cuts, too."""
    own = dict(group.outlets)
    findings = windows.settle(first, lambda _: list(own.values()))
    placing = layout.placing or _placed(windows, layout.within(windows.read[-1]))
    cut = {name: finding.box for name, finding in findings.items() if finding.doubt == "cut"}
    for name in cut:
        warn_of_window(own[name], "cut")
    kept = {name for name, outlet in own.items() if not outlet.failed}
    if windows.is_tiled:
        snaps = {outlet.id: at for outlet, at in placing.found if isinstance(at, Snap)}
        hosts = windows.basins(placing.terrain, (snaps[n].cell for n in snaps if n in kept))
        held = {name: at for name, at in snaps.items() if hosts.parts_at(at.cell) >= 0}
        guests = [(layout.outlets[name], at) for name, at in held.items() if name not in own]
        findings |= windows.judge(replace(placing, found=guests))
        group.outlets |= {outlet.id: outlet.copy() for outlet, _ in guests}
        kept |= {outlet.id for outlet, _ in guests}
        _record_reach(group, hosts, {name: at.cell for name, at in held.items() if name in kept})
        del hosts
    found = [(group.outlets[outlet.id], at) for outlet, at in placing.found if outlet.id in kept]
    group.off_dem = [outlet.id for outlet, at in found if at == Miss(on_dem=False)]
    placing = replace(placing, found=found)
    with windows.maps_lock:
        basins = measure_points(windows.inputs, placing, len(layout.outlets), progress)
    for name in kept & findings.keys():
        warn_of_window(group.outlets[name], findings[name].doubt)
    windows.forget()
    return basins, cut


def _placed(windows: Windows, outlets: Sequence[Outlet]) -> Placing:
    """Snap some outlets on the last window, unless just those have been."""
    placing = windows.placing
    if placing and [outlet.id for outlet, _ in placing.found] == [outlet.id for outlet in outlets]:
        return placing
    return locate_outlets(windows.inputs, windows.terrain(), outlets, None, windows.basins)


def _record_reach(group: Group, hosts: Basins, cells: Mapping[str, int]) -> None:
    lowest = np.arange(hosts.outlets.size)
    for part in reversed(range(lowest.size)):
        if hosts.below[part] >= 0:
            lowest[part] = lowest[hosts.below[part]]
    lines, areas, parts = hosts.streams_with_parts()
    owners, traced = lowest[parts], set()
    for name, cell in cells.items():
        part = int(lowest[hosts.parts_at(cell)])
        group.reach[name] = int(hosts.terrain.counts.flat[hosts.outlets[part]])
        if cell == hosts.outlets[part] and part not in traced:
            traced.add(part)
            group.streams[name] = lines[owners == part], areas[owners == part]


@dataclass(frozen=True, eq=False)
class _Job:
    inputs: MapInputs
    layout: Layout
    seals: bool


_opened: WeakKeyDictionary[_Job, dict[int, Maps]] = WeakKeyDictionary()  # by thread


def measure_groups(
    windows: Windows,
    layout: Layout,
    groups: Mapping[str, list[str]],
    on_wait: Callable[[], None],
    seals: bool = False,
) -> Iterator[tuple[str, Group]]:
    """Give each group as it is measured, here or by workers that open the inputs for themselves.

    If the caller `seals` the groups, workers do that for it.
    """
    inputs = windows.inputs
    if not (groups and (inputs.study.workers or inputs.study.scheduler)):
        is_large = windows.is_tiled and windows.whole.size > windows.fine_room
        if is_large and len(groups) > 1 and thread_count() > 1:
            return _two_at_once(windows, layout, groups)
        fresh = partial(Windows, inputs, windows.cache, windows.is_tiled)
        return ((key, measure_group(fresh(), layout, names)[0]) for key, names in groups.items())
    # Paths go whole, since a worker has its own folder.
    paths = {name: value.resolve() for name, value in inputs.study if isinstance(value, Path)}
    study = inputs.study.model_copy(update=paths)
    job = _Job(
        replace(inputs, study=study, dem=open_dem(study, Cache()), maps=NO_MAPS), layout, seals
    )
    return on_dask(_on_worker, job, groups.items(), study.workers, study.scheduler, on_wait)


def _two_at_once(
    windows: Windows, layout: Layout, groups: Mapping[str, list[str]]
) -> Iterator[tuple[str, Group]]:
    share, caches = Share(windows.fine_room), defaultdict[int, Cache](Cache)
    windows.make_room(0)

    def measure(key: str) -> tuple[str, Group]:
        own = windows.beside(caches[threading.get_ident()], share)
        try:
            return key, measure_group(own, layout, groups[key])[0]
        finally:
            own.make_room(0)

    return side_by_side(measure, groups)


def _on_worker(job: _Job, names: list[str]) -> Group:
    os.environ.setdefault("PEAKSHED_THREADS", "1")  # the other workers have the other cores
    inputs, study, cache = job.inputs, job.inputs.study, Cache()
    maps, thread = _opened.setdefault(job, {}), threading.get_ident()
    if thread not in maps:
        near = dem_bounds(inputs.dem)
        maps[thread] = read_maps(study, inputs.profile, inputs.dem.grid.crs, [], near)
    sharers = 1 if study.scheduler else study.workers or 1
    windows = Windows(replace(inputs, maps=maps[thread]), cache, True, sharers)
    group = measure_group(windows, job.layout, names)[0]
    if job.seals:
        group.seal()
    return group
