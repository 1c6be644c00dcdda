"""Writing the report's files. The sections and formats are imported only when one is written."""

import re
from collections.abc import Sequence
from operator import itemgetter
from pathlib import Path

import numpy as np

from peakshed.model.document import Document, OutletEntry
from peakshed.model.extents import RUN_MOST
from peakshed.model.run import Run
from peakshed.progress import Progress, silent
from peakshed.report.results import LAYERS, MAP_CLIPS, OutletResults, StudyResults

COMMANDS = ("run", "delineate", "peaks")
HTML, PDF, WORKBOOK, PAGES = "report.html", "report.pdf", "report.xlsx", "report_pages"
_ONE_FILE_MOST = 50


def report_files(run: Run) -> list[str]:
    """The files of a run's report that are known before its outlets are."""
    return [HTML, PDF, WORKBOOK] if run.study.report and run.command in COMMANDS else []


def needed_of(run: Run, outlet: OutletEntry) -> OutletEntry | None:
    """What the run's report reads of an outlet's entry. A large study's is only an index."""
    if not report_files(run):
        return None
    if len(run.outlets) <= RUN_MOST or outlet["scenarios"]:
        return outlet
    named = itemgetter("method", "equation")
    chosen = {named(peak) for peak in outlet["peaks"] if peak["recommended"]}
    return {**outlet, "peaks": [peak for peak in outlet["peaks"] if named(peak) in chosen]}


def write_report_files(
    run: Run, document: Document, draft: Path, progress: Progress = silent
) -> None:
    """Write a run's report, if it has one, into the `draft` that holds its other results."""
    if not report_files(run):
        return
    map_clips = {
        f"{index}_{name}": clip
        for index, outlet in enumerate(run.outlets)
        for name, clip in outlet.map_clips.items()
    }
    if map_clips:
        np.savez_compressed(draft / MAP_CLIPS, **map_clips)
    results = StudyResults(document, draft)
    write_sections(results, results.outlets, draft, progress, len(run.outlets) > RUN_MOST)


def write_sections(
    results: StudyResults,
    outlets: Sequence[OutletResults],
    folder: Path,
    progress: Progress,
    index_only: bool = False,
) -> None:
    """Write the report of some outlets in every format, or only its index in HTML."""
    from peakshed.report.blocks import Section
    from peakshed.report.render.html import Pages
    from peakshed.report.render.pdf import Pdf
    from peakshed.report.render.workbook import Workbook
    from peakshed.report.sections.appendix import appendix
    from peakshed.report.sections.outlets import outlet_section
    from peakshed.report.sections.summary import cover, page_margins, summary

    geography = overview = None
    if (crs := results.document["crs"]) and (layers := results.folder / LAYERS).is_file():
        from peakshed.report.figures.geography import Geography
        from peakshed.report.figures.maps import overview_map

        geography = Geography(layers, crs, results.document["settings"]["units"])
        overview = overview_map(results, geography, outlets)
    margins, paged = page_margins(results), [] if index_only else outlets
    apart = {o.anchor: f"{PAGES}/{_page_name(o)}" for o in paged if len(paged) > _ONE_FILE_MOST}
    pages, others = Pages(margins, apart), list[Pdf | Workbook]()
    if not index_only:
        others += [Pdf(folder / PDF, margins), Workbook(folder / WORKBOOK, margins)]

    def written(section: Section) -> str:
        for other in others:
            other.add(section)
        return pages.section(section)

    front = cover(results, outlets, overview), summary(results, outlets, index_only)
    body = list(map(written, front))
    for done, outlet in enumerate(paged):
        progress(done / len(paged), "Writing the report")
        section = written(outlet_section(outlet, geography))
        if apart:
            (folder / PAGES).mkdir(exist_ok=True)
            pages.write(folder / apart[outlet.anchor], [section], _page_menu(paged, done))
        else:
            body.append(section)
    body.append(written(appendix(results)))
    menu = [("#cover", "Cover"), ("#summary", "Summary")]
    menu += [(f"#{outlet.anchor}", outlet.id) for outlet in paged if not apart]
    pages.write(folder / HTML, body, [*menu, ("#record", "Inputs and settings")])
    for other in others:
        other.close()


def _page_menu(outlets: Sequence[OutletResults], at: int) -> list[tuple[str, str]]:
    menu = [(f"../{HTML}#summary", "All outlets"), (f"../{HTML}#record", "Inputs and settings")]
    near = {"Previous": outlets[at - 1 : at], "Next": outlets[at + 1 : at + 2]}
    return menu + [(_page_name(o), f"{word}: {o.id}") for word, some in near.items() for o in some]


def _page_name(outlet: OutletResults) -> str:
    """The file of an outlet's own page. Its number separates ids that a file system would not."""
    stem = f"{outlet.index + 1}-{re.sub('[^A-Za-z0-9]+', '-', outlet.id)[:40]}"
    return stem.strip("-") + ".html"
