"""Writing the report's files, in a run or again from stored results.

The sections and formats are imported only when one is written.
"""

import os
import re
import zipfile
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from operator import itemgetter
from pathlib import Path
from typing import Any, cast

import numpy as np

from peakshed.errors import InputError, suggestion
from peakshed.model import document as stored
from peakshed.model.document import Document, OutletEntry, Peak, ReportSettings
from peakshed.model.extents import RUN_MOST
from peakshed.model.run import Run
from peakshed.progress import Progress, silent
from peakshed.readers.files import existing
from peakshed.readers.study import build_study
from peakshed.report.quantities import method_title
from peakshed.report.results import FILES, MAP_CLIPS, OutletResults, StudyResults, reading
from peakshed.writers.document import Keep
from peakshed.writers.folder import amend_folder, read_index

COMMANDS = ("run", "delineate", "peaks")
HTML, PDF, WORKBOOK, PAGES = "report.html", "report.pdf", "report.xlsx", "report_pages"
_ONE_FILE_MOST = 50
_MENU = {"cover": "Cover", "summary": "Summary", "record": "Inputs and settings"}
_CHANGEABLE = tuple(ReportSettings.__annotations__)
_INDEXED_KEYS = ("outlet_id", "status", "warnings", "warning_ids", "design", "scenarios")
_INDEXED_VALUES = (
    *("area_ac", "flow_length_ft", "slope_10_85_ft_mi", "curve_number", "runoff_c"),
    *("impervious_pct", "design_return_period_yr", "road", "station", "station_ft"),
)
_INDEXED_OF_PEAKS = (
    *("scenario", "method", "equation", "return_period_yr"),
    *("peak_cfs", "in_range", "recommended", "procedure"),
)


def report_files(run: Run) -> list[str]:
    """The files of a run's report that are known before its outlets are."""
    is_summary = run.study.detail == "summary" and run.has_flows
    is_wanted = run.study.report and run.command in COMMANDS and not is_summary
    return [HTML, PDF, WORKBOOK] if is_wanted else []


def needed_by_report(run: Run) -> Keep | None:
    """The giver of what a run's report reads of an entry. A large study's is only an index."""
    if not report_files(run):
        return None
    return _indexed if run.outlet_count > RUN_MOST else lambda outlet: outlet


def _indexed(outlet: OutletEntry) -> OutletEntry:
    if outlet["scenarios"]:
        return outlet
    entry: dict[str, Any] = dict(outlet)
    peaks = (peak for peak in entry["peaks"] if peak["recommended"])
    named = itemgetter("method", "equation")
    chosen, values = set(map(named, peaks)), entry["values"]
    kept = {name: entry[name] for name in _INDEXED_KEYS}
    kept["values"] = {name: values[name] for name in _INDEXED_VALUES if name in values}
    kept["peaks"] = [
        {name: peak[name] for name in _INDEXED_OF_PEAKS}
        for peak in entry["peaks"]
        if named(peak) in chosen
    ]
    return cast(OutletEntry, kept)


def write_index(
    run: Run,
    document: Document,
    clips: Iterable[Mapping[str, Any]],
    draft: Path,
    progress: Progress,
) -> None:
    """Write a large study's report, if it has one. `clips` gives each outlet's in turn."""
    if not report_files(run):
        return
    overviews: dict[str, Any] = {}
    with zipfile.ZipFile(draft / MAP_CLIPS, "w", zipfile.ZIP_DEFLATED) as archive:

        def store(arrays: Mapping[str, Any]) -> None:
            for name, array in arrays.items():
                with archive.open(f"{name}.npy", "w", force_zip64=True) as file:
                    np.lib.format.write_array(file, np.asanyarray(array))

        count = 0
        for index, own in enumerate(clips):
            store(named := {f"{index}_{name}": clip for name, clip in own.items()})
            if "overview" in own and (count := count + 1) <= 2:  # only a lone one is drawn
                overviews |= named
        results = StudyResults(document, draft)
        results.map_clips = overviews, frozenset(overviews)
        store(write_sections(results, results.outlets, draft, progress, index_only=True))
        is_empty = not archive.filelist
    if is_empty:
        (draft / MAP_CLIPS).unlink()


