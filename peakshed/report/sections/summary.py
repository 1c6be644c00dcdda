"""The report's first pages: who made it, where, and one table of all the outlets."""

from collections.abc import Sequence

from peakshed.report.blocks import (
    BREAK,
    Block,
    Facts,
    Figure,
    Heading,
    Paragraph,
    Row,
    Section,
    Span,
    Table,
    Text,
)
from peakshed.report.quantities import NONE, years
from peakshed.report.results import Place, Stored, grouped
from peakshed.report.sections.scenarios import scenario_summaries
from peakshed.report.wording import warning, with_si

_READING = (
    "Each line of working is a step of the computation that gave the result, with its numbers put "
    "in. Results have three significant figures, which is more than any method can claim. The "
    "numbers that go in carry more, so that a calculator gives the printed result."
)
_SI = (
    "Tables and figures are in SI units. The equations are empirical and published for US units, "
    "so they are worked in those, with each value's SI equivalent beside it."
)
_NO_DESIGN = (
    "No design frequency is set, so the recommended flow is given for each return period. "
    "Set design_return_period_yr, or the road class and facility, to name one."
)


def title_of(study: Stored) -> str:
    return study.settings.get("title") or study.settings.get("project") or "Drainage study"


def cover(study: Stored, places: Sequence[Place], overview: Figure | None) -> Section:
    settings, total = study.settings, len(study.places)
    count = f"{total:,}" if len(places) == total else f"{len(places):,} of the study's {total:,}"
    failed = sum(place.failed for place in places)
    facts = [
        ("Project", settings.get("project") or NONE),
        ("Location", settings.get("location") or NONE),
        ("Date", study.date),
        ("Drainage manual", study.document["profile"]["title"]),
        ("Outlets", count + f" ({failed:,} failed)" * bool(failed)),
        ("Units", "SI" if study.writer.system == "si" else "US customary"),
    ]
    roles = {"Designed by": settings.get("designer"), "Checked by": settings.get("checker")}
    lines = [
        Row([[Span(role, "quiet")], name or "", "", ""], "blank") for role, name in roles.items()
    ]
    blocks: list[Block] = [Facts(facts, 3), *([overview] if overview else [])]
    blocks.append(Table("", ["Role", "Name", "Signature", "Date signed"], "lwww", lines))
    kind = "Hydrologic calculations" if study.periods else "Drainage basin measurements"
    return Section("cover", kind, title_of(study), blocks)


def summary(study: Stored, places: Sequence[Place], linked: bool) -> Section:
    """With `linked`, each outlet leads to its pages."""
    title = "Recommended peak flows" if study.periods else "Basins"
    section = Section("summary", "Summary", title)
    by_station = any(not place.station_order()[0] for place in places)
    order = "Outlets are in station order." if by_station else "Outlets are in the order given."
    if study.periods:
        designed = any("design_return_period_yr" in place.values for place in places)
        unit = study.writer.unit("peak_cfs")
        words = (
            f"Flows are in {unit}, for existing conditions, by the method that the manual prefers."
        )
        section.blocks.append(Paragraph(f"{words} {order}"))
        section.blocks += [_table(study, places, group, linked) for group in grouped(study.periods)]
        section.blocks += [] if designed else [Paragraph(_NO_DESIGN, "note")]
    else:
        section.blocks += [Paragraph(order), _table(study, places, [], linked)]
    section.blocks += scenario_summaries(places)
    if notices := study.document["notices"]:
        section.blocks += [
            Heading("Notes on the inputs"),
            *(Paragraph(with_si(study.writer, text)) for text in notices),
        ]
    notes = [_READING, *[_SI] * (study.writer.system == "si")] if study.periods else []
    section.blocks += [Heading("Checking this report"), *map(Paragraph, notes)] if notes else []
    return section


def _stacked(upper: str, lower: str) -> Text:
    return [Span(upper), BREAK, Span(lower)]


def _table(study: Stored, places: Sequence[Place], periods: Sequence[float], linked: bool) -> Table:
    writer = study.writer
    known = {name for place in places for name in place.values}
    words = {"area_ac": "Area"}
    if not periods:
        words |= {"flow_length_ft": "", "slope_10_85_ft_mi": "", "curve_number": "CN"}
        words |= {"runoff_c": "C", "impervious_pct": ""}
    names = [name for name in words if name in known]
    stations = any(place.values.get("station", place.id) != place.id for place in places)
    designed = bool(periods) and "design_return_period_yr" in known
    headings: list[Text] = [
        "Outlet",
        *["Station"] * stations,
        *(writer.heading(n, words[n]) for n in names),
    ]
    aligns = "l" + "l" * stations + "r" * len(names)
    if periods:
        unit = writer.unit("peak_cfs")
        design_headings = [_stacked("Design", "storm"), _stacked("Design", f"flow, {unit}")]
        headings += ["Method", *design_headings * designed]
        headings += [_stacked(years(period), unit) for period in periods]
        aligns += "w" + "r" * (2 * designed + len(periods))

    rows = []
    for place in places:
        values, link = place.values, place.anchor * linked
        cells: list[Text] = [
            [Span(place.id, "bold", link), *[Span(" "), Span("", "page", link)] * bool(link)]
        ]
        cells += [str(values.get("station", NONE))] * stations
        cells += [writer.number(name, values.get(name)) for name in names]
        if periods:
            lacking = "Failed" if place.failed else "None recommended"
            design = values.get("design_return_period_yr")
            for method, flows in (place.recommended() or {lacking: {}}).items():
                own: list[Text] = [method]
                if designed:
                    own += [
                        years(design) if design else NONE,
                        [Span(writer.number("peak_cfs", flows.get(design or 0)), "bold")],
                    ]
                own += [writer.number("peak_cfs", flows.get(period)) for period in periods]
                rows.append(Row([*cells, *own]))
        else:
            rows.append(Row(cells))
        if not periods or periods[0] == study.periods[0]:
            rows[-1].notes = [warning(place, text) for text in place.entry["warnings"]]
    return Table("Summary", headings, aligns, rows, "Warnings")
