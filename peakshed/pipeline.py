"""The one function behind the API, the CLI and QGIS, so that they cannot disagree."""

import gc
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, nullcontext
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from peakshed.batches.large_studies import suits_batches
from peakshed.model.cache import Cache
from peakshed.model.messages import Message, Wording
from peakshed.model.run import Command, Run
from peakshed.model.study import Study
from peakshed.progress import Confirm, Progress, silent, stage
from peakshed.readers.citations import check_downloaded_dem, check_downloaded_maps, cite
from peakshed.readers.inputs import FlowInputs, Request, read_inputs, read_request
from peakshed.readers.profiles import read_profile
from peakshed.readers.size_limits import require_room_for_outlets
from peakshed.report.files import needed_by_report, report_files, write_report_files
from peakshed.writers.atomic import require_writable
from peakshed.writers.fetched_study import check_study_folder, write_fetched_study
from peakshed.writers.folder import Stamp, check_folder, results_folder, write_results

if TYPE_CHECKING:
    from peakshed.batches.processes import Processes
    from peakshed.fetch.stage import Fetched


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Pause the garbage collector. One full search adds half to a run from the cache."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            if not gc.get_freeze_count():  # what the caller has frozen stays so
                gc.freeze()
                gc.unfreeze()  # the run's objects now count as old, and are seldom searched
            gc.enable()


@contextmanager
def _collecting() -> Iterator[None]:
    """Resume the paused collector, since a batch that is done leaves cycles, and so does Dask."""
    gc.enable()
    try:
        yield
    finally:
        gc.disable()


@_collector_paused()
def execute(
    command: Command,
    settings: Mapping[str, Any],
    progress: Progress | None = None,
    cache: Cache | None = None,
    confirm: Confirm | None = None,
    excerpt: bool = False,
    may_spawn: bool = False,
) -> Run:
    """Run a command. `settings` holds the fields of `Study`, and `study`, `basins` and `out`.

    If an `excerpt` will do, a large study that has an `out` is computed and written by batch.
    A process whose main module is Peakshed's own `may_spawn` others for that, with no Dask.
    """
    progress, cache, given = progress or silent, cache or Cache(), dict(settings)
    out = None if (folder := given.pop("out", None)) is None else Path(folder)
    progress(0.0, "Reading the inputs")
    request, fetched = read_request(command, given), None
    if out:
        require_writable(out)
    if request.study.fetch and command in ("run", "delineate"):
        from peakshed.fetch.stage import fetch_missing

        if out:
            _check_before_fetching(command, request.study, out)
        fetched = fetch_missing(command, request.study, cache, stage(progress, 0.0, 0.5), confirm)
        request = request._replace(study=fetched.study)
        progress = stage(progress, 0.5, 1.0)
    with ExitStack() as stack:
        processes = None
        if may_spawn and excerpt and out and suits_batches(command, request.study):
            from peakshed.batches.stage import other_processes

            processes = stack.enter_context(other_processes(command, request))
        done = _carry_out(command, request, fetched, out, excerpt, processes, cache, progress)
    cache.finish()
    progress(1.0, "Done")
    return done


