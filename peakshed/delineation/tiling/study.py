"""A study that reads its DEM by windows: here, or on Dask."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path

from gis.io.dem import DemSource
from hydrology_core.model.limits import Value
from peakshed.delineation.snap import none_on_dem
from peakshed.delineation.tiling.dask import on_dask
from peakshed.delineation.tiling.groups import (
    Batch,
    GroupResult,
    grouped,
    join,
    outlet_boxes,
    survey_group,
)
from peakshed.delineation.tiling.lines import road_crossings, trace_in_windows
from peakshed.delineation.tiling.store import Journal
from peakshed.delineation.tiling.windows import Widener
from peakshed.model.run import Run
from peakshed.progress import Progress


def map_in_windows(
    source: DemSource,
    record: Run,
    for_all: Mapping[str, Value],
    progress: Progress,
    resident: bool,
) -> set[Path]:
    """Gives the DEM's files that were read."""
    study, widener = record.study, Widener(source, record, resident)
    if record.command == "trace":
        trace_in_windows(widener, progress)
        return {file for window in widener.read for file in source.files(window)}
    record.outlets += road_crossings(widener, for_all, progress)
    batch = Batch(source, record, outlet_boxes(source, record), resident=resident)
    groups = dict(enumerate(grouped(batch)))
    journal = Journal(batch) if study.cache and len(groups) > 1 else None
    done = {key: result for key in groups if journal and (result := journal.load(key))}
    if done:
        record.notices.append(
            f"{len(done):,} of {len(groups):,} groups of outlets were done by an interrupted run."
        )

    def report() -> None:
        progress(len(done) / max(len(groups), 1), "Surveying groups of outlets")

    report()
    left = {key: members for key, members in groups.items() if key not in done}
    if left and (study.workers or study.scheduler):
        results = on_dask(
            _on_worker, _portable(batch), left, study.workers, study.scheduler, report
        )
    else:
        results = _in_turn(batch, left)
    for key, result in results:
        done[key] = result
        if journal:
            journal.save(key, result)
        report()
    reach = join(record, (done[key] for key in groups))
    if journal:
        record.on_success.append(journal.close)
    if reach and set(reach.values()) == {-1}:
        raise none_on_dem(study, record.crs.name)
    windows = [result.window for result in done.values() if result.window] + widener.read
    return {file for window in windows for file in source.files(window)}


def _in_turn(batch: Batch, groups: Mapping[int, list[int]]) -> Iterator[tuple[int, GroupResult]]:
    return ((key, survey_group(batch, members)) for key, members in groups.items())


def _portable(batch: Batch) -> Batch:
    """A worker has its own working folder, and opens the inputs for itself."""
    record, study = batch.record, batch.record.study
    paths = {name: value.resolve() for name, value in study if isinstance(value, Path)}
    study = study.model_copy(update=paths)
    fresh = Run(
        record.command, study, record.profile, record.outlets, crs=record.crs, bounds=record.bounds
    )
    source = DemSource(paths["dem"], study.z_units, study.dem_crs)
    sharers = 1 if study.scheduler else study.workers or 1
    return replace(batch, source=source, record=fresh, sharers=sharers, resident=False)


def _on_worker(batch: Batch, members: list[int]) -> GroupResult:
    os.environ.setdefault("PEAKSHED_THREADS", "1")  # the other workers have the other cores
    return survey_group(batch, members)
