"""The flows and the result files of a large study, whose outlets are never all held at once.

Workers compute each batch and render its parts of the files. Those wait on disk until all have
come, and are then joined in the outlets' order.
"""

from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import replace
from functools import partial
from itertools import chain, starmap
from pathlib import Path
from typing import Any

from peakshed.batches.families import batches_of
from peakshed.batches.large_studies import suits_batches
from peakshed.batches.processes import Processes
from peakshed.batches.work import Batch, Common, Finished, finish_batch, unused_copy
from peakshed.flows.peaks import Flows
from peakshed.flows.remarks import Remarks
from peakshed.flows.stage import study_options
from peakshed.model import codec
from peakshed.model.messages import Message
from peakshed.model.network import links_of
from peakshed.model.outlet import Outlet
from peakshed.model.run import MOST_SHOWN, Command, Excerpt, Run, Standing, joined_streams
from peakshed.progress import Progress, stage
from peakshed.readers.inputs import FlowInputs, Request
from peakshed.readers.rainfall.grids import RainfallGrids
from peakshed.report.files import needed_by_report, write_index
from peakshed.writers.atomic import flushing
from peakshed.writers.folder import Stamp, results_folder
from peakshed.writers.parts import Parts, join_parts

_OUTLETS_A_PROCESS = 600  # fewer do not repay its start
_COUNTED_BYTES = 2**25

Check = Callable[[Run], Run]
"""Does to some measured outlets what remains before their flows."""


@contextmanager
def other_processes(command: Command, request: Request) -> Iterator[Processes]:
    """Give processes for the batches. For a long table they start now, while it is being read."""
    with closing(Processes(finish_batch.__module__)) as processes:
        table = request.basins
        if isinstance(table, Path) and table.suffix.lower() == ".csv" and table.is_file():
            with suppress(OSError), table.open("rb") as file:
                lines = file.read(_COUNTED_BYTES).count(b"\n")
                if suits_batches(command, request.study, lines):
                    processes.start(_process_count(lines))
        yield processes


