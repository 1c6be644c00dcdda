"""Measuring groups of outlets in other processes, which open the inputs for themselves."""

import os
import threading
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from weakref import WeakKeyDictionary

from peakshed.delineation.groups import Group, Layout, measure_group
from peakshed.delineation.tiling.dask import on_dask
from peakshed.delineation.tiling.windows import Windows
from peakshed.model.cache import Cache
from peakshed.readers.layers.maps import NO_MAPS, Maps, read_maps
from peakshed.readers.map_inputs import MapInputs, open_dem


@dataclass(frozen=True, eq=False)
class _Job:
    inputs: MapInputs
    layout: Layout


_opened: WeakKeyDictionary[_Job, dict[int, Maps]] = WeakKeyDictionary()  # by thread


def measure_on_dask(
    inputs: MapInputs, layout: Layout, groups: Mapping[str, list[str]], on_wait: Callable[[], None]
) -> Iterator[tuple[str, Group]]:
    """Give each group as it is measured. Paths go whole, since a worker has its own folder."""
    paths = {name: value.resolve() for name, value in inputs.study if isinstance(value, Path)}
    study = inputs.study.model_copy(update=paths)
    job = _Job(replace(inputs, study=study, dem=open_dem(study, Cache()), maps=NO_MAPS), layout)
    return on_dask(_on_worker, job, groups, study.workers, study.scheduler, on_wait)


def _on_worker(job: _Job, names: list[str]) -> Group:
    os.environ.setdefault("PEAKSHED_THREADS", "1")  # the other workers have the other cores
    inputs, study, cache = job.inputs, job.inputs.study, Cache()
    maps, thread = _opened.setdefault(job, {}), threading.get_ident()
    if thread not in maps:
        maps[thread] = read_maps(study, inputs.profile, inputs.dem.grid.crs, cache, [])
    sharers = 1 if study.scheduler else study.workers or 1
    windows = Windows(replace(inputs, maps=maps[thread]), cache, True, sharers)
    return measure_group(windows, job.layout, names)[0]
