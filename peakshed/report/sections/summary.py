"""The report's first pages: who made it, where, and one table of all the outlets."""

from collections.abc import Sequence
from itertools import chain

from peakshed.model.messages import Message, some_of
from peakshed.model.messages.leading import failed_downloads, lacking_flows
from peakshed.report.blocks import (
    BREAK,
    Block,
    Facts,
    Figure,
    Heading,
    Margins,
    Paragraph,
    Row,
    Section,
    Signatures,
    Span,
    Table,
    Text,
)
from peakshed.report.drawing import WIDTH, text_width
from peakshed.report.quantities import NONE, grouped, years
from peakshed.report.results import OutletResults, StudyResults
from peakshed.report.sections.comparison import warnings
from peakshed.report.sections.scenarios import scenario_summaries

_WARNING_SIZE, _WARNING_LINE = 9.0, 11.0
_READING = (
    "Each line of working is a step of the computation that gave the result, with its numbers put "
    "in. Results have three significant figures, which is more than any method can claim. The "
    "numbers that go in carry more, so that a calculator gives the printed result. A value is "
    "measured (from the DEM or a map), looked up (in a table), computed, assumed (a default, for "
    "want of better), given by the engineer, or overridden (given in place of Peakshed's own, "
    "which follows in brackets). The workbook beside this report lists every value."
)
_SI = (
    "Tables and figures are in SI units. The equations are empirical and published for US units, "
    "so they are worked in those, with each value's SI equivalent beside it."
)
_NO_DESIGN = (
    "No design frequency is set, so the recommended flow is given for each return period. "
    "Give the design return period to name one."
)
_INDEX_ONLY = (
    "This study is large, so the run wrote only this index. For the outlets' pages, the PDF and "
    "the workbook, of all outlets or some, use “Report from stored results” in QGIS, or peakshed "
    "report in a terminal."
)


def page_margins(results: StudyResults) -> Margins:
    """The title, the people and the software, for the head and foot of each page."""
    settings, title, project = results.settings, _title(results), results.settings["project"]
    people = (("By", settings["designer"]), ("Checked by", settings["checker"]))
    return Margins(
        f"{project}: {title}" if project and project != title else title,
        "  ·  ".join([*(f"{role} {name}" for role, name in people if name), _date(results)]),
        f"Peakshed {results.document['peakshed_version']}",
    )


def cover(
    results: StudyResults,
    outlets: Sequence[OutletResults],
    warned: Sequence[str],
    overview: Figure | None,
) -> Section:
    """The first page, with the project's facts, its map and room to sign and seal."""
    settings, total = results.settings, len(results.outlets)
    count = f"{total:,}" if len(outlets) == total else f"{len(outlets):,} of the study's {total:,}"
    failed = sum(outlet.failed for outlet in outlets)
    facts = [
        ("Project", settings["project"] or NONE),
        ("Location", settings["location"] or NONE),
        ("Date", _date(results)),
        ("Drainage manual", results.document["profile"]["title"]),
        ("Outlets", count + f" ({failed:,} failed)" * bool(failed)),
        ("Units", "SI" if results.units.system == "si" else "US customary"),
    ]
    roles = (("Designed by", settings["designer"]), ("Checked by", settings["checker"]))
    lines = [Row([[Span(role, "quiet")], name or "", "", ""], "blank") for role, name in roles]
    blocks: list[Block] = [*(Paragraph(text, "warning") for text in warned), Facts(facts, 3)]
    blocks += [overview] if overview else []
    signed = Table("", ["Role", "Name", "Signature", "Date"], "lwww", lines)
    blocks.append(Signatures(signed, "Professional engineer's seal"))
    kind = "Hydrologic calculations" if results.periods else "Drainage basin measurements"
    return Section("cover", kind, _title(results), blocks)


def cover_warnings(results: StudyResults, outlets: Sequence[OutletResults]) -> list[str]:
    """What must be mended before the report is signed."""
    notices = results.messages(results.document["notices"], results.document["notice_ids"])
    lacks = []
    for said in lacking_flows(said for outlet in outlets for said in outlet.warnings):
        ids = [outlet.id for outlet in outlets if said in outlet.warnings]
        lacks.append(Message("at_outlets", outlets=some_of(ids), message=said))
    return results.wording.texts([*lacks, *failed_downloads(notices)])


