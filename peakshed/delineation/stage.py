"""The map stage of a run: from the DEM to measured basins, raindrops or streams.

Basins have one path. The outlets are grouped; each group is taken from the cache, or else a window
is routed and the group is snapped and measured on it. A whole DEM is one window, Dask is another
way to map over the groups, and a click in QGIS and a resumed batch are both cache hits.
"""

from dataclasses import replace
from functools import partial
from pathlib import Path

from gis.basins.delineate import Basins, delineate
from gis.basins.flow_path import FlowPath
from gis.flow.terrain import Terrain, trace_downstream
from gis.outlets.edge_effects import on_cut_edge
from gis.outlets.snapping import Snap
from hydrology_core.model.basin import Origin
from hydrology_core.units import FT_PER_MI, M2_PER_AC, M_PER_FT
from peakshed.delineation.corridor import road_crossings
from peakshed.delineation.edits import check_edits, edit_sizes_ft
from peakshed.delineation.grouping import Groups, Store, group_outlets, lay_out
from peakshed.delineation.groups import Group, Layout, measure_group, measure_groups
from peakshed.delineation.measures.raster_variables import record_raster_variables
from peakshed.delineation.snap import Placing, study_radius_m
from peakshed.delineation.spooled import SpooledOutlets
from peakshed.delineation.terrain import room_cells, routing_of
from peakshed.delineation.tiling.store import StoredGroups
from peakshed.delineation.tiling.windows import Windows
from peakshed.errors import InputError
from peakshed.model.cache import Cache
from peakshed.model.codec import Encoded
from peakshed.model.messages import Message
from peakshed.model.outlet import Outlet
from peakshed.model.run import Run, Streams, joined_streams
from peakshed.progress import Progress, stage
from peakshed.readers.files import input_files
from peakshed.readers.map_inputs import MapInputs, refusing_bad_maps
from peakshed.readers.worksheets.outlet_values import give_outlet_values

_WHOLE_CELLS = 200_000_000


@refusing_bad_maps()
def run_on_terrain(
    run: Run, inputs: MapInputs, cache: Cache, progress: Progress, spool: bool = False
) -> Run:
    """Do the command's work on the terrain, and record what was read and settled for it.

    With `spool`, which is for a tiled run, the outlets are taken from `run` and left on disk.
    """
    study, dem, notices = inputs.study, inputs.dem, check_edits(inputs)
    work = {"streams": _streams, "trace": _raindrops}.get(run.command, _basins)
    work = _spooled_basins if spool else work
    if not study.cache:
        cache.drop("terrain")
        cache = Cache()
    windows = Windows(inputs, cache, work is not _streams and _is_tiled(inputs, cache))
    routed = 0.1 if windows.is_tiled else 0.6
    try:
        if not windows.is_tiled:
            windows.terrain(windows.whole, stage(progress, 0.1, routed))
        run = work(run, windows, stage(progress, routed, 1.0))
    except MemoryError:
        raise InputError(Message("out_of_memory", dem=str(study.dem))) from None
    read = {file for window in set(windows.read) for file in dem.files(window)}
    files = input_files("dem", dem.path, lambda _: [file for file in dem.files() if file in read])
    routing = routing_of(dem, study)
    resolved = {
        **edit_sizes_ft(inputs),
        "z_units": dem.z_units,
        "engine": routing.engine,
        "windows": "always" if windows.is_tiled else "never",
        "snap_radius_ft": study_radius_m(study, dem.grid) / M_PER_FT,
        "stream_area_ac": routing.stream_cells * dem.grid.cell_area_m2 / M2_PER_AC,
    }
    notices = list(dict.fromkeys(run.notices + notices + windows.notices))
    return replace(run, notices=notices, inputs=run.inputs + files, resolved=resolved)


def _is_tiled(inputs: MapInputs, cache: Cache) -> bool:
    study = inputs.study
    if study.workers or study.scheduler:
        if study.windows == "never":
            raise InputError(Message("workers_need_windows"))
        return True
    if study.windows == "auto":
        return inputs.dem.whole.size > min(_WHOLE_CELLS, room_cells(inputs.dem, study, cache))
    return study.windows == "always"


def _streams(run: Run, windows: Windows, progress: Progress) -> Run:
    terrain = windows.terrain()
    return replace(run, streams=lambda: terrain.streams)


def _grouped(run: Run, windows: Windows, progress: Progress) -> tuple[Layout, Groups, Store]:
    outlets = run.outlets + road_crossings(windows, run.outlets, stage(progress, 0.0, 0.05))
    if run.roads and not outlets:
        raise InputError(Message("no_crossings"))
    give_outlet_values(windows.inputs.outlet_values, outlets, windows.notices)
    progress(0.05, "Snapping the outlets")
    layout = lay_out(windows, run.packed or {outlet.id: outlet for outlet in outlets})
    return layout, *group_outlets(run, windows, layout)


