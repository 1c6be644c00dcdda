"""A study's results folder. Its results.json lists our files, and no other is ever replaced."""

import hashlib
import json
import re
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from peakshed.errors import OutputError
from peakshed.model.document import FORMAT, Document
from peakshed.model.run import Run
from peakshed.writers import flow_lines, formats, tables
from peakshed.writers.atomic import (
    drafting,
    flushing,
    is_inside,
    refuse_losses,
    refuse_open,
    settle,
    unwritable,
)
from peakshed.writers.document import Keep, build_document, finish_document, start_document
from peakshed.writers.layer_edits import layer_checksums, refuse_edited_layers
from peakshed.writers.table import ResultTable

INDEX = "results.json"
_REPORT_INDEX, _REPORT_FORMAT = "report.json", "peakshed-report"  # for a report kept apart
MAPS = "results.gpkg"
_ALWAYS = {
    "run": [INDEX, "messages.csv", "basins.csv", "peaks.csv", MAPS],
    "delineate": [INDEX, "messages.csv", "basins.csv", MAPS],
    "peaks": [INDEX, "messages.csv", "basins.csv", "peaks.csv"],
    "streams": [INDEX, "messages.csv", MAPS],
    "trace": [INDEX, "messages.csv", MAPS],
}
# Left beside a GeoPackage that is open elsewhere, and SQLite would apply them to the new one.
_JOURNALS = [f"{MAPS}-wal", f"{MAPS}-shm"]
_EVEN_IF_EMPTY = ("basins", "outlets", "flow_paths", "streams", "overlay")
_OF_FLOWS = ("peaks", "hydrographs", "changes", "routing", "calibration", "stage_storage")
_OUTLETS_AT_ONCE = 25  # since the peaks are too many to hold twice
_LONGEST_LIST = 2**22
# What people type into. A GeoPackage is compared by its layers instead.
_EDITABLE = (".csv", ".xlsx", ".inp")

Stamp = tuple[int, ...]
"""Identifies one version of a results.json. It is empty where there is none."""


def write_results(run: Run, draft: Path, keep: Keep | None) -> Document:
    """Write all but the report. Gives the document, with what `keep` leaves of each outlet."""
    if MAPS not in always_written(run):
        return _write_files(run, draft, keep)
    from peakshed.delineation.beside import Beside  # `peaks` imports no GIS

    with Beside() as beside:
        return _write_files(replace(run, streams=beside.start(run.streams)), draft, keep)


def _write_files(run: Run, draft: Path, keep: Keep | None) -> Document:
    document = start_document(run, draft / INDEX, keep)
    basins = tables.result_table(run, "basins")
    if "basins.csv" in always_written(run):
        formats.write_table(basins, draft / "basins.csv")
    starts = range(0, len(run.outlets), _OUTLETS_AT_ONCE)
    parts = [replace(run, outlets=[])]
    parts += [
        replace(run, outlets=run.outlets[at : at + _OUTLETS_AT_ONCE], notices=[]) for at in starts
    ]
    for name in csv_names(run):
        lines = (flow_lines.lines_of(part, name) for part in parts)
        flow_lines.write_lines(run, name, lines, draft, f"{name}.csv" in always_written(run))
    if MAPS in always_written(run):
        with flushing(draft):
            _write_layers(run, basins, draft / MAPS)
    if run.has_flows and run.networks:
        _write_models(run, draft / "models")
    return document


def _write_layers(run: Run, basins: ResultTable, path: Path) -> None:
    from gis.io.geopackage import add_layer, foreseen_digest, require_whole

    digests, is_mapped = {}, {}
    for name in tables.LAYERS:
        table = basins if name == "basins" else tables.result_table(run, name)
        if table.rows or is_layer_kept(run, name):
            columns, shapes = formats.layer_arrays(table, run.crs)
            add_layer(path, name, columns, shapes, table.shape_type, run.crs, check=False)
            digests[name] = foreseen_digest(columns, shapes, table.shape_type)
            is_mapped[name] = shapes is not None
    require_whole(path, is_mapped)
    layer_checksums(path, digests)


def always_written(run: Run) -> list[str]:
    return _ALWAYS[run.command]


def csv_names(run: Run) -> list[str]:
    """The tables, other than the basins, that a run may write as CSV."""
    return ["messages", *_OF_FLOWS * run.has_flows]


def is_layer_kept(run: Run, name: str) -> bool:
    """Whether a layer is written even if it is empty."""
    return name in _EVEN_IF_EMPTY or (name == "peaks" and run.has_flows)


def check_folder(run: Run, out: Path, others: list[str]) -> Stamp:
    """Refuse, before the work is done, a folder where writing would lose something."""
    try:
        settle(out)
        stamp, names = _stamp(out), _ALWAYS[run.command] + others
        earlier = listed_files(out / INDEX, FORMAT)
        refuse_losses(out, names, earlier, _inputs(run))
        refuse_open(out, earlier)
        refuse_edited(out / INDEX, FORMAT)
        return stamp
    except OSError as error:
        raise unwritable(out, error) from None


