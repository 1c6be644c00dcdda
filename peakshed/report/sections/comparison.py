"""An outlet's recommended flows, why they are, and the other methods beside them."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence

from hydrology_core.model.basin import EXISTING
from peakshed.model.document import Peak
from peakshed.model.messages import Message
from peakshed.report.blocks import (
    Block,
    Figure,
    Heading,
    Paragraph,
    Row,
    Span,
    Table,
    Text,
    with_lead,
)
from peakshed.report.figures.charts import frequency_chart
from peakshed.report.quantities import NONE, bracketed, flow, grouped, storms, years
from peakshed.report.results import OutletResults, Series


def recommendation(outlet: OutletResults) -> Iterator[Block]:
    """The recommended flows, and the reasons for the method and the design storm."""
    units, chosen, design = outlet.units, outlet.recommended(), outlet.design_period
    for periods in grouped(outlet.periods) if chosen else []:
        headings = [years(period) + " (design)" * (period == design) for period in periods]
        rows = [
            Row([method, *(units.number("peak_cfs", flows.get(p)) for p in periods)], "total")
            for method, flows in chosen.items()
        ]
        yield Table("", [units.heading("peak_cfs", "Recommended peak flow"), *headings], "w", rows)
    text, reasons, storm = outlet.wording.text, defaultdict[str, list[float]](list), ""
    for period, peak in (item for series in outlet.ranked for item in series.peaks.items()):
        if peak["recommended"]:
            why, *notes = outlet.notes(peak)
            reasons[text(why.values.get("reason", why))].append(period)
            storm += "".join(text(note) for note in notes if note.code == "design_flow")
    for reason, periods in reasons.items():
        lead = "Why this method." if len(reasons) == 1 else f"For {storms(periods)}."
        yield Paragraph(with_lead(lead, reason))
    if storm:
        yield Paragraph(with_lead("Design storm.", storm))


def warnings(outlet: OutletResults, but: Collection[Message] = ()) -> list[list[Span]]:
    """An outlet's warnings, each after a word that says whether it has failed."""
    texts = outlet.wording.texts(said for said in outlet.warnings if said not in but)
    return [with_lead("Failed." if outlet.failed else "Warning.", text) for text in texts]


def comparison(outlet: OutletResults) -> Iterator[Block]:
    """Every method's flows. For existing conditions, also their chart and the methods skipped."""
    methods, is_existing = outlet.ranked, outlet.scenario == EXISTING
    skips: dict[tuple[str, str], list[float]] = defaultdict(list)
    for skip in outlet.entry["skipped"]:
        if skip["scenario"] == outlet.scenario:
            name = skip["title"] or f"{skip['method']} ({skip['equation']})"
            [needs] = outlet.results.messages([skip["reason"]], [skip["reason_id"]])
            skips[name, outlet.wording.text(needs)].append(skip["return_period_yr"])
    if not methods and not skips:
        return
    yield Heading(f"The methods side by side{outlet.when}", 2 if is_existing else 3)
    if methods and is_existing:
        key = "Recommended flows are bold, and flows outside a method's limits are in brackets."
        yield Paragraph(f"{key} Methods are compared, never averaged.", "note")
    for periods in grouped(outlet.periods) if methods else []:
        rows = [row for series in methods for row in _rows(outlet, series, periods)]
        headings = [outlet.units.heading("peak_cfs"), "Standing", *map(years, periods)]
        yield Table("Peaks", headings, "wl", rows)
    for (name, reason), periods in skips.items() if is_existing else []:
        when = "" if len(periods) == len(outlet.periods) else f" for {storms(periods)}"
        yield Paragraph(f"Not computed{when}: {name}, which {reason}.", "note")
    if is_existing and (chart := frequency_chart(methods, outlet.units)):
        banded = any("lower_cfs" in peak for series in methods for peak in series.peaks.values())
        bands = "None of these flows has an error band."
        if banded:
            bands = "Bars are the published error bands, set a little apart."
        yield Figure(chart, f"Flood frequency. Hollow marks are outside a method's limits. {bands}")


def quantity_tables(
    outlet: OutletResults,
    sheet: str,
    lines: Sequence[tuple[Text, str, Mapping[float, object]]],
    is_working: bool = False,
) -> Iterator[Table]:
    """Tables with a row for each of `lines`: its label, its name and its value in each storm.

    A method's working has a digit more, and its peak in bold.
    """
    units, first = outlet.units, "In each storm" if is_working else "Quantity"
    for periods in grouped(outlet.periods) if lines else []:
        table = Table(sheet, [first, "Unit", *map(years, periods)], "wl")
        for words, name, values in lines:
            cells = [units.number(name, values.get(period), 3 + is_working) for period in periods]
            is_total = is_working and name == "peak_cfs"
            table.rows.append(Row([words, units.unit(name), *cells], "total" if is_total else ""))
        yield table


def standing(series: Series) -> str:
    """Whether a method is recommended, and if not whether it is within its limits."""
    if series.is_recommended:
        return "Recommended"
    inside = [peak["in_range"] for peak in series.peaks.values()]
    return "In range" if all(inside) else "Partly in range" if any(inside) else "Out of range"


def _rows(outlet: OutletResults, series: Series, periods: Sequence[float]) -> Iterator[Row]:
    units, peaks = outlet.units, [series.peaks.get(period) for period in periods]

    def cell(peak: Peak) -> Text:
        number = flow(peak["peak_cfs"] * units.factor("peak_cfs"))
        number = number if peak["in_range"] else bracketed(number)
        return [Span(number, "bold")] if peak["recommended"] else number

    yield Row([series.title, standing(series), *(cell(peak) if peak else NONE for peak in peaks)])
    if any(peak and "lower_cfs" in peak for peak in peaks):
        for name, words in (("lower_cfs", "Error band, lower"), ("upper_cfs", "Error band, upper")):
            ends = (units.number(name, peak and peak.get(name)) for peak in peaks)
            yield Row(["", *([Span(text, "quiet")] for text in (words, *ends))], "joined")
