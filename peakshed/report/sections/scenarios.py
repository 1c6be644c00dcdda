"""Before and after: what each scenario changes, in summary and at each outlet."""

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from hydrology_core.model.basin import EXISTING
from peakshed.report.blocks import (
    Beside,
    Block,
    Heading,
    Paragraph,
    Row,
    Section,
    Span,
    Table,
    Text,
    with_lead,
)
from peakshed.report.quantities import NONE, grouped, label, years
from peakshed.report.results import OutletResults, Series
from peakshed.report.sections.comparison import (
    by_column,
    calibration_notes,
    comparison,
    quantity_tables,
    warnings,
)
from peakshed.report.sections.cover import cover_sheets
from peakshed.report.sections.design import design_statement
from peakshed.report.sections.methods import method_sheet
from peakshed.report.sections.worksheets import composites, concentration, origins_table

if TYPE_CHECKING:
    from peakshed.report.figures.geography import Geography

_PAIRED = ("curve_number", "tc_min", "peak_cfs", "volume_ac_ft")
_STEADY = {
    "curve_number": ("existing_curve_number", "curve_number", "curve_number_change"),
    "tc_min": ("existing_tc_min", "tc_min", "tc_change_min"),
}
_MOST_NOTES = 3
_SEE_ROUTING = "The routing pages say where, and how well, the routed flows are calibrated."
_WEIGHTED = {"curve_number", "runoff_c", "impervious_pct"}
_LOCAL = ("local_curve_number", "local_runoff_c")


def scenario_summaries(outlets: Sequence[OutletResults]) -> Iterator[Block]:
    """For each scenario, the peaks before and after at every outlet that it changes."""
    results = outlets[0].results
    for name in dict.fromkeys(name for outlet in outlets for name in outlet.scenarios):
        pairs = ((outlet, outlet.scenarios.get(name)) for outlet in outlets)
        changed = [after for before, after in pairs if after and _differs(before, after)]
        yield Heading(f"Scenario: {name}")
        some = f"{len(changed):,} of the {len(outlets):,} outlets"
        words = (
            f"It changes {some if len(outlets) > 1 else 'the outlet'}. Before and after are by one "
            "method, which may not be the recommended one."
        )
        yield Paragraph(words if changed else "It changes no outlet in this report.")
        for periods in grouped(results.periods) if changed else []:
            headings = ["Outlet", "Method", results.units.heading("peak_cfs"), *map(years, periods)]
            rows = [row for after in changed for row in _summary_rows(after, periods)]
            yield Table("Scenario summary", headings, "lwl", rows)
        if said := dict.fromkeys(text for after in changed for text in calibration_notes(after)):
            yield Paragraph(" ".join(said) if len(said) <= _MOST_NOTES else _SEE_ROUTING, "note")


def scenario_section(
    number: int, name: str, outlets: Sequence[OutletResults], geography: "Geography | None"
) -> Section | None:
    """A scenario's design flows and working, at each outlet that it changes."""
    section = Section(f"scenario-{number}", "Scenario", f"Scenario: {name}", runs_on=True)
    for before in outlets:
        if (after := before.scenarios.get(name)) and _differs(before, after):
            section.blocks.append(Heading(f"{before.id}{after.when}", outlet=before.id))
            section.blocks += _changes(before, after)
            section.blocks += _working(before, after, geography)
            differing = [k for k, value in after.values.items() if value != before.values.get(k)]
            listed = origins_table(after, differing)
            section.unprinted.append((after.id, f"Values that differ{after.when}", listed))
            section.unprinted += cover_sheets(after)
    return section if section.blocks else None


def _changes(before: OutletResults, after: OutletResults) -> Iterator[Block]:
    if after.design and after.design == before.design:
        flow = after.units.amount("peak_cfs", after.design["peak_cfs"])
        words = f"{flow}, as in existing conditions ({after.design['title']})."
        yield Paragraph(with_lead("Design flow.", words))
    else:
        yield from design_statement(after, brief=True)
    yield from (Paragraph(text, "warning") for text in warnings(after, but=before.warnings))
    if after.changes:
        compared = [row for row in after.changes if row.get("method")] or after.changes
        notes = " ".join(dict.fromkeys(row["notes"] for row in compared))
        yield Paragraph(with_lead("Compared by.", f"{_titles(_compared(after))}. {notes}"))
    labels = {key: label(key) + after.when for key in _PAIRED}
    labels |= {f"existing_{key}": f"{label(key)}, {EXISTING}" for key in _PAIRED}
    found = by_column(after.changes)
    steady = []
    for name in ("curve_number", "tc_min"):  # the same in every storm, as a rule
        pair = [set(found.get(key, {}).values()) for key in (f"existing_{name}", name)]
        if all(len(values) == 1 for values in pair):
            old, new = (after.units.amount(name, values.pop()) for values in pair)
            steady.append(f"{label(name)}: {old} before, {new} after.")
            found = {key: values for key, values in found.items() if key not in _STEADY[name]}
    lines = [(labels.get(name) or label(name), name, values) for name, values in found.items()]
    yield from quantity_tables(after, "Scenarios", lines)
    if _flows(after.adopted) != _flows(before.adopted) or after.results.settings["appendix"]:
        yield from comparison(after)
    else:
        steady += calibration_notes(after)
    yield from [Paragraph(" ".join(steady), "note")] if steady else []


def _working(
    before: OutletResults, after: OutletResults, geography: "Geography | None"
) -> Iterator[Block]:
    """The worksheets that differ, unless all of the change lies in the basins of other outlets."""
    is_redone = _flows(after.adopted) != _flows(before.adopted)
    used = {name for one in after.adopted for p in one.peaks.values() for name in p["working"]}
    local = [name for name in _LOCAL if name in after.values]
    is_own = not local or any(not _same(after.number(n), before.number(n)) for n in local)
    has_all = after.results.settings["appendix"]
    if after.case["overlay"] != before.case["overlay"] and (has_all or is_own or used & _WEIGHTED):
        if geography and geography.shape("basins", before.id):
            from peakshed.report.figures.maps import class_map

            maps = [class_map(case, geography, "cover") for case in (before, after)]
            yield from [Beside(*filter(None, maps))] if all(maps) else []
        yield from composites(after)
    if after.case["tc_segments"] != before.case["tc_segments"]:
        yield from concentration(after)
    for series in after.adopted if is_redone or has_all else ():
        yield from method_sheet(after, series)


def other_methods(after: OutletResults) -> list[Series]:
    """The methods that a scenario is compared by, and that are not adopted."""
    return [series for series in _compared(after) if not series.is_recommended]


def _same(first: float | None, second: float | None) -> bool:
    return first == second or math.isclose(first or 0.0, second or 0.0, rel_tol=1e-3)


def _flows(methods: Sequence[Series]) -> list[float]:
    return sorted(peak["peak_cfs"] for series in methods for peak in series.peaks.values())


def _differs(before: OutletResults, after: OutletResults) -> bool:
    return _flows(after.methods) != _flows(before.methods) or after.values != before.values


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
    if (design := after.design) and (period := design["return_period_yr"]) in periods:
        flow = [Span(after.units.number("peak_cfs", design["peak_cfs"]), "bold")]
        flows: list[Text] = [flow if one == period else NONE for one in periods]
        yield Row(["", design["title"], [Span("design flow", "bold")], *flows], "joined")
