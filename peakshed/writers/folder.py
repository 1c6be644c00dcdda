"""A study's results folder. Its results.json lists our files, and no other is ever replaced."""

import hashlib
import json
import re
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, suppress
from itertools import chain
from pathlib import Path
from typing import Any

from peakshed.errors import OutputError
from peakshed.model.columns import in_units
from peakshed.model.document import FORMAT, Document
from peakshed.model.run import Run
from peakshed.writers import formats, tables
from peakshed.writers.atomic import drafting, is_inside, refuse_losses, settle, unwritable
from peakshed.writers.document import Keep, build_document, finish_document, start_document
from peakshed.writers.export import models
from peakshed.writers.hms import hms_basin, hms_tables
from peakshed.writers.layer_edits import layer_checksums, refuse_edited_layers
from peakshed.writers.swmm import swmm_input

_INDEX = "results.json"
_REPORT_INDEX, _REPORT_FORMAT = "report.json", "peakshed-report"  # for a report kept apart
_MAPS = "results.gpkg"
_ALWAYS = {
    "run": [_INDEX, "messages.csv", "basins.csv", "peaks.csv", _MAPS],
    "delineate": [_INDEX, "messages.csv", "basins.csv", _MAPS],
    "peaks": [_INDEX, "messages.csv", "basins.csv", "peaks.csv"],
    "streams": [_INDEX, "messages.csv", _MAPS],
    "trace": [_INDEX, "messages.csv", _MAPS],
}
# Left beside a GeoPackage that is open elsewhere, and SQLite would apply them to the new one.
_JOURNALS = [f"{_MAPS}-wal", f"{_MAPS}-shm"]
_EVEN_IF_EMPTY = ("basins", "outlets", "flow_paths", "streams", "overlay")
_LONGEST_LIST = 2**22
# What people type into. A GeoPackage is compared by its layers instead.
_EDITABLE = (".csv", ".xlsx", ".inp")

Stamp = tuple[int, ...]
"""Identifies one version of a results.json. It is empty where there is none."""


def write_results(run: Run, draft: Path, keep: Keep) -> Document:
    """Write all but the report. Gives the document, with what `keep` leaves of each outlet."""
    document = start_document(run, draft / _INDEX, keep)
    for name in ("basins", "peaks", "messages"):
        if f"{name}.csv" in _ALWAYS[run.command]:
            formats.write_parts(tables.table_in_parts(run, name), draft / f"{name}.csv")
    for name in tables.LAYERS if _MAPS in _ALWAYS[run.command] else ():
        table = tables.result_table(run, name)
        if table.rows or name in _EVEN_IF_EMPTY or (name == "peaks" and run.has_flows):
            formats.write_layer(table, run.crs, draft / _MAPS, name)
    if run.has_flows:
        _write_hydrographs(run, draft / "hydrographs.csv")
        for name in ("changes", "routing", "calibration", "stage_storage"):
            if (table := tables.result_table(run, name)).rows:
                formats.write_table(table, draft / f"{name}.csv")
        if run.networks:
            _write_models(run, draft / "models")
    return document


def check_folder(run: Run, out: Path, others: list[str]) -> Stamp:
    """Refuse, before the work is done, a folder where writing would lose something."""
    try:
        settle(out)
        stamp, names = _stamp(out), _ALWAYS[run.command] + others
        refuse_losses(out, names, listed_files(out / _INDEX, FORMAT), _inputs(run))
        refuse_edited(out / _INDEX, FORMAT)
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
        earlier = listed_files(out / _INDEX, FORMAT)
        if earlier and seen not in (None, _stamp(out)) and not _same_study(out, run):
            raise OutputError(
                f"{out}: another run wrote its results there while this one was working, and they "
                "are kept. Choose another folder, or run this again to replace them."
            )
        names: list[str] = []
        yield draft.folder, names
        names += draft.names()
        layers = layer_checksums(draft.folder / _MAPS)
        finish_document(draft.folder / _INDEX, names, checksums(draft.folder), layers)
        refuse_edited(out / _INDEX, FORMAT)
        draft.publish(_INDEX, earlier + _JOURNALS, _inputs(run))


def amend_folder(out: Path, write: Callable[[Path], None], replaces: Collection[str]) -> list[str]:
    """Add a report to a folder. `write` fills a draft, while `out` is kept from changing.

    `replaces` names the files and subfolders of an earlier report. Gives the new files' names.
    """
    with drafting(out) as draft:
        name, index = _INDEX, read_index(out / _INDEX, FORMAT)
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
    if names is None and _MAPS in listed.get("files", ()):
        written = listed.get("layer_sha256")
        refuse_edited_layers(index.with_name(_MAPS), written, index.stat().st_mtime)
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
    theirs = read_index(out / _INDEX, FORMAT)
    ours = json.loads(formats.to_json(build_document(run)))
    return all(theirs.get(key) == ours[key] for key in ("command", "settings", "inputs"))


def _stamp(out: Path) -> Stamp:
    with suppress(FileNotFoundError, NotADirectoryError):
        stat = (out / _INDEX).stat()
        return stat.st_ino, stat.st_size, stat.st_mtime_ns
    return ()


def _inputs(run: Run) -> list[Path]:
    return [Path(item["path"]) for item in run.inputs if item["path"]]


def _write_hydrographs(run: Run, path: Path) -> None:
    """Write hydrographs.csv. It can have millions of rows, so each one's keys are quoted once."""
    found = tables.each_hydrograph(run)
    if (first := next(found, None)) is None:
        return
    flow_name, factor = in_units("flow_cfs", run.study.units)
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write(",".join([*tables.HYDROGRAPH_KEYS, "time_min", flow_name]) + "\r\n")
        for key, times, flows in chain([first], found):
            start = ",".join(formats.csv_cell(*item) for item in key.items())
            points = zip(times.tolist(), (flows * factor).tolist(), strict=True)
            file.write("".join([f"{start},{time:.7g},{flow:.7g}\r\n" for time, flow in points]))


def _write_models(run: Run, folder: Path) -> None:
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