def write_report_files(
    run: Run, document: Document, draft: Path, progress: Progress = silent
) -> None:
    """Write a run's report, if it has one, into the `draft` that holds its other results."""
    if not report_files(run):
        return
    if len(run.outlets) > RUN_MOST:
        write_index(run, document, (one.map_clips for one in run.outlets), draft, progress)
        return
    map_clips = {
        f"{index}_{name}": clip
        for index, outlet in enumerate(run.outlets)
        for name, clip in outlet.map_clips.items()
    }
    results = StudyResults(document, draft)
    results.map_clips = map_clips, frozenset(map_clips)
    made = write_sections(results, results.outlets, draft, progress)
    if map_clips := map_clips | made:
        np.savez_compressed(draft / MAP_CLIPS, **map_clips)


def write_sections(
    results: StudyResults,
    outlets: Sequence[OutletResults],
    folder: Path,
    progress: Progress,
    index_only: bool = False,
) -> dict[str, Any]:
    """Write the report of some outlets in every format, or only its index in HTML.

    Gives the clips of any base map that were read, for maps.npz.
    """
    from peakshed.report.contents import Contents
    from peakshed.report.render.html import Pages
    from peakshed.report.sections.summary import page_margins

    contents, margins = Contents(results, outlets, index_only), page_margins(results)
    paged = [] if index_only else outlets
    apart = {o.anchor: f"{PAGES}/{_page_name(o)}" for o in paged if len(paged) > _ONE_FILE_MOST}
    places = {outlet.id: at for at, outlet in enumerate(paged)}
    pages, others = Pages(margins, apart), list[Any]()
    if not index_only:
        from peakshed.report.render.pdf import Pdf
        from peakshed.report.render.workbook import Workbook

        others += [Pdf(folder / PDF, margins), Workbook(folder / WORKBOOK, margins)]
    body, menu, own = [], [], defaultdict[str, list[str]](list)
    for section in contents.sections(progress):
        for other in others:
            other.add(section)
        if apart and section.outlet is not None:
            own[section.outlet].append(pages.section(section))
            at = places[section.outlet]
            (folder / PAGES).mkdir(exist_ok=True)
            pages.write(
                folder / apart[paged[at].anchor], own[section.outlet], _page_menu(paged, at)
            )
            if not results.settings["appendix"]:
                own.clear()
        else:
            body.append(pages.section(section))
            menu.append((f"#{section.anchor}", _MENU.get(section.anchor, section.title)))
    with ThreadPoolExecutor(1) as pool:  # Typst leaves the GIL to the other two formats
        typeset = [pool.submit(pdf.close) for pdf in others[:1]]
        pages.write(folder / HTML, body, menu)
        for workbook in others[1:]:
            workbook.close()
        for done in typeset:
            done.result()
    return contents.base_clips


def _page_menu(outlets: Sequence[OutletResults], at: int) -> list[tuple[str, str]]:
    menu = [(f"../{HTML}#summary", "All outlets"), (f"../{HTML}#record", "Inputs and settings")]
    near = {"Previous": outlets[at - 1 : at], "Next": outlets[at + 1 : at + 2]}
    return menu + [(_page_name(o), f"{word}: {o.id}") for word, some in near.items() for o in some]


def _page_name(outlet: OutletResults) -> str:
    """The file of an outlet's own page. Its number separates ids that a file system would not."""
    stem = f"{outlet.index + 1}-{re.sub('[^A-Za-z0-9]+', '-', outlet.id)[:40]}"
    return stem.strip("-") + ".html"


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
        **settings: `title`, `project`, `location`, `designer`, `checker`, `date`, `units`,
            `base_map` and `appendix`, in place of the run's.

    Raises:
        InputError: The results cannot be read, are only a summary, or have no such outlet.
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
    checked = build_study(None, given).model_dump(include=set(given))
    if "base_map" in checked:
        checked["base_map"] = str(existing(Path(checked["base_map"]), "base_map").resolve())
    if not (path := folder / "results.json").is_file():
        raise InputError(
            f"{folder}: has no results.json. Give the folder that a run wrote (--out)."
        )

    def write(draft: Path) -> None:
        with reading(path, LookupError, TypeError, AttributeError):
            document = _read_document(path)
            changed = {**document["settings"], **checked}
            results = StudyResults(document, folder, cast(ReportSettings, changed))
            results.has_new_base_map = "base_map" in checked
        write_sections(results, _chosen(results, outlets), draft, progress or silent)

    target = Path(out) if out is not None else folder
    amend_folder(target, write, (HTML, PDF, WORKBOOK, PAGES))
    return target / HTML


