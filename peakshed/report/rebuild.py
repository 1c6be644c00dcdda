"""Writing the report again, from stored results."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from peakshed.errors import InputError, suggestion
from peakshed.progress import Progress, silent
from peakshed.readers.study import build_study
from peakshed.report.files import COMMANDS
from peakshed.report.names import HTML, MAP_CLIPS, PAGES, PDF, WORKBOOK
from peakshed.report.package import write_package
from peakshed.report.results import Place, Stored, reading
from peakshed.writers.document import FORMAT, FORMAT_VERSION
from peakshed.writers.folder import amend_folder, read_index

_CHANGEABLE = ("title", "project", "location", "designer", "checker", "date", "units")


def write_report(
    results_dir: str | os.PathLike[str],
    outlets: Sequence[str] | str | None = None,
    *,
    out: str | os.PathLike[str] | None = None,
    progress: Progress | None = None,
    **settings: Any,
) -> Path:
    """Write the report of stored results again, and give the path of report.html.

    Nothing is computed, and none of the run's inputs is needed.

    Args:
        results_dir: The folder that a run wrote.
        outlets: The ids of the outlets to report. Without them, all are.
        out: Another folder for the report. Without it, the one in `results_dir` is replaced.
        progress: Called with the fraction done and a message. It may raise to cancel.
        **settings: `title`, `project`, `location`, `designer`, `checker`, `date` and `units`, in
            place of the run's.

    Raises:
        InputError: The results cannot be read, or have no such outlet.
        OutputError: The report cannot be written.
    """
    folder = Path(results_dir)
    folder = folder.parent if folder.name == "results.json" else folder
    given = {name: value for name, value in settings.items() if value is not None}
    if fixed := sorted(given.keys() - _CHANGEABLE):
        raise InputError(
            f"{fixed[0]}: a report cannot change it. It takes {', '.join(_CHANGEABLE)}. "
            "For any other setting, run the study again."
        )
    checked = build_study(None, given)
    if not (folder / "results.json").is_file():
        raise InputError(
            f"{folder}: has no results.json. Give the folder that a run wrote (--out)."
        )

    def write(draft: Path) -> None:
        with reading(folder / "results.json", LookupError, TypeError, AttributeError):
            changes = {name: getattr(checked, name) for name in given}
            study = Stored(folder, _document(folder / "results.json"), changes)
        write_package(study, _chosen(study, outlets), draft, progress or silent)

    target = Path(out) if out is not None else folder
    amend_folder(target, write, (HTML, PDF, WORKBOOK, PAGES))
    return target / HTML


def _document(path: Path) -> dict[str, Any]:
    document = read_index(path, FORMAT)
    if document["format_version"] > FORMAT_VERSION:
        raise InputError(f"{path}: was written by a newer Peakshed. Upgrade to read it.")
    if document["command"] not in COMMANDS:
        raise InputError(
            f"{path}: holds no basins to report. Give the results of run, delineate or peaks."
        )
    for name in ("results.gpkg", "hydrographs.csv", MAP_CLIPS):
        if name in document["files"] and not (file := path.with_name(name)).is_file():
            raise InputError(f"{file}: is missing. Put it back, or run the study again.")
    return document


def _chosen(study: Stored, outlets: Sequence[str] | str | None) -> list[Place]:
    """An entry that is not itself an id may be several, with commas between."""
    if outlets is None:
        return study.places
    known = {place.id for place in study.places}
    entries = map(str, [outlets] if isinstance(outlets, str) else outlets)
    wanted = {name.strip() for e in entries for name in ([e] if e in known else e.split(","))}
    if unknown := sorted(wanted - known):
        hint = suggestion(unknown[0], known) or " Its basins.csv lists the ids."
        raise InputError(f"{study.folder}: has no outlet {unknown[0]!r}.{hint}")
    if not wanted:
        raise InputError("outlets is empty. Give some ids, or leave it out for all of them.")
    return [place for place in study.places if place.id in wanted]