def _spooled_basins(run: Run, windows: Windows, progress: Progress) -> Run:
    """Do as `_basins` does, but hold no group for longer than it takes to put it on disk."""
    layout, groups, store = _grouped(run, windows, progress)
    if not run.packed:
        layout = replace(layout, outlets=Encoded(layout.outlets.items()))
        run.outlets.clear()  # the caller has this list too, and it takes 3 kB an outlet
    spooled, done = SpooledOutlets(list(layout.outlets), groups), dict[str, Group]()
    unused: list[list[Message]] = []  # the notes of each group that has a basin

    def take(key: str, group: Group) -> None:
        outlets = list(group.outlets.values())
        if any(outlet.polygon is not None and not outlet.failed for outlet in outlets):
            unused.append(record_raster_variables(outlets, windows.inputs))
        done[key] = spooled.take(key, group)
        report()

    def report() -> None:
        progress(0.1 + 0.9 * len(done) / len(groups), "Measuring groups of outlets")

    for key in groups:
        if stored := store.get(key):
            take(key, stored)
    if done:
        windows.notices.append(Message("resumed", count=len(done), total=len(groups)))
    left = {key: names for key, names in groups.items() if key not in done}
    seals = not windows.inputs.variable_maps  # which are read here
    for key, group in measure_groups(windows, layout, left, report, seals):
        if isinstance(store, StoredGroups):
            store[key] = group
        take(key, group)
    for key in groups:
        _note_reading(windows, done[key])
    points = (name for name in spooled.ids if name in spooled and name not in layout.drawn)
    _require_some_on_dem(run, [name in spooled.off_dem for name in points])
    spooled.finish(layout.outlets)
    windows.notices += [
        said for notes in unused[:1] for said in notes if all(said in other for other in unused)
    ]
    return replace(run, packed={}, spooled=spooled)


def _note_reading(windows: Windows, group: Group) -> None:
    windows.notices += group.notices
    windows.read += [group.window] if group.window else []


def _require_some_on_dem(run: Run, are_off: list[bool]) -> None:
    if are_off and all(are_off):
        file = str(run.study.outlets) if isinstance(run.study.outlets, Path) else "outlets"
        raise InputError(
            Message("all_off_dem", file=file, dem=str(run.study.dem), crs=run.crs.name)
        )


def _basins(run: Run, windows: Windows, progress: Progress) -> Run:
    layout, groups, store = _grouped(run, windows, progress)
    done = {key: group for key in groups if (group := store.get(key))}
    done |= {key: group.unsealed() for key, group in done.items() if group.sealed}
    if done and windows.is_tiled:
        windows.notices.append(Message("resumed", count=len(done), total=len(groups)))

    def report() -> None:
        progress(0.1 + 0.9 * len(done) / len(groups), "Measuring groups of outlets")

    left, basins = {key: names for key, names in groups.items() if key not in done}, None
    if layout.placing:  # on one window, it is quicker to measure all the points together
        points = {k: v for k, v in left.items() if layout.outlets[v[0]].own_polygon is None}
        if names := [name for group in points.values() for name in group]:
            group, basins = measure_group(windows, layout, names, stage(progress, 0.1, 0.9))
            basins = None if done else basins
            for key in points:
                done[key] = store[key] = group.only(left.pop(key))
    for key, group in measure_groups(windows, layout, left, report):
        done[key] = store[key] = group
        report()
    run = _joined(run, windows, layout, [done[key] for key in groups], basins)
    windows.notices += record_raster_variables(run.outlets, windows.inputs)
    return run


def _joined(
    run: Run, windows: Windows, layout: Layout, groups: list[Group], basins: Basins | None
) -> Run:
    """Take each outlet from the group that saw farthest downstream of it."""
    best: dict[str, Group] = {}
    for group in groups:
        _note_reading(windows, group)
        for name in group.outlets:
            if name not in best or group.reach.get(name, 0) > best[name].reach.get(name, 0):
                best[name] = group
    points = [name for name in best if layout.outlets[name].own_polygon is None]
    _require_some_on_dem(run, [name in best[name].off_dem for name in points])
    found = {n: best[n].outlets[n].copy() if n in best else o for n, o in layout.outlets.items()}
    if basins:
        streams = basins.streams
    elif layout.placing:
        streams = partial(_streams_above, layout.placing, found)
    else:
        pieces = [best[n].streams[n] for n in found if n in best and n in best[n].streams]
        streams = partial(joined_streams, pieces)
    kept = best if windows.cache.resident and layout.placing else {}
    return replace(run, outlets=list(found.values()), streams=streams, measurements=kept)


def _streams_above(placing: Placing, measured: dict[str, Outlet]) -> Streams:
    snaps = ((measured[outlet.id], at) for outlet, at in placing.found if isinstance(at, Snap))
    cells = [at.cell for outlet, at in snaps if outlet.polygon is not None]
    return delineate(placing.terrain, cells).streams() if cells else ((), ())


def _raindrops(run: Run, windows: Windows, progress: Progress) -> Run:
    """Give each start its flow path. One could run to the sea, so its window is not widened."""
    for index, start in enumerate(run.outlets):
        progress(index / len(run.outlets), "Following the raindrops")
        if not start.failed:
            _trace(windows.terrain(windows.widest_around(start.point)), start)
    return run


def _trace(terrain: Terrain, start: Outlet) -> None:
    cells = trace_downstream(terrain, start.point.x, start.point.y)
    if cells.size == 0:
        start.fail(Message("raindrop_off_dem"))
    elif cells.size == 1:
        start.fail(Message("raindrop_at_end"))
    else:
        path = FlowPath.along(terrain, cells)
        start.flow_path = path.line()
        for name, value in {
            "flow_length_ft": path.length_m / M_PER_FT,
            "slope_10_85_ft_mi": path.slope_10_85 * FT_PER_MI,
            "flow_path_slope_ft_ft": path.slope(0, path.length_m),
        }.items():
            start.basin.put(name, value, Origin.MEASURED)
    if on_cut_edge(terrain.dem.grid, cells[-1:]).any():
        start.basin.warn(Message("raindrop_cut"))
