"""An outlet's recommended flows, why they are, and the other methods beside them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from hydrology_core.model.basin import EXISTING
from peakshed.report.blocks import Block, Figure, Heading, Number, Paragraph, Row, Span, Table, Text
from peakshed.report.figures.charts import frequency_chart
from peakshed.report.quantities import bracketed, years
from peakshed.report.results import Place, Series, grouped
from peakshed.report.wording import in_words, storms

_TITLE = "The methods side by side"
REASONS = ("Recommended: ", "No flow is recommended. ", "This is the design flow")
"""The starts of the notes that go at the head of an outlet's pages, not under a method."""


def recommendation(place: Place) -> Iterator[Block]:
    study, chosen = place.study, place.recommended()
    design = place.values.get("design_return_period_yr")
    for periods in grouped(place.periods) if chosen else []:
        headings = [years(period) + " (design)" * (period == design) for period in periods]
        rows = [
            Row(
                [method, *(study.writer.number("peak_cfs", flows.get(p)) for p in periods)], "total"
            )
            for method, flows in chosen.items()
        ]
        first = study.writer.heading("peak_cfs", "Recommended peak flow")
        yield Table("", [first, *headings], "w" + "r" * len(periods), rows)
    reasons: dict[str, list[float]] = defaultdict(list)
    for series in place.series():
        for period, peak in series.peaks.items():
            if peak["recommended"]:
                reasons[peak["notes"][0].removeprefix(REASONS[0])].append(period)
    for reason, periods in reasons.items():
        lead = "Why this method. " if len(reasons) == 1 else f"For {storms(periods)}. "
        yield Paragraph([Span(lead, "bold"), Span(in_words(place, reason))])
    for series in place.series():
        for note in series.peaks[design]["notes"] if design in series.peaks else []:
            if note.startswith(REASONS[2]):
                words = note.replace("This", f"The {design:g}-year flow", 1)
                yield Paragraph([Span("Design storm. ", "bold"), Span(in_words(place, words))])


def comparison(place: Place, scenario: str = EXISTING) -> Iterator[Block]:
    study, methods = place.study, place.series(scenario)
    skips: dict[tuple[str, str], list[float]] = defaultdict(list)
    for skip in place.entry["skipped"]:
        if skip["scenario"] == scenario:
            name = skip.get("title") or f"{skip['method']} ({skip['equation']})"
            skips[name, skip["reason"]].append(skip["return_period_yr"])
    if not methods and not skips:
        return
    yield Heading(_TITLE) if scenario == EXISTING else Heading(f"{_TITLE}, {scenario}", 3)
    if methods and scenario == EXISTING:
        key = "Recommended flows are bold, and flows outside a method's limits are in brackets."
        yield Paragraph(f"{key} Methods are compared, never averaged.", "note")
    for periods in grouped(place.periods) if methods else []:
        rows = [row for series in methods for row in _rows(place, series, periods)]
        headings = [study.writer.heading("peak_cfs"), "Standing", *map(years, periods)]
        yield Table("Peaks", headings, "wl" + "r" * len(periods), rows)
    for (name, reason), periods in skips.items() if scenario == EXISTING else []:
        when = "" if len(periods) == len(place.periods) else f" for {storms(periods)}"
        yield Paragraph(f"Not computed{when}: {name}, which {reason}.", "note")
    if scenario == EXISTING and (chart := frequency_chart(methods, study.writer)):
        banded = any("lower_cfs" in peak for series in methods for peak in series.peaks.values())
        bands = (
            "Bars are the published error bands, set a little apart."
            if banded
            else "None of these flows has an error band."
        )
        yield Figure(chart, f"Flood frequency. Hollow marks are outside a method's limits. {bands}")


def standing(series: Series) -> str:
    if series.is_recommended:
        return "Recommended"
    inside = [peak["in_range"] for peak in series.peaks.values()]
    return "In range" if all(inside) else "Partly in range" if any(inside) else "Out of range"


def _rows(place: Place, series: Series, periods: Sequence[float]) -> Iterator[Row]:
    writer, peaks = place.study.writer, [series.peaks.get(period, {}) for period in periods]
    cells: list[Text] = []
    for peak in peaks:
        flow = writer.number("peak_cfs", peak.get("peak_cfs"))
        if isinstance(flow, Number) and not peak["in_range"]:
            flow = bracketed(flow)
        cells.append([Span(flow, "bold")] if peak.get("recommended") else flow)
    yield Row([series.title, standing(series), *cells])
    if any("lower_cfs" in peak for peak in peaks):
        for name, words in (("lower_cfs", "Error band, lower"), ("upper_cfs", "Error band, upper")):
            bounds = [[Span(writer.number(name, peak.get(name)), "quiet")] for peak in peaks]
            yield Row(["", [Span(words, "quiet")], *bounds], "joined")
