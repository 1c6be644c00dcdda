"""Before and after: each scenario's changes, hydrographs and routing through ponds and reaches."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from hydrology_core.methods.nrcs_uh import NRCS_UH
from hydrology_core.methods.routed import ROUTED_INFLOW
from hydrology_core.model.basin import EXISTING
from peakshed.model.document import ChangeRow, RoutingRow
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
from peakshed.report.figures.charts import hydrograph_chart
from peakshed.report.quantities import grouped, label, years
from peakshed.report.results import OutletResults, Series
from peakshed.report.sections.comparison import comparison, quantity_tables, warnings
from peakshed.report.sections.methods import method_sheet
from peakshed.report.sections.worksheets import composites, concentration, origins_table

_PAIRED = ("curve_number", "tc_min", "peak_cfs", "volume_ac_ft")

_KEYS = {"outlet_id", "scenario", "return_period_yr", "method", "equation", "notes"}
_KEYS |= {"downstream_id", "reach_method"}
_MOST_STAGES = 24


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
    lines = [
        (labels.get(n) or label(n), n, found) for n, found in _by_column(after.changes).items()
    ]
    yield from quantity_tables(after, "Scenarios", lines)
    titles, methods = {series.title for series in compared}, before.ranked + after.ranked
    drawn = [s for s in methods if s.title in titles or s.method == ROUTED_INFLOW.name]
    if not any(before.hydrograph(peak) for s in drawn for peak in s.peaks.values()):
        drawn = [s for s in methods if s.method == NRCS_UH.name]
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
    found, name = _by_column(after.changes), after.scenario
    lines = {"existing_peak_cfs": EXISTING, "peak_cfs": name, "peak_change_pct": "change, %"}
    lead: list[Text] = [[Span(after.id, "bold")], _titles(_compared(after))]
    for index, (key, words) in enumerate(lines.items()):
        cells = [after.units.number(key, found.get(key, {}).get(period)) for period in periods]
        yield Row([*(["", ""] if index else lead), words, *cells], "joined" if index else "")


def hydrograph_figure(outlet: OutletResults, methods: Mapping[str, Series]) -> Iterator[Figure]:
    """A chart of the named methods' hydrographs, in the storm that is worked in full."""
    period = outlet.featured_period
    peaks = {name: one.peaks[period] for name, one in methods.items() if period in one.peaks}
    if curves := {name: line for name, peak in peaks.items() if (line := outlet.hydrograph(peak))}:
        caption = f"Hydrographs of the {period:g}-year storm. hydrographs.csv has every storm's."
        yield Figure(hydrograph_chart(curves, outlet.units), caption)


def routing(outlet: OutletResults) -> Iterator[Block]:
    """The flows through an outlet's pond, diversion and reach, and the pond's table."""
    units, entry, scenario = outlet.units, outlet.entry, outlet.scenario
    when = f", {scenario}" * bool(entry["scenarios"])
    if rows := [row for row in entry["routing"] if row["scenario"] == scenario]:
        yield Heading(f"Routing{when}", 3)
        if method := rows[0].get("reach_method"):
            words = f"The reach down to {rows[0]['downstream_id']} is routed by"
            yield Paragraph(f"{words} {units.number('reach_method', method)}.")
        found = _by_column(rows)
        # At the outlet and then along its reach, with the flows first.
        names = sorted(found, key=lambda n: ("reach" in n, not n.endswith("_cfs"), "outflow" in n))
        yield from quantity_tables(outlet, "Routing", [(label(n), n, found[n]) for n in names])
    if stages := [row for row in entry["stage_storage"] if row["scenario"] == scenario]:
        names = [name for name in stages[0] if name not in _KEYS]
        lines = [Row([units.number(name, row[name]) for name in names]) for row in stages]
        some = lines[:-1][:: -(-len(lines) // _MOST_STAGES)] + lines[-1:]
        part = f"{len(some)} of the {len(lines)} rows of stage_storage.csv" * (some != lines)
        yield Heading(f"Stage, storage and outflow of the pond{when}", 3, part)
        yield Table("Ponds", list(map(units.heading, names)), "", some).folded()


def _by_column(rows: Sequence[ChangeRow | RoutingRow]) -> dict[str, dict[float, object]]:
    """The numbers of rows that are each of one storm, by column and then by return period."""
    found: dict[str, dict[float, object]] = defaultdict(dict)
    for row in rows:
        for name, value in row.items():
            if name not in _KEYS and value is not None:
                found[name][row["return_period_yr"]] = value
    return found
