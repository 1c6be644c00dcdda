"""What a worker does with one batch: its flows, and its parts of the result files."""

import copy
import threading
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import groupby, islice
from pathlib import Path
from typing import Any, NamedTuple, NoReturn
from weakref import WeakKeyDictionary

from hydrology_core.methods.design_storm import Options
from hydrology_core.model.calculation import Method
from peakshed.flows.changes import has_changes
from peakshed.flows.peaks import Flows
from peakshed.flows.remarks import Facts, facts_of
from peakshed.flows.stage import compute
from peakshed.model import codec
from peakshed.model.messages import Message, Wording
from peakshed.model.outlet import Outlet
from peakshed.model.run import MOST_SHOWN, Run, Streams, joined_streams, standing_of
from peakshed.progress import silent
from peakshed.readers.inputs import FlowInputs
from peakshed.readers.rainfall.grids import RainfallGrids
from peakshed.writers.document import Keep
from peakshed.writers.parts import Part, plain_json, render_parts

_KINDS_COMPARED = 50


@dataclass(frozen=True, eq=False)
class Common:
    """What all of a study's batches share. `with_rows` are the outlets that worksheets name."""

    run: dict[str, Any]
    keep: Keep | None
    inputs: FlowInputs | None = None
    options: Options | None = None
    with_rows: frozenset[str] = frozenset()


_grids: WeakKeyDictionary[Common, dict[int, RainfallGrids]] = WeakKeyDictionary()  # by thread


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
        outlets: Those outlets.
        unused: For each worksheet, the rows that no outlet used.
    """

    count: int
    parts: dict[int, Part] = field(default_factory=dict)
    shown: dict[str, list[int]] = field(default_factory=dict)
    outlets: dict[int, Outlet] = field(default_factory=dict)
    notices: list[Message] = field(default_factory=list)
    unused: list[set[tuple[str, str]]] = field(default_factory=list)
    gage_notes: list[Message] = field(default_factory=list)
    gage_files: list[Path] = field(default_factory=list)


def finish_batch(common: Common, batch: Batch) -> Finished:
    """Work on copies of the outlets, since in the started process they are those of its list."""
    outlets = [outlet.copy() for outlet in batch.outlets]
    done, facts, sites = Finished(len(outlets)), [], []
    run = Run(outlets=[], notices=[], inputs=[], wording=Wording(), **common.run)
    run = replace(run, wording=Wording(run.study.units))
    if common.inputs and common.options:
        inputs = _with_own_grids(unused_copy(common.inputs), common)
        flows = Flows(inputs, outlets, common.options)
        compute(outlets, flows, done.notices, silent)
        by_id = {outlet.id: outlet for outlet in outlets}
        done.unused = [sheet.unused_by(by_id, common.with_rows) for sheet in inputs.sheets]
        done.gage_notes, done.gage_files = inputs.gages.notes, inputs.gages.files
        facts, sites = list(facts_of(outlets, flows)), list(flows.sites.values())
    spans = list(_consecutive(batch.positions))
    runs = (
        replace(run, outlets=outlets[span], streams=partial(joined_streams, batch.streams[span]))
        for span in spans
    )
    for span, part in zip(spans, render_parts(runs, common.keep), strict=True):
        part["facts"] = _encoded_facts(outlets[span], facts[span])
        part["standings"] = plain_json([standing_of(one, run.wording) for one in outlets[span]])
        done.parts[batch.positions[span.start]] = part
    _pick_shown(dict(zip(batch.positions, outlets, strict=True)), done)
    for site in sites:  # each is in a cycle with its estimates, which would be slow to collect
        vars(site).clear()
    return done


def _encoded_facts(outlets: list[Outlet], facts: list[Facts]) -> bytes:
    """Encode the ids, the different sets of facts, and which of those each outlet has."""
    kinds: list[Facts] = []
    numbers: list[int] = []
    for own in facts:
        recent = max(len(kinds) - _KINDS_COMPARED, 0)
        try:
            numbers.append(kinds.index(own, recent))
        except ValueError:
            numbers.append(len(kinds))
            kinds.append(own)
    ids = [outlet.id for outlet in outlets]
    return codec.dumps((ids, kinds, numbers))


def _with_own_grids(inputs: FlowInputs, common: Common) -> FlowInputs:
    """An open raster is of one thread, and a Dask worker may have several."""
    if not (inputs.rainfall and (grids := inputs.rainfall.grids)):
        return inputs
    opened = _grids.setdefault(common, {})
    own = opened.setdefault(threading.get_ident(), RainfallGrids(grids.datasets))
    return replace(inputs, rainfall=replace(inputs.rainfall, grids=own))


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
        done.outlets[at] = _portable(outlets[at])


def _portable(outlet: Outlet) -> Outlet:
    """Drop the functions of an outlet's methods, which hold all of its site and cannot be sent."""
    methods: dict[int, Method] = {}
    cases = (outlet, *outlet.scenarios.values())
    estimates = [item for case in cases for item in (*case.estimates, case.featured) if item]
    for item, method in [(item, item.method) for item in estimates]:
        if id(method) not in methods:
            spec = replace(method.spec, build=_spent)
            methods[id(method)] = replace(method, spec=spec, calculate=_spent)
        item.method = methods[id(method)]
    return outlet


def _spent(*arguments: object) -> NoReturn:
    raise RuntimeError("this method was used in another process")
