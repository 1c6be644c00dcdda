"""What a worker does with one batch: its flows, and its parts of the result files."""

import copy
import io
import pickle  # nosec B403
import threading
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import groupby, islice
from pathlib import Path
from typing import Any, NamedTuple, NoReturn

from hydrology_core.methods.design_storm import Options
from hydrology_core.model.calculation import METHODS, Method, MethodSpec
from peakshed.flows.changes import has_changes
from peakshed.flows.peaks import Flows
from peakshed.flows.remarks import facts_of
from peakshed.flows.stage import compute
from peakshed.model.messages import Message, Wording
from peakshed.model.outlet import Outlet
from peakshed.model.run import MOST_SHOWN, Run, Streams, joined_streams, standing_of
from peakshed.progress import silent
from peakshed.readers.inputs import FlowInputs
from peakshed.writers.document import Keep
from peakshed.writers.parts import Part, render_parts

_opened = threading.local()  # since an open raster is of one thread


@dataclass(frozen=True)
class Common:
    """What all of a study's batches share. `with_rows` are the outlets that worksheets name."""

    run: dict[str, Any]
    keep: Keep | None
    inputs: FlowInputs | None = None
    options: Options | None = None
    with_rows: frozenset[str] = frozenset()


class Batch(NamedTuple):
    """Some whole families, with their positions among the study's outlets, in order."""

    positions: Sequence[int]
    outlets: list[Outlet]
    streams: list[Streams | None]


@dataclass
class Finished:
    """A batch's results. Each part is of consecutive outlets, and is under the first's position.

    Attributes:
        shown: By table of the terminal's summary, the positions of the first outlets in it.
        outlets: Those outlets, pickled.
        unused: For each worksheet, the rows that no outlet used.
    """

    count: int
    parts: dict[int, Part] = field(default_factory=dict)
    shown: dict[str, list[int]] = field(default_factory=dict)
    outlets: dict[int, bytes] = field(default_factory=dict)
    notices: list[Message] = field(default_factory=list)
    unused: list[set[tuple[str, str]]] = field(default_factory=list)
    gage_notes: list[Message] = field(default_factory=list)
    gage_files: list[Path] = field(default_factory=list)


def finish_batch(common: bytes, batch: bytes) -> Finished:
    """Take a pickled `Common` and `Batch`. Each thread unpickles the first only once."""
    if getattr(_opened, "source", None) != common:
        _opened.common, _opened.source = pickle.loads(common), common  # nosec B301
    return _finish(_opened.common, pickle.loads(batch))  # nosec B301


def _finish(common: Common, batch: Batch) -> Finished:
    outlets, done, facts = batch.outlets, Finished(len(batch.outlets)), []
    run = Run(outlets=[], notices=[], inputs=[], wording=Wording(), **common.run)
    run = replace(run, wording=Wording(run.study.units))
    if common.inputs and common.options:
        inputs = unused_copy(common.inputs)
        flows = Flows(inputs, outlets, common.options)
        compute(outlets, flows, done.notices, silent)
        by_id = {outlet.id: outlet for outlet in outlets}
        done.unused = [sheet.unused_by(by_id, common.with_rows) for sheet in inputs.sheets]
        done.gage_notes, done.gage_files = inputs.gages.notes, inputs.gages.files
        facts = list(facts_of(outlets, flows))
    spans = list(_consecutive(batch.positions))
    runs = (
        replace(run, outlets=outlets[span], streams=partial(joined_streams, batch.streams[span]))
        for span in spans
    )
    for span, part in zip(spans, render_parts(runs, common.keep), strict=True):
        part["facts"] = pickle.dumps(facts[span])
        part["standings"] = pickle.dumps([standing_of(one, run.wording) for one in outlets[span]])
        done.parts[batch.positions[span.start]] = part
    _pick_shown(dict(zip(batch.positions, outlets, strict=True)), done)
    return done


def unused_copy(inputs: FlowInputs) -> FlowInputs:
    """Copy the inputs that note which of their rows and files are used."""
    subareas, gages = copy.copy(inputs.subareas), copy.copy(inputs.gages)
    subareas.sheet, segments, development, gages.sheet = (s.afresh() for s in inputs.sheets)
    gages.forget()
    return replace(
        inputs, subareas=subareas, segments=segments, development=development, gages=gages
    )


def _consecutive(positions: Sequence[int]) -> Iterator[slice]:
    for _, found in groupby(range(len(positions)), lambda index: positions[index] - index):
        indexes = list(found)
        yield slice(indexes[0], indexes[-1] + 1)


def _pick_shown(outlets: dict[int, Outlet], done: Finished) -> None:
    def has_pond(outlet: Outlet) -> bool:
        return any(case.pond and case.routing for case in (outlet, *outlet.scenarios.values()))

    tables = {
        "basins": (at for at in outlets if at < MOST_SHOWN),
        "changes": (at for at, outlet in outlets.items() if has_changes(outlet)),
        "ponds": (at for at, outlet in outlets.items() if has_pond(outlet)),
    }
    done.shown = {name: list(islice(found, MOST_SHOWN)) for name, found in tables.items()}
    for at in {at for positions in done.shown.values() for at in positions}:
        _FinishedPickler(file := io.BytesIO()).dump(outlets[at])
        done.outlets[at] = file.getvalue()


class _FinishedPickler(pickle.Pickler):
    """Leaves out the functions of each estimate's method, which hold all of its site."""

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, Method) and value.calculate is not _spent:
            return _same, (replace(value, calculate=_spent),)
        if isinstance(value, MethodSpec) and METHODS.get(value.name) is value:
            return _spec, (value.name,)
        if isinstance(value, MethodSpec) and value.build is not _spent:
            return _same, (replace(value, build=_spent),)
        return NotImplemented


def _same(value: object) -> object:
    return value


def _spec(name: str) -> MethodSpec[Any]:
    return METHODS[name]


def _spent(*arguments: object) -> NoReturn:
    raise RuntimeError("this method was used in another process")