def height_of_warnings(texts: Sequence[str]) -> float:
    """About the points that they take on the cover."""
    return sum(_WARNING_LINE * (2 + text_width(text, _WARNING_SIZE) // WIDTH) for text in texts)


def summary(
    results: StudyResults,
    outlets: Sequence[OutletResults],
    chapters: Sequence[tuple[str, str]],
    index_only: bool,
) -> Section:
    """The table of all the outlets, each linked to its pages unless there is only this index.

    `chapters` holds the anchor and title of each section that is not an outlet's.
    """
    units, periods = results.units, results.periods
    blocks: list[Block] = [Paragraph(_INDEX_ONLY, "warning")] if index_only else []
    by_station = any(not outlet.station_order()[0] for outlet in outlets)
    words = "Outlets are in station order." if by_station else "Outlets are in the order given."
    if periods:
        flows = f"Flows are in {units.unit('peak_cfs')}, for existing conditions"
        words = f"{flows}, by the method adopted for each outlet. {words}"
    blocks.append(Paragraph(words))
    blocks += [_table(results, outlets, some, not index_only) for some in grouped(periods) or [[]]]
    if periods and not any(outlet.design_period for outlet in outlets):
        blocks.append(Paragraph(_NO_DESIGN, "note"))
    if chapters:
        cited = (
            [Span(";  "), Span(t, "", at), Span("\N{NO-BREAK SPACE}"), Span("", "page", at)]
            for at, t in chapters
        )
        blocks.append(Paragraph([Span("Also in this report: ", "bold"), *[*chain(*cited)][1:]]))
    blocks += scenario_summaries(outlets)
    said = results.messages(results.document["notices"], results.document["notice_ids"])
    if notices := [Paragraph(text, "note") for text in results.wording.texts(said)]:
        blocks += [Heading("Notes on the inputs"), *notices]
    if periods:
        blocks += [Heading("Checking this report"), Paragraph(_READING, "note")]
        blocks += [Paragraph(_SI, "note")] * (units.system == "si")
    return Section("summary", "Summary", "Design peak flows" if periods else "Basins", blocks)


def _title(results: StudyResults) -> str:
    return results.settings["title"] or results.settings["project"] or "Drainage study"


def _date(results: StudyResults) -> str:
    return results.settings["date"] or results.document["created"][:10]


def _stacked(upper: str, lower: str) -> Text:
    return [Span(upper), BREAK, Span(lower)]


def _table(
    results: StudyResults, outlets: Sequence[OutletResults], periods: Sequence[float], linked: bool
) -> Table:
    """A row for each outlet's recommended flows, or with no `periods` for its measurements."""
    units, words = results.units, {"area_ac": "Area"}
    if not periods:
        words |= {"flow_length_ft": "", "slope_10_85_ft_mi": "", "curve_number": "CN"}
        words |= {"runoff_c": "C", "impervious_pct": ""}
    names = [name for name in words if any(name in outlet.values for outlet in outlets)]
    stations = any(outlet.values.get("station", outlet.id) != outlet.id for outlet in outlets)
    designed = any(outlet.design_period or outlet.design for outlet in outlets)
    headings: list[Text] = ["Outlet", *["Station"] * stations]
    headings += [units.heading(name, words[name]) for name in names]
    aligns = "l" + "l" * stations + "r" * len(names) + "w" * bool(periods)
    if periods:
        unit = units.unit("peak_cfs")
        design_headings = [_stacked("Design", "storm"), _stacked("Design", f"flow, {unit}")]
        headings += ["Method", *design_headings * designed]
        headings += [_stacked(years(period), unit) for period in periods]

    rows = []
    for outlet in outlets:
        values, link, design = outlet.values, outlet.anchor * linked, outlet.design_period
        page = [Span(" "), Span("", "page", link)] * linked
        cells: list[Text] = [[Span(outlet.id, "bold", link), *page]]
        cells += [str(values.get("station", NONE))] * stations
        cells += [units.number(name, values.get(name)) for name in names]
        lacking = "Failed" if outlet.failed else "None recommended"
        chosen = outlet.design
        by_method = outlet.recommended() or {chosen["title"] if chosen else lacking: {}}
        for index, (method, flows) in enumerate(by_method.items()):
            own: list[Text] = [method] if periods else []
            if periods and designed:
                is_own = chosen and (
                    chosen["title"] == method or not (index or chosen["title"] in by_method)
                )
                flow = chosen["peak_cfs"] if chosen and is_own else None
                own.append(years(design) if design and (is_own or not chosen) else NONE)
                own.append([Span(units.number("peak_cfs", flow), "bold")])
            own += [units.number("peak_cfs", flows.get(period)) for period in periods]
            rows.append(Row(cells + own))
        if not periods or periods[0] == results.periods[0]:
            rows[-1].notes = list(warnings(outlet))
    return Table("Summary", headings, aligns, rows, "Warnings")
