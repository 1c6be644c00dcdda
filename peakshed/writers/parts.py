"""The result files of a large study, rendered in parts by any process and then joined by one."""

import json
from array import array
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from peakshed.model import codec
from peakshed.model.columns import COLUMNS
from peakshed.model.document import Document
from peakshed.model.outlet import Outlet
from peakshed.model.run import Run
from peakshed.model.spool import Spool
from peakshed.writers import flow_lines, formats, tables
from peakshed.writers.document import Keep
from peakshed.writers.document_parts import join_document, render_entries
from peakshed.writers.folder import INDEX, MAPS, always_written, csv_names, is_layer_kept
from peakshed.writers.table import ResultTable

Part = dict[str, bytes]
"""What some consecutive outlets add to each file. It leaves out those that they add nothing to."""

_OF_THE_STUDY = ("culverts", "roads")
_CELLS_AT_ONCE = 100_000
_ROWS_AT_ONCE = 2_000
_BETWEEN_LINES = b"\xff"  # which UTF-8 never holds


def plain_json(content: object) -> bytes:
    """Encode numbers, texts, lists and dicts so that they read back the same, NaN included."""
    return json.dumps(content, separators=(",", ":"), default=np.generic.item).encode()


class Parts:
    """The parts of a study's files, which wait on disk. They may come in any order."""

    def __init__(self, outlet_count: int) -> None:
        self._spool, self._places = Spool(), array("q", [-1]) * outlet_count
        self._names: set[str] = set()

    def put(self, position: int, part: Part) -> None:
        places = {name: self._spool.put(data) for name, data in part.items()}
        self._places[position] = self._spool.dump(places)
        self._names.update(part)

    def __contains__(self, name: str) -> bool:
        return name in self._names

    def read(self, name: str) -> Iterator[bytes]:
        """Give what each part holds under a name, in the outlets' order."""
        for place in self._places if name in self else ():
            if place >= 0 and name in (places := self._spool.load(place)):
                yield self._spool.get(places[name])

    def load(self, name: str) -> Iterator[Any]:
        return map(json.loads, self.read(name))

    def each(self, name: str) -> Iterator[Any]:
        """Give the items of the JSON lists under a name."""
        return chain.from_iterable(self.load(name))


def render_parts(runs: Iterable[Run], keep: Keep | None) -> Iterator[Part]:
    """Give the part of each run, which holds some consecutive outlets and no notices."""
    for run in runs:
        part = {f"{name}.csv": flow_lines.lines_of(run, name) for name in csv_names(run)}
        part["entries"], part["shared"] = render_entries(run, keep)
        basins = tables.LAYERS["basins"](run)
        further = {name: kind for name, kind in basins.kinds.items() if name not in COLUMNS}
        own = replace(basins, kinds={n: basins.kinds[n] for n in COLUMNS}).in_units(run.study.units)
        rest = [{name: row[name] for name in row.keys() - COLUMNS.keys()} for row in basins.rows]
        part["basins.csv"] = _BETWEEN_LINES.join(formats.csv_lines(own))
        part["rest"] = plain_json(rest)
        part["further"] = plain_json([*further.items()]) if further else b""
        objects = {"clips": _clips(run, keep)}
        for name in tables.LAYERS if MAPS in always_written(run) else ():
            if name == "missing_culverts":
                found = (one for one in run.outlets if one.missing_culverts)
                objects[name] = [(one.id, one.missing_culverts) for one in found]
            elif name not in _OF_THE_STUDY:
                part[name] = _encoded(
                    basins if name == "basins" else tables.LAYERS[name](run), name
                )
        part |= {name: codec.dumps(value) for name, value in objects.items() if value}
        yield {name: data for name, data in part.items() if data}


def _encoded(table: ResultTable, name: str) -> bytes:
    """Encode a layer's rows and shapes. Any of a basin's values may yet prove to be a column."""
    import shapely  # `peaks` imports no GIS

    rows, shapes = table.rows, table.shapes
    if name != "basins":
        rows = [{key: row[key] for key in table.kinds if key in row} for row in rows]
    if shapes is not None:
        shapes = shapely.to_wkb(np.array(shapes, dtype=object), hex=True).tolist()
    return plain_json([rows, shapes]) if rows else b""


def _clips(run: Run, keep: Keep | None) -> list[Any]:
    return [outlet.map_clips for outlet in run.outlets] if keep and run.crs else []


def join_parts(run: Run, parts: Parts, draft: Path) -> Document:
    """Write what `write_results` would. Gives the document, with what was kept of each outlet."""
    run, further = replace(run, outlets=[]), dict[str, str]()
    entries = zip(parts.read("entries"), parts.read("shared"), strict=True)
    document = join_document(run, entries, draft / INDEX)
    for name, kind in parts.each("further"):
        further.setdefault(name, kind)
    _join_basins(run, parts, further, draft / "basins.csv")
    for name in csv_names(run):
        lines = chain([flow_lines.lines_of(run, name)], parts.read(f"{name}.csv"))
        flow_lines.write_lines(run, name, lines, draft, f"{name}.csv" in always_written(run))
    for name in tables.LAYERS if MAPS in always_written(run) else ():
        for index, table in enumerate(_layer(run, name, parts, further)):
            if table.rows or (not index and is_layer_kept(run, name)):
                table = table.in_units(run.study.units)
                formats.write_layer(table, run.crs, draft / MAPS, name, append=bool(index))
    return document


def _join_basins(run: Run, parts: Parts, further: dict[str, str], path: Path) -> None:
    """The engineer's further columns are known only now, so their cells are added to each line."""
    units, own = run.study.units, tables.LAYERS["basins"](run)
    with path.open("wb") as file:
        file.write(formats.csv_heading(ResultTable({**own.kinds, **further}, []).in_units(units)))
        for joined, rest in zip(parts.read("basins.csv"), parts.read("rest"), strict=True):
            lines = joined.split(_BETWEEN_LINES)
            if further:
                more = formats.csv_lines(ResultTable(further, json.loads(rest)).in_units(units))
                lines = list(map(b",".join, zip(lines, more, strict=True)))
            file.write(formats.ended(lines))


def _layer(run: Run, name: str, parts: Parts, further: dict[str, str]) -> Iterator[ResultTable]:
    """Give a layer some rows at a time, in US units."""
    import shapely  # `peaks` imports no GIS

    if name == "missing_culverts":  # one that lies in several basins is listed once
        pairs = chain.from_iterable(map(codec.loads, parts.read(name)))
        outlets = [Outlet(own, missing_culverts=found) for own, found in pairs]
        yield tables.LAYERS[name](replace(run, outlets=outlets))
        return
    table = tables.LAYERS[name](run)
    kinds = {**table.kinds, **further} if name == "basins" else table.kinds
    most = min(_ROWS_AT_ONCE, _CELLS_AT_ONCE // len(kinds))
    rows, shapes = list(table.rows), None if table.shapes is None else list(table.shapes)
    for more_rows, more_shapes in parts.load(name):
        rows += more_rows
        if shapes is not None:
            shapes.extend(shapely.from_wkb(more_shapes))
        if len(rows) >= most:
            yield ResultTable(kinds, rows, shapes, table.shape_type)
            rows, shapes = [], None if shapes is None else []
    yield ResultTable(kinds, rows, shapes, table.shape_type)
