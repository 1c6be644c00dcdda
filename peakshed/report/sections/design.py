"""The head of an outlet's pages: its design flow, the reasons for it, and the checks on it."""

import math
from collections import defaultdict
from collections.abc import Iterator

from peakshed.model.document import DesignEntry
from peakshed.report.blocks import Block, Facts, Heading, Paragraph, Row, Table, Text, with_lead
from peakshed.report.quantities import grouped, label, storms, years
from peakshed.report.results import OutletResults
from peakshed.report.sections.comparison import warnings

_MEASURES = ("area_ac", "curve_number", "runoff_c", "impervious_pct", "tc_min")
_MOST_ACROSS = 6
_NO_STORM = (
    "None is named, so there is no design flow. The working and the checks are for the rarest "
    "storm."
)
_CHECKS = {
    "methods_disagree": "methods in range that differ twofold",
    "flow_falls_downstream": "a flow that falls downstream",
    "development_lowers_flow": "development that lowers the flow",
    "urban_below_rural": "an urban flow below the rural",
    "near_method_limit": "a jump in the flow at a nearby limit",
}


def design_statement(outlet: OutletResults, brief: bool = False) -> Iterator[Block]:
    """The design flow with what produced it, the flow in each storm, and the reasons."""
    units, design = outlet.units, outlet.design
    yield from _facts(outlet)
    for periods in grouped(outlet.periods) if outlet.adopted and not brief else []:
        headings = [years(p) + " (design)" * (p == outlet.design_period) for p in periods]
        rows = [
            Row([method, *(units.number("peak_cfs", flows.get(p)) for p in periods)], "total")
            for method, flows in outlet.recommended().items()
        ]
        yield Table("", [units.heading("peak_cfs", "Recommended peak flow"), *headings], "w", rows)
    if design and brief:
        yield Paragraph(with_lead("Method.", f"{design['title']}."))
    yield from _reasons(outlet, brief)
    if design:
        yield from _alternatives(outlet, design)
    elif outlet.adopted and not outlet.design_period and not brief:
        yield Paragraph(with_lead("Design storm.", _NO_STORM))


def checks(outlet: OutletResults) -> Iterator[Block]:
    """An outlet's warnings, and the design checks that found nothing."""
    said = warnings(outlet)
    # Results from before there were checks have no such key, and must not seem to have passed.
    were_made = bool(outlet.adopted) and "design" in outlet.case
    if said or were_made:
        yield Heading("Checks")
    yield from (Paragraph(text, "warning") for text in said)
    raised = {part.code for warning in outlet.warnings for part in warning.parts()}
    unsaid = raised | _not_made(outlet)
    if were_made and (clear := [words for code, words in _CHECKS.items() if code not in unsaid]):
        lead = "No warning was raised for" if said else "There are no warnings. None was raised for"
        yield Paragraph(f"{lead}: {'; '.join(clear)}.", "note")


def _not_made(outlet: OutletResults) -> set[str]:
    """The checks that had nothing to compare, which must not seem to have passed."""
    design, others = outlet.design, outlet.results.outlets
    if design and not design["return_period_yr"]:  # a published flow, of no known storm
        return set(_CHECKS)
    peak = outlet.featured_peak
    applies = {
        "flow_falls_downstream": len(others) > 1,
        "development_lowers_flow": bool(outlet.scenarios),
        "urban_below_rural": peak is not None and peak["method"] == "regression",
    }
    return {code for code, is_made in applies.items() if not is_made}


def _facts(outlet: OutletResults) -> Iterator[Block]:
    """With a design flow they are the values that produced it, and otherwise the main measures."""
    units, design, overridden = outlet.units, outlet.design, outlet.case["overridden"]
    values: dict[str, object] = {n: outlet.values[n] for n in _MEASURES if n in outlet.values}
    words: dict[str, str] = {}
    if design:
        has_area = any(name.startswith("area_") for name in design["inputs"])
        area = {} if has_area or "area_ac" not in values else {"area_ac": values["area_ac"]}
        values = area | design["inputs"]
        if design["inputs"].get("area_ac", math.inf) < (outlet.number("area_ac") or 0):
            words["area_ac"] = "Part that governs"
    elif (used := outlet.used_tc_min) is not None and used != values.get("tc_min"):
        # Some manuals time the flow path anew in each storm, for the method that they prefer.
        values["tc_min"] = used
        words["tc_min"] = f"Tc in the {years(outlet.featured_period)} storm"
    facts: list[tuple[str, Text]] = [
        (words.get(name) or label(name), units.amount(name, value) + "*" * (name in overridden))
        for name, value in values.items()
    ]
    if design:
        storm = f", {years(period)}" if (period := design["return_period_yr"]) else ""
        facts.insert(0, (f"Design flow{storm}", units.amount("peak_cfs", design["peak_cfs"])))
    if facts:
        yield Facts(facts, min(max(len(facts), 4), _MOST_ACROSS), leads=bool(design))
    if overridden.keys() & values.keys():
        yield Paragraph("* Overridden by the engineer.", "note")


def _reasons(outlet: OutletResults, brief: bool) -> Iterator[Paragraph]:
    text, reasons, storm = outlet.wording.text, defaultdict[str, list[float]](list), ""
    for period, peak in (item for series in outlet.adopted for item in series.peaks.items()):
        if peak["recommended"] and (notes := outlet.notes(peak)):
            why = next((note for note in notes if note.code == "recommended"), notes[0])
            reasons[text(why.values.get("reason", why))].append(period)
            storm += "".join(text(note) for note in notes if note.code == "design_flow")
    if (design := outlet.design) and not any(
        design["return_period_yr"] in p for p in reasons.values()
    ):
        [reason] = outlet.results.messages([design["reason"]], [design["reason_id"]])
        yield Paragraph(with_lead("Why this flow.", text(reason)))
    for words, periods in reasons.items():
        lead = "Why this method." if len(reasons) == 1 else f"For {storms(periods)}."
        yield Paragraph(with_lead(lead, words))
    if storm and not brief:
        yield Paragraph(with_lead("Design storm.", storm))


def _alternatives(outlet: OutletResults, design: DesignEntry) -> Iterator[Paragraph]:
    others = {
        "Without the storage.": design["without_storage"],
        "The manual's own choice.": design["manual_choice"],
    }
    for lead, other in others.items():
        if other:
            flow = outlet.units.amount("peak_cfs", other["peak_cfs"])
            yield Paragraph(with_lead(lead, f"{flow} ({other['title']})."))