@contextmanager
def results_folder(run: Run, out: Path, seen: Stamp | None) -> Iterator[tuple[Path, list[str]]]:
    """A draft folder that then replaces the results in `out`, and a list that gets its files.

    Earlier results that this run does not make are removed, since they would mislead.
    `seen` is from `check_folder`. Different results that were written since then are not replaced.
    """
    with drafting(out) as draft:
        earlier = listed_files(out / INDEX, FORMAT)
        if earlier and seen not in (None, _stamp(out)) and not _same_study(out, run):
            raise OutputError(
                f"{out}: another run wrote its results there while this one was working, and they "
                "are kept. Choose another folder, or run this again to replace them."
            )
        names: list[str] = []
        yield draft.folder, names
        names += draft.names()
        layers = layer_checksums(draft.folder / MAPS)
        finish_document(draft.folder / INDEX, names, checksums(draft.folder), layers)
        refuse_edited(out / INDEX, FORMAT)
        draft.publish(INDEX, earlier + _JOURNALS, _inputs(run))


def amend_folder(out: Path, write: Callable[[Path], None], replaces: Collection[str]) -> list[str]:
    """Add a report to a folder. `write` fills a draft, while `out` is kept from changing.

    `replaces` names the files and subfolders of an earlier report. Gives the new files' names.
    """
    with drafting(out) as draft:
        name, index = INDEX, read_index(out / INDEX, FORMAT)
        if not index:
            name = _REPORT_INDEX
            index = read_index(out / name, _REPORT_FORMAT) or {"format": _REPORT_FORMAT}
        write(draft.folder)
        names, earlier = draft.names(), listed_files(out / name, index["format"])
        going = {file for file in earlier if file == name or file.split("/")[0] in replaces}
        refuse_edited(out / name, index["format"], going)
        sums = _checksums_in(out / name, index["format"])
        index["files"] = sorted({*earlier} - going | {name, *names})
        index["file_sha256"] = {file: sums[file] for file in sums if file not in going}
        index["file_sha256"] |= checksums(draft.folder)
        formats.write_json(index, draft.folder / name)
        draft.publish(name, going)
    return names


def read_index(path: Path, kind: str) -> dict[str, Any]:
    """The content of one of our JSON files. It is empty for any other file, or none."""
    with suppress(OSError, ValueError, KeyError, TypeError, RecursionError):
        index = json.loads(path.read_bytes())
        if index["format"] == kind and isinstance(index["files"], list):
            return index
    return {}


def listed_files(path: Path, kind: str) -> list[str]:
    """The files that an index of this kind lists as ours."""
    return list(filter(is_inside, _file_list(path, kind).get("files", [])))


def checksums(folder: Path) -> dict[str, str]:
    """The SHA-256 of each file that someone might edit, by its name."""
    files = sorted(file for file in folder.rglob("*") if file.suffix in _EDITABLE)
    return {file.relative_to(folder).as_posix(): _sha256(file) for file in files}


def refuse_edited(index: Path, kind: str, names: Collection[str] | None = None) -> None:
    """Refuse to replace a result that someone has changed: any that `index` lists, or `names`."""
    sums, listed = _checksums_in(index, kind), _file_list(index, kind)
    if names is None and MAPS in listed.get("files", ()):
        written = listed.get("layer_sha256")
        refuse_edited_layers(index.with_name(MAPS), written, index.stat().st_mtime)
    for name in filter(is_inside, sums):
        file = index.parent / name
        if (names is None or name in names) and file.is_file() and _sha256(file) != sums[name]:
            raise OutputError(
                f"{file}: was changed after Peakshed wrote it, and the results would replace it. "
                "Rename or delete it, or write them to another folder."
            )


def _checksums_in(index: Path, kind: str) -> dict[str, str]:
    sums = _file_list(index, kind).get("file_sha256")
    return sums if isinstance(sums, dict) else {}


def _sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _file_list(path: Path, kind: str) -> dict[str, Any]:
    """An index's `files` and `file_sha256`, read from its end if they are there.

    Parsing all of an earlier results.json of 2,000 basins doubled the next run's time and memory.
    """
    with suppress(OSError, ValueError, RecursionError), path.open("rb") as file:
        if re.match(rf'{{"format": ?"{kind}"'.encode(), file.read(100)):
            file.seek(max(0, path.stat().st_size - _LONGEST_LIST))
            _, key, rest = file.read().rpartition(b'"files":')
            if isinstance((ending := json.loads(b"{" + key + rest)).get("files"), list):
                return ending
    return read_index(path, kind)


def _same_study(out: Path, run: Run) -> bool:
    theirs = read_index(out / INDEX, FORMAT)
    ours = json.loads(formats.to_json(build_document(run)))
    return all(theirs.get(key) == ours[key] for key in ("command", "settings", "inputs"))


def _stamp(out: Path) -> Stamp:
    with suppress(FileNotFoundError, NotADirectoryError):
        stat = (out / INDEX).stat()
        return stat.st_ino, stat.st_size, stat.st_mtime_ns
    return ()


def _inputs(run: Run) -> list[Path]:
    return [Path(item["path"]) for item in run.inputs if item["path"]]


def _write_models(run: Run, folder: Path) -> None:
    from peakshed.writers.export import models
    from peakshed.writers.hms import hms_basin, hms_tables
    from peakshed.writers.swmm import swmm_input

    study = run.study
    folder.mkdir()
    for stem, model in models(run.networks, study.units).items():
        if "swmm" in (study.export or ()):
            for period in sorted({p for network in model.networks for p in network.durations_min}):
                (folder / f"{stem}_{period:g}yr.inp").write_text(swmm_input(model, period), "ascii")
        if "hms" in (study.export or ()):
            (folder / f"{stem}_model.basin").write_text(hms_basin(model, stem), "ascii")
            if (table := hms_tables(model)).rows:
                formats.write_table(table.in_units(study.units), folder / f"{stem}_tables.csv")