def _carry_out(
    command: Command,
    request: Request,
    fetched: "Fetched | None",
    out: Path | None,
    excerpt: bool,
    processes: "Processes | None",
    cache: Cache,
    progress: Progress,
) -> Run:
    may_batch = bool(excerpt and out) and suits_batches(command, request.study)
    run, maps, flows = read_inputs(command, request, cache, may_pack=may_batch)
    count = run.outlet_count
    by_batch = may_batch and suits_batches(command, run.study, count)
    if run.packed and not by_batch:
        run = replace(run, outlets=list(run.packed.values()), packed={})
    require_room_for_outlets(run.study, count, run.has_flows and not by_batch)
    with _collecting() if by_batch else nullcontext():  # it reads any earlier layers
        seen = check_folder(run, out, report_files(run)) if out else None
    mapped = 0.0 if not maps else 0.6 if by_batch else 0.8 if flows else 0.9

    def checked(run: Run) -> Run:
        run = check_downloaded_maps(check_downloaded_dem(run)) if maps else run
        return fetched.told(run) if fetched else run

    def finished(run: Run, progress: Progress = silent) -> Run:
        if by_batch:
            from peakshed.batches.stage import gathered

            require_room_for_outlets(run.study, count, run.has_flows)
            run = gathered(run, checked)
        return _with_flows(run, flows, cache, progress) if flows else run

    done = None
    with _collecting() if by_batch else nullcontext():
        if maps:
            from peakshed.delineation.stage import run_on_terrain  # `peaks` imports no GIS

            run = run_on_terrain(run, maps, cache, stage(progress, 0.0, mapped), by_batch)
        run = cite(checked(run))
        if by_batch and out:
            from peakshed.batches.stage import write_by_batch

            whole, rest = partial(finished, run), stage(progress, mapped, 1.0)
            done = write_by_batch(run, flows, checked, (out, seen), whole, rest, processes)
    if not done:
        done = finished(run, stage(progress, mapped, 0.9))
        if out:
            progress(0.9, "Writing the results")
            done = replace(done, files=write_folder(done, out, seen, stage(progress, 0.9, 1.0)))
    return done


def _check_before_fetching(command: Command, study: Study, out: Path) -> None:
    """Make all the checks of a folder that need no inputs."""
    unread = Run(command, study, read_profile(study.profile), [], [], [], Wording(study.units))
    check_folder(unread, out, report_files(unread))


@dataclass(frozen=True)
class Downloaded:
    """What `download` returns.

    Attributes:
        settings: Those that were added to the study, such as the path of each download.
        study_file: The study, which now runs with no network. It is None if no `out` was given.
        notices: The notes and warnings. `str` puts one into words.
        failed: The inputs that could not be downloaded, by their settings' names.
    """

    settings: dict[str, Any]
    study_file: Path | None
    notices: list[Message]
    failed: list[str]


def download(
    settings: Mapping[str, Any],
    progress: Progress | None = None,
    cache: Cache | None = None,
    confirm: Confirm | None = None,
) -> Downloaded:
    """Fetch what a study lacks. With `out`, copy that there, and write a study file beside it."""
    from peakshed.fetch.stage import fetch_missing

    progress, given = progress or silent, {**settings, "fetch": True}
    out = None if (folder := given.pop("out", None)) is None else Path(folder)
    study, source, _ = read_request("run", given)
    if out:
        check_study_folder(out, source)
        require_writable(out)
    fetched = fetch_missing("run", study, cache or Cache(), stage(progress, 0.0, 0.95), confirm)
    file, added = None, fetched.settings
    if out:
        progress(0.95, "Writing the study")
        check_study_folder(out, source)
        file, added = write_fetched_study(study, added, not fetched.failed, out)
    progress(1.0, "Done")
    return Downloaded(added, file, fetched.notices + fetched.notes(), fetched.failed)


def write_folder(
    run: Run, out: Path, seen: Stamp | None = None, progress: Progress = silent
) -> list[str]:
    """Write the results and their report, all or none. Gives the files' names."""
    with results_folder(run, out, seen) as (draft, names):
        document = write_results(run, draft, needed_by_report(run))
        write_report_files(run, document, draft, progress)
    return names


def _with_flows(run: Run, inputs: FlowInputs, cache: Cache, progress: Progress) -> Run:
    """Add the flows, and keep those of their networks that can be exported."""
    from peakshed.flows.stage import add_flows
    from peakshed.writers.export import exportable
    from peakshed.writers.swmm import stand_in_notices

    run = add_flows(run, inputs, cache, progress)
    notices = list(run.notices)
    networks = exportable(run.networks, notices)
    if "swmm" in (run.study.export or ()):
        notices += stand_in_notices(networks)
    return replace(run, networks=networks, notices=notices)
