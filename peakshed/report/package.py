"""Putting the sections together, in every format."""

import re
from collections.abc import Sequence
from pathlib import Path

from peakshed.progress import Progress
from peakshed.report.blocks import Margins, Paragraph, Section
from peakshed.report.names import HTML, ONE_FILE_MOST, PAGES, PDF, WORKBOOK
from peakshed.report.render.html import Pages
from peakshed.report.render.pdf import Pdf
from peakshed.report.render.workbook import Workbook
from peakshed.report.results import Place, Stored
from peakshed.report.sections.appendix import closing
from peakshed.report.sections.outlets import outlet_section
from peakshed.report.sections.summary import cover, summary, title_of

_INDEX_ONLY = (
    "This study is large, so the run wrote only this index. For the outlets' pages, the PDF and "
    "the workbook, run peakshed report RESULTS_DIR. For some outlets, add --outlets with their ids."
)


def write_package(
    study: Stored,
    places: Sequence[Place],
    folder: Path,
    progress: Progress,
    index_only: bool = False,
) -> None:
    geography = overview = None
    if study.document["crs"] and (layers := study.folder / "results.gpkg").is_file():
        from peakshed.report.figures.geography import Geography
        from peakshed.report.figures.maps import overview_map

        geography = Geography(layers, study.document["crs"], study.document["settings"]["units"])
        overview = overview_map(study, geography, places)
    margins, paged = _margins(study), [] if index_only else places
    apart = {p.anchor: _page_name(p) for p in paged} if len(places) > ONE_FILE_MOST else {}
    pages = Pages(margins, {anchor: f"{PAGES}/{name}" for anchor, name in apart.items()})
    others: list[Pdf | Workbook] = []
    if not index_only:
        others = [Pdf(folder / PDF, margins), Workbook(folder / WORKBOOK, margins)]

    def written(section: Section) -> str:
        for other in others:
            other.add(section)
        return pages.section(section)

    index = summary(study, places, linked=not index_only)
    index.blocks[:0] = [Paragraph(_INDEX_ONLY, "warning")] * index_only
    body = [written(cover(study, places, overview)), written(index)]
    for done, place in enumerate(paged):
        progress(done / len(paged), "Writing the report")
        section = written(outlet_section(place, geography))
        if apart:
            (folder / PAGES).mkdir(exist_ok=True)
            pages.write(folder / PAGES / apart[place.anchor], [section], _page_menu(paged, done))
        else:
            body.append(section)
    body.append(written(closing(study)))
    menu = [("#cover", "Cover"), ("#summary", "Summary")]
    menu += [(f"#{place.anchor}", place.id) for place in paged if not apart]
    pages.write(folder / HTML, body, [*menu, ("#record", "Inputs and settings")])
    for other in others:
        other.close()


def _page_menu(places: Sequence[Place], at: int) -> list[tuple[str, str]]:
    menu = [(f"../{HTML}#summary", "All outlets"), (f"../{HTML}#record", "Inputs and settings")]
    near = {"Previous": places[at - 1 : at], "Next": places[at + 1 : at + 2]}
    return menu + [(_page_name(p), f"{word}: {p.id}") for word, some in near.items() for p in some]


def _margins(study: Stored) -> Margins:
    settings, title = study.settings, title_of(study)
    project = settings.get("project")
    people = (("By", settings.get("designer")), ("Checked by", settings.get("checker")))
    return Margins(
        f"{project}: {title}" if project and project != title else title,
        "  ·  ".join([*(f"{role} {name}" for role, name in people if name), study.date]),
        f"Peakshed {study.document['peakshed_version']}",
    )


def _page_name(place: Place) -> str:
    """The number keeps apart ids that a file system would not."""
    return f"{place.index + 1}-{re.sub('[^A-Za-z0-9]+', '-', place.id)[:40]}".strip("-") + ".html"
