"""Before and after: what each scenario changes, at one outlet and over the study."""

from collections.abc import Iterator, Sequence

from hydrology_core.model.basin import EXISTING
from peakshed.report.blocks import Block, Heading, Paragraph, Row, Span, Table, Text, with_lead
from peakshed.report.quantities import label, years
from peakshed.report.results import OutletResults, Series
from peakshed.report.sections.comparison import comparison, warnings
from peakshed.report.sections.methods import method_sheet
from peakshed.report.sections.periods import grouped, quantity_tables
from peakshed.report.sections.routing import by_column, hydrograph_figure, routing
from peakshed.report.sections.worksheets import composites, concentration, origins_table

_PAIRED = ("curve_number", "tc_min", "peak_cfs", "volume_ac_ft")


def scenario_summaries(outlets: Sequence[OutletResults]) -> Iterator[Block]:
    """For each scenario, the peaks before and after at every outlet that it changes."""
    results = outlets[0].results
    for name in dict.fromkeys(name for outlet in outlets for name in outlet.scenarios):
        pairs = ((outlet, outlet.scenarios.get(name)) for outlet in outlets)
        changed = [after for before, after in pairs if after and _differs(before, after)]
        yield Heading(f"Scenario: {name}")
        yield Paragraph(
            f"It changes {len(changed):,} of the {len(outlets):,} outlets. Before and after are by "
            "one method, which may not be the recommended one."
        )
        for periods in grouped(results.periods) if changed else []:
            headings = ["Outlet", "Method", results.units.heading("peak_cfs"), *map(years, periods)]
            rows = [row for after in changed for row in _summary_rows(after, periods)]
            yield Table("Scenario summary", headings, "lwl", rows)


def scenario(before: OutletResults, after: OutletResults, maps: list[Block]) -> Iterator[Block]:
    """What a scenario changes at an outlet, and the working of what is recommended or compared."""
    if not _differs(before, after):
        yield Paragraph("It changes nothing at this outlet.")
        return
    yield from (Paragraph(text, "warning") for text in warnings(after, but=before.warnings))
    compared = _compared(after)
    notes = " ".join(dict.fromkeys(row["notes"] for row in after.changes))
    yield Paragraph(with_lead("Compared by.", f"{_titles(compared)}. {notes}"))
    labels = {key: label(key) + after.when for key in _PAIRED}
    labels |= {f"existing_{key}": f"{label(key)}, {EXISTING}" for key in _PAIRED}
    lines = [(labels.get(n) or label(n), n, found) for n, found in by_column(after.changes).items()]
    yield from quantity_tables(after, "Scenarios", lines)
    titles, methods = {series.title for series in compared}, before.ranked + after.ranked
    drawn = [s for s in methods if s.title in titles or s.method == "routed_inflow"]
    if not any(before.hydrograph(peak) for s in drawn for peak in s.peaks.values()):
        drawn = [s for s in methods if s.method == "nrcs_uh"]
    yield from hydrograph_figure(before, {f"{s.scenario}: {s.title}": s for s in drawn})
    yield from (*routing(after), *comparison(after), *maps)
    if after.case["overlay"] != before.case["overlay"]:
        yield from composites(after)
    if after.case["tc_segments"] != before.case["tc_segments"]:
        yield from concentration(after)
    for series in after.ranked:
        if series.is_recommended or series in compared:
            yield from method_sheet(after, series)
    if differing := [key for key, value in after.values.items() if value != before.values.get(key)]:
        yield Heading(f"Values that differ{after.when}", 3)
        yield origins_table(after, differing)


def _differs(before: OutletResults, after: OutletResults) -> bool:
    def flows(outlet: OutletResults) -> list[float]:
        return sorted(p["peak_cfs"] for series in outlet.methods for p in series.peaks.values())

    return flows(after) != flows(before) or after.values != before.values


def _compared(after: OutletResults) -> list[Series]:
    methods = {(row.get("method"), row.get("equation")) for row in after.changes}
    return [series for series in after.ranked if (series.method, series.equation) in methods]


def _titles(methods: Sequence[Series]) -> str:
    return "; ".join(series.title for series in methods) or "No method"


def _summary_rows(after: OutletResults, periods: Sequence[float]) -> Iterator[Row]:
    found, name = by_column(after.changes), after.scenario
    lines = {"existing_peak_cfs": EXISTING, "peak_cfs": name, "peak_change_pct": "change, %"}
    lead: list[Text] = [[Span(after.id, "bold")], _titles(_compared(after))]
    for index, (key, words) in enumerate(lines.items()):
        cells = [after.units.number(key, found.get(key, {}).get(period)) for period in periods]
        yield Row([*(["", ""] if index else lead), words, *cells], "joined" if index else "")
