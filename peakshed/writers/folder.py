"""Writing a results folder: all of it or none, and never over a file that is not ours."""

import json
import tempfile
from contextlib import suppress
from pathlib import Path

from peakshed.errors import OutputError
from peakshed.record import Record
from peakshed.writers.document import FORMAT
from peakshed.writers.formats import write_csv, write_geopackage, write_json

_INDEX = "results.json"
_FILES = {
    "run": [_INDEX, "basins.csv", "peaks.csv", "results.gpkg"],
    "delineate": [_INDEX, "basins.csv", "results.gpkg"],
    "peaks": [_INDEX, "basins.csv", "peaks.csv"],
}
# Left beside a GeoPackage that is open elsewhere, and SQLite would apply them to the new one.
_JOURNALS = ["results.gpkg-wal", "results.gpkg-shm"]


def result_files(record: Record) -> list[str]:
    return _FILES[record.command]


def check_folder(record: Record, out: Path) -> list[str]:
    """Refuse a folder where writing would lose something. Gives the earlier results' files."""
    try:
        if out.exists() and not out.is_dir():
            raise OutputError(f"{out}: is a file. Give a folder for the results.")
        earlier = _earlier_files(out)
        present = [name for name in {*earlier, *result_files(record)} if (out / name).exists()]
        inputs = [Path(item["path"]) for item in record.inputs if item["path"]]
        for name in sorted(present):
            if any(source.exists() and source.samefile(out / name) for source in inputs):
                raise OutputError(
                    f"{out / name}: is an input, and the results would replace it. "
                    "Write them to another folder."
                )
            if name not in earlier:
                raise OutputError(
                    f"{out / name}: is not from an earlier Peakshed run, and the results would "
                    "replace it. Move it, or write them to another folder."
                )
    except OSError as error:
        raise _unwritable(out, error) from None
    return present


def write_folder(record: Record, out: Path) -> None:
    """Files of an earlier run that this one does not make are removed, since they would mislead."""
    earlier, names, is_new = check_folder(record, out), result_files(record), not out.exists()
    try:
        out.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".peakshed-", dir=out) as scratch:
            draft = Path(scratch)
            write_json(record, draft / _INDEX, names)
            for name in names[1:]:
                (write_csv if name.endswith(".csv") else write_geopackage)(record, draft / name)
            # The index leaves last and arrives first, so whatever a crash leaves is known as ours.
            old = sorted(earlier + _JOURNALS, key=lambda name: name == _INDEX)
            moves = [(out / name, draft / f"old-{name}") for name in old if (out / name).exists()]
            _move_all(moves + [(draft / name, out / name) for name in names])
    except OSError as error:
        if is_new:
            with suppress(OSError):
                out.rmdir()
        raise _unwritable(out, error) from None


def _move_all(moves: list[tuple[Path, Path]]) -> None:
    done = []
    try:
        for source, target in moves:
            source.replace(target)
            done.append((source, target))
    except BaseException:
        for source, target in reversed(done):
            target.replace(source)
        raise


def _earlier_files(out: Path) -> list[str]:
    with suppress(OSError, ValueError, KeyError, TypeError):
        index = json.loads((out / _INDEX).read_bytes())
        if index["format"] == FORMAT:
            return [name for name in _FILES["run"] if name in index["files"]]
    return []


def _unwritable(out: Path, error: OSError) -> OutputError:
    return OutputError(
        f"{out}: the results cannot be written ({error.strerror or error}). Close any of them that "
        "are open, free some space, or choose another folder."
    )
