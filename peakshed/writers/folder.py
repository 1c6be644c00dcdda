"""A study's results folder. Its results.json lists our files, and no other is ever replaced."""

import hashlib
import json
import os
import re
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from peakshed.errors import OutputError
from peakshed.model.run import Run
from peakshed.writers.atomic import drafting, is_inside, refuse_losses, settle, unwritable
from peakshed.writers.document import FORMAT, Entry, about, write_document
from peakshed.writers.files import write_csv, write_geopackage, write_hydrograph_files
from peakshed.writers.formats import to_json, write_json

_INDEX = "results.json"
_REPORT_INDEX, _REPORT_FORMAT = "report.json", "peakshed-report"  # for a report kept apart
_MAPS = "results.gpkg"
_ALWAYS = {
    "run": [_INDEX, "basins.csv", "peaks.csv", _MAPS],
    "delineate": [_INDEX, "basins.csv", _MAPS],
    "peaks": [_INDEX, "basins.csv", "peaks.csv"],
    "streams": [_INDEX, _MAPS],
    "trace": [_INDEX, _MAPS],
}
# Left beside a GeoPackage that is open elsewhere, and SQLite would apply them to the new one.
_JOURNALS = [f"{_MAPS}-wal", f"{_MAPS}-shm"]
_LONGEST_LIST = 2**22
# What people type into. QGIS changes a GeoPackage just by opening it, so that cannot be told.
_EDITABLE = (".csv", ".xlsx", ".inp")

Stamp = tuple[int, ...]
"""Tells one results.json from another. It is empty where there is none."""


def write_results(run: Run, draft: Path, keep: Callable[[Entry], Entry]) -> Entry:
    """Write all but the report. Gives results.json, with what `keep` leaves of each outlet."""
    document = write_document(run, draft / _INDEX, keep)
    for name in _ALWAYS[run.command][1:]:
        (write_geopackage if name == _MAPS else write_csv)(run, draft / name)
    if run.has_flows:
        write_hydrograph_files(run, draft)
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
        if earlier and seen not in (None, _stamp(out)) and not _same_study(out, about(run)):
            raise OutputError(
                f"{out}: another run wrote its results there while this one was working, and they "
                "are kept. Choose another folder, or run this again to replace them."
            )
        names: list[str] = []
        yield draft.folder, names
        names += draft.names()
        _append(draft.folder / _INDEX, {"files": names, "file_sha256": checksums(draft.folder)})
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
        write_json(index, draft.folder / name)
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
    return list(filter(is_inside, _ending(path, kind).get("files", [])))


def checksums(folder: Path) -> dict[str, str]:
    files = sorted(file for file in folder.rglob("*") if file.suffix in _EDITABLE)
    return {file.relative_to(folder).as_posix(): _sha256(file) for file in files}


def refuse_edited(index: Path, kind: str, names: Collection[str] | None = None) -> None:
    """Refuse to replace a result that someone has changed: any that `index` lists, or `names`."""
    sums = _checksums_in(index, kind)
    for name in filter(is_inside, sums):
        file = index.parent / name
        if (names is None or name in names) and file.is_file() and _sha256(file) != sums[name]:
            raise OutputError(
                f"{file}: was changed after Peakshed wrote it, and the results would replace it. "
                "Rename or delete it, or write them to another folder."
            )


def _checksums_in(index: Path, kind: str) -> dict[str, str]:
    sums = _ending(index, kind).get("file_sha256")
    return sums if isinstance(sums, dict) else {}


def _sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _ending(path: Path, kind: str) -> dict[str, Any]:
    """An index from its list of files on. A large one ends with them, and is not parsed whole."""
    with suppress(OSError, ValueError, RecursionError), path.open("rb") as file:
        if re.match(rf'{{"format": ?"{kind}"'.encode(), file.read(100)):
            file.seek(max(0, path.stat().st_size - _LONGEST_LIST))
            _, key, rest = file.read().rpartition(b'"files":')
            if isinstance((ending := json.loads(b"{" + key + rest)).get("files"), list):
                return ending
    return read_index(path, kind)


def _append(path: Path, keys: dict[str, Any]) -> None:
    """The files are known last, and the rest of a large study is not worth writing twice."""
    with path.open("rb+") as file:
        file.seek(-len(b"}\n"), os.SEEK_END)
        file.write(f", {json.dumps(keys)[1:]}\n".encode())


def _same_study(out: Path, content: dict[str, Any]) -> bool:
    index, keys = read_index(out / _INDEX, FORMAT), ("command", "settings", "inputs")
    ours = json.loads(to_json({key: content[key] for key in keys}))
    return all(index.get(key) == ours[key] for key in keys)


def _stamp(out: Path) -> Stamp:
    with suppress(FileNotFoundError, NotADirectoryError):
        stat = (out / _INDEX).stat()
        return stat.st_ino, stat.st_size, stat.st_mtime_ns
    return ()


def _inputs(run: Run) -> list[Path]:
    return [Path(item["path"]) for item in run.inputs if item["path"]]