def _process_count(outlet_count: int) -> int:
    from gis.cores import thread_count

    count = min(thread_count(), outlet_count // _OUTLETS_A_PROCESS)
    return count if count > 1 else 0


def gathered(run: Run, check: Check) -> Run:
    """Give a run with all of its measured outlets in memory."""
    if not run.spooled:
        return run
    _, outlets, streams = _batch(run, range(run.outlet_count), check)
    return replace(run, outlets=outlets, streams=partial(joined_streams, streams), spooled=None)


def write_by_batch(
    run: Run,
    inputs: FlowInputs | None,
    check: Check,
    folder: tuple[Path, Stamp | None],
    whole: Callable[[], Run],
    progress: Progress,
    processes: Processes | None,
) -> Run | None:
    """Compute and write a study, and give an excerpt of it. One that cannot be divided is None."""
    spooled = run.spooled
    ids = spooled.ids if spooled else [outlet.id for outlet in run.outlets]
    links = map(spooled.links, range(len(ids))) if spooled else map(links_of, run.outlets)
    batches = batches_of(ids, links, inputs)
    if batches is None:
        return None
    shared = {"command": run.command, "profile": run.profile, "study": run.study, "crs": run.crs}
    common, notices = Common(shared, needed_by_report(run)), list(run.notices)
    if inputs:
        named = {name for sheet in inputs.sheets for name, _ in sheet.lines}
        options = study_options(inputs, ids, notices)
        sent = _with_whole_paths(inputs) if run.study.scheduler else inputs
        common = Common(shared, common.keep, sent, options, frozenset(named.intersection(ids)))
    found = _Found(len(ids), inputs)

    def report() -> None:
        progress(0.85 * found.count / len(ids), "Computing peak flows" if inputs else "Writing")

    jobs = (_batch(run, positions, check) for positions in batches)
    with closing(_finished(run, common, jobs, report, processes)) as finished:
        for done in finished:
            found.add(done)
            report()
    progress(0.85, "Writing the results")
    if found.inputs and common.options:
        positions = {name: at for at, name in enumerate(ids if found.notices else ())}
        notices += sorted(found.notices, key=lambda said: positions[said.values["outlet"]])
        run = found.told(replace(run, notices=notices), Flows(found.inputs, [], common.options))
    with results_folder(run, *folder) as (draft, names):
        document = join_parts(run, found.parts, draft)
        clips = chain.from_iterable(map(codec.loads, found.parts.read("clips")))
        with flushing(draft):
            write_index(run, document, clips, draft, stage(progress, 0.95, 1.0))
    excerpt = Excerpt(len(ids), lambda: starmap(Standing, found.parts.each("standings")), whole)
    return replace(run, outlets=found.shown(), files=names, excerpt=excerpt, spooled=None)


def _with_whole_paths(inputs: FlowInputs) -> FlowInputs:
    """A cluster's workers have folders of their own, and open the grids of rainfall as they go."""
    if not (inputs.rainfall and (grids := inputs.rainfall.grids)):
        return inputs
    datasets = {
        key: [name if name.startswith("/") else Path(name).resolve().as_posix() for name in names]
        for key, names in grids.datasets.items()
    }
    return replace(inputs, rainfall=replace(inputs.rainfall, grids=RainfallGrids(datasets)))


def _batch(run: Run, positions: Sequence[int], check: Check) -> Batch:
    if not (spooled := run.spooled):
        return Batch(positions, [run.outlets[at] for at in positions], [None] * len(positions))
    measured, streams = zip(*map(spooled.load, positions), strict=True)
    return Batch(positions, check(replace(run, outlets=list(measured))).outlets, list(streams))


def _finished(
    run: Run,
    common: Common,
    batches: Iterator[Batch],
    on_wait: Callable[[], None],
    processes: Processes | None,
) -> Generator[Finished, None, None]:
    study = run.study
    if not (run.spooled and (study.workers or study.scheduler)):
        work = partial(finish_batch, common)
        if processes:
            processes.start(_process_count(len(run.outlets)))
        yield from processes.map(work, batches, on_wait) if processes else map(work, batches)
        return
    from peakshed.delineation.tiling.dask import on_dask

    gaged: list[Batch] = []  # their files are named from this process's own folder

    def sent() -> Iterator[tuple[int, Batch]]:
        for batch in batches:
            names = (name for outlet in batch.outlets for name in links_of(outlet).own_ids)
            if common.inputs and common.inputs.gages.has_rows(names):
                gaged.append(batch)
            else:
                yield batch.positions[0], batch

    for _, done in on_dask(finish_batch, common, sent(), study.workers, study.scheduler, on_wait):
        yield done
    yield from (finish_batch(common, batch) for batch in gaged)


class _Found:
    """What is kept of the batches that have come."""

    def __init__(self, total: int, inputs: FlowInputs | None) -> None:
        self.count, self.parts, self.inputs = 0, Parts(total), inputs and unused_copy(inputs)
        self.notices: list[Message] = []
        self._unused: list[set[Any]] = [set() for _ in (inputs.sheets if inputs else ())]
        self._shown: dict[str, list[int]] = {}
        self._outlets: dict[int, Outlet] = {}

    def add(self, done: Finished) -> None:
        self.count += done.count
        self.notices += done.notices
        for position, part in done.parts.items():
            self.parts.put(position, part)
        for unused, more in zip(self._unused, done.unused, strict=True):
            unused |= more
        if self.inputs:
            self.inputs.gages.notes += done.gage_notes
            self.inputs.gages.files += done.gage_files
        for table, positions in done.shown.items():
            self._shown[table] = sorted(self._shown.get(table, []) + positions)[:MOST_SHOWN]
        outlets = self._outlets | done.outlets
        self._outlets = {at: outlets[at] for positions in self._shown.values() for at in positions}

    def told(self, run: Run, flows: Flows) -> Run:
        remarks = Remarks(flows)
        for ids, kinds, numbers in map(codec.loads, self.parts.read("facts")):
            for name, number in zip(ids, numbers, strict=True):
                remarks.add(name, kinds[number])
        sheets = zip(flows.inputs.sheets, self._unused, strict=True)
        return remarks.told(
            run, [said for sheet, rows in sheets for said in sheet.notices_of(rows)]
        )

    def shown(self) -> list[Outlet]:
        return [self._outlets[at] for at in sorted(self._outlets)]
