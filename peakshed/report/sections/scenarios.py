"""Before and after: what each scenario changes, at one outlet and over the study."""

from collections.abc import Iterator, Sequence

from hydrology_core.model.basin import EXISTING
from peakshed.report.blocks import Block, Heading, Paragraph, Row, Span, Table, Text
from peakshed.report.quantities import label, years
from peakshed.report.results import Place, Series, grouped, origins_table
from peakshed.report.sections.comparison import comparison
from peakshed.report.sections.methods import method_sheet
from peakshed.report.sections.routing import by_period, hydrograph_figure, routing
from peakshed.report.sections.worksheets import composites, concentration
from peakshed.report.wording import in_words, warning

_PAIRED = ("curve_number", "tc_min", "peak_cfs", "volume_ac_ft")


def scenario_summaries(places: Sequence[Place]) -> Iterator[Block]:
    study = places[0].study
    for name in dict.fromkeys(name for place in places for name in place.scenarios):
        changed = [place for place in places if name in place.scenarios and _differs(place, name)]
        yield Heading(f"Scenario: {name}")
        yield Paragraph(
            f"It changes {len(changed):,} of the {len(places):,} outlets. Before and after are by "
            "one method, which may not be the recommended one."
        )
        for periods in grouped(study.periods) if changed else []:
            headings = ["Outlet", "Method", study.writer.heading("peak_cfs"), *map(years, periods)]
            rows = [row for place in changed for row in _summary_rows(place, name, periods)]
            yield Table("Scenario summary", headings, "lwl" + "r" * len(periods), rows)


def scenario(place: Place, name: str, maps: Sequence[Block]) -> Iterator[Block]:
    """The working is given for the methods that are recommended, or compared."""
    other, when = place.scenarios[name], f", {name}"
    if not _differs(place, name):
        yield Paragraph("It changes nothing at this outlet.")
        return
    warnings = [text for text in other.entry["warnings"] if text not in place.entry["warnings"]]
    yield from (Paragraph(warning(other, text), "warning") for text in warnings)
    rows, compared = place.rows("changes", name), _compared(place, name)
    notes = " ".join(dict.fromkeys(in_words(place, row["notes"]) for row in rows))
    yield Paragraph([Span("Compared by. ", "bold"), Span(f"{_titles(compared)}. {notes}")])
    labels = {key: label(key) + when for key in _PAIRED}
    labels |= {f"existing_{key}": f"{label(key)}, {EXISTING}" for key in _PAIRED}
    yield from by_period(place, "Scenarios", rows, labels)
    titles = {series.title for series in compared}
    drawn = [
        s
        for case in (EXISTING, name)
        for s in place.series(case)
        if s.title in titles or s.method == "routed_inflow"
    ]
    if not any(place.study.hydrograph(place, peak) for s in drawn for peak in s.peaks.values()):
        drawn = [
            s for case in (EXISTING, name) for s in place.series(case) if s.method == "nrcs_uh"
        ]
    yield from hydrograph_figure(place, {f"{s.scenario}: {s.title}": s for s in drawn})
    yield from routing(place, name)
    yield from comparison(place, name)
    yield from maps
    if other.entry["overlay"] != place.entry["overlay"]:
        yield from composites(other, when)
    if other.entry["tc_segments"] != place.entry["tc_segments"]:
        yield from concentration(other, when)
    for series in place.series(name):
        if series.is_recommended or series in compared:
            yield from method_sheet(other, series)
    if differing := [key for key, value in other.values.items() if value != place.values.get(key)]:
        yield Heading(f"Values that differ{when}", 3)
        yield origins_table(other, differing)


def _differs(place: Place, name: str) -> bool:
    def flows(case: str) -> list[float]:
        return sorted(p["peak_cfs"] for series in place.series(case) for p in series.peaks.values())

    return flows(name) != flows(EXISTING) or place.scenarios[name].values != place.values


def _compared(place: Place, name: str) -> list[Series]:
    methods = {(row.get("method"), row.get("equation")) for row in place.rows("changes", name)}
    return [series for series in place.series(name) if (series.method, series.equation) in methods]


def _titles(methods: Sequence[Series]) -> str:
    return "; ".join(series.title for series in methods) or "No method"


def _summary_rows(place: Place, name: str, periods: Sequence[float]) -> Iterator[Row]:
    changes = {row["return_period_yr"]: row for row in place.rows("changes", name)}
    lines = {"existing_peak_cfs": EXISTING, "peak_cfs": name, "peak_change_pct": "change, %"}
    lead: list[Text] = [[Span(place.id, "bold")], _titles(_compared(place, name))]
    for index, (key, words) in enumerate(lines.items()):
        cells = [place.study.writer.number(key, changes.get(p, {}).get(key)) for p in periods]
        yield Row([*(["", ""] if index else lead), words, *cells], "joined" if index else "")