def _read_document(path: Path) -> Document:
    document = read_index(path, stored.FORMAT)
    if document["format_version"] > stored.FORMAT_VERSION:
        raise InputError(f"{path}: was written by a newer Peakshed. Upgrade to read it.")
    if document["command"] not in COMMANDS:
        raise InputError(
            f"{path}: holds no basins to report. Give the results of run, delineate or peaks."
        )
    if document.get("settings", {}).get("detail") == "summary":
        raise InputError(
            f"{path.parent}: holds only a summary, which has no working to report. Run the study "
            "again with detail (--detail) set to full, for all its outlets or those that you need."
        )
    for name in FILES:
        if name in document["files"] and not (file := path.with_name(name)).is_file():
            raise InputError(f"{file}: is missing. Put it back, or run the study again.")
    return _upgraded(document)


def _upgraded(document: dict[str, Any]) -> Document:
    """Fill in the keys that a file omits when they are empty, or that an earlier release lacked."""
    # Before it was a setting, a report had the working of every method, and its successor keeps it.
    document["settings"] = dict.fromkeys(_CHANGEABLE) | {"appendix": True} | document["settings"]
    procedures = document.setdefault("procedures", [])
    for outlet in document["outlets"]:
        for name in stored.OMITTED_IF_EMPTY:
            outlet.setdefault(name, {} if name == "scenarios" else [])
        outlet["skipped"] = [{"title": "", "reason_id": None} | skip for skip in outlet["skipped"]]
        for case in (outlet, *outlet["scenarios"].values()):
            case.setdefault("warning_ids", [])
        for peak in outlet["peaks"]:
            peak.setdefault("note_ids", [])
        segments = (s for item in (outlet, *outlet["peaks"]) for s in item["tc_segments"] or [])
        for item in (*outlet["peaks"], *segments):
            if "procedure" not in item:
                item["procedure"] = len(procedures)
                procedures.append(_first_procedure(item) if "method" in item else {})
    blank = {"title": "", "limits": {}, "bounds": {}, "steps": []}
    document["procedures"] = [blank | procedure for procedure in procedures]
    return cast(Document, {"software": {}, "notice_ids": [], "messages": []} | document)


def _first_procedure(peak: Peak) -> dict[str, object]:
    """The title and steps of an estimate that was stored with only its formula."""
    sign = "=" if "×" in peak["formula"] else "#"
    step = f"peak_cfs {sign} {peak['formula'].replace('×', '*')}"
    return {"title": method_title(peak["method"], peak["equation"]), "steps": [step]}


def _chosen(results: StudyResults, outlets: Sequence[str] | str | None) -> list[OutletResults]:
    """The outlets with these ids. A text that is not itself an id may be several, with commas."""
    if outlets is None:
        return results.outlets
    known = {outlet.id for outlet in results.outlets}
    entries = map(str, [outlets] if isinstance(outlets, str) else outlets)
    wanted = {name.strip() for e in entries for name in ([e] if e in known else e.split(","))}
    if unknown := sorted(wanted - known):
        hint = suggestion(unknown[0], known) or " Its basins.csv lists the ids."
        raise InputError(f"{results.folder}: has no outlet {unknown[0]!r}.{hint}")
    if not wanted:
        raise InputError("outlets is empty. Give some ids, or leave it out for all of them.")
    return [outlet for outlet in results.outlets if outlet.id in wanted]
