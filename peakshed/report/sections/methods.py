"""Each method's source, limits and working for one outlet."""

from collections import defaultdict
from collections.abc import Iterator

from peakshed.model.document import Peak, Procedure, SegmentEntry
from peakshed.model.messages import Message
from peakshed.report.bands import band_name, band_sentence
from peakshed.report.blocks import (
    Block,
    Heading,
    Paragraph,
    Row,
    Span,
    Table,
    Text,
    plain,
    with_lead,
)
from peakshed.report.quantities import label, shares_a_line, storms, years
from peakshed.report.results import OutletResults, Series
from peakshed.report.sections import worksheets
from peakshed.report.sections.comparison import quantity_tables, standing
from peakshed.report.sections.convolution import convolution
from peakshed.report.working import US, Step, Worksheet, quantity, solve, usable

_REASONS = ("recommended", "not_recommended", "design_flow")
_FIGURES = ("duration", "durations", "first", "last", "row", "rows")  # numbers, written as text
_BREACHES = ("out_of_range", "caution")
_MOST_RETIMED = 2
_SHORT_EQUATION = 42
_BOUNDS = {"min": "at least", "above": "over", "max": "at most", "below": "under"}


def method_sheet(outlet: OutletResults, series: Series) -> Iterator[Block]:
    """A method with one storm worked in full, and what changes in the others."""
    period = outlet.featured_period if outlet.featured_period in series.peaks else max(series.peaks)
    peak = series.peaks[period]
    procedure = outlet.results.procedures[peak["procedure"]]
    yield Heading(series.title + outlet.when, 3, standing(series))
    yield Paragraph(with_lead("Source.", f"{peak['source'].rstrip('.')}."))
    clauses = {name: _limit(outlet, peak, procedure, name) for name in procedure["limits"]}
    for lead, is_ours in (("Limits. ", False), ("Peakshed's own caution. ", True)):
        ours = procedure.get("own_limits", [])
        if some := [clause for name, clause in clauses.items() if (name in ours) == is_ours]:
            yield Paragraph([Span(lead, "bold"), *some])
    if band := peak.get("band"):
        ends = (outlet.units.amount("peak_cfs", q) for q in (peak["lower_cfs"], peak["upper_cfs"]))
        words = f"{' to '.join(ends)} in {storms([period])}. {band_sentence(band)}"
        yield Paragraph(with_lead(f"{band_name(band)}.", words))
    if peak["working"] or procedure["steps"]:
        yield from _worked(outlet, peak)
        yield from convolution(outlet, peak) if series.is_recommended else ()
    if len(series.peaks) > 1 and (series.in_range or series.is_recommended):
        spelled = series.is_recommended or len(_steps(outlet, peak)) == 1
        answers = list(_answers(outlet, series)) if spelled else []
        for table in _changing(outlet, series, with_peaks=not answers):
            table.printed = not answers or outlet.results.settings["appendix"]
            yield table
        yield from answers
    by_lead: dict[str, list[str]] = {"": []}  # first, lest they seem to be of one storm
    for notes in _notes(outlet, series, period, bool(clauses)):
        lead = "" if len(notes) == len(series.peaks) else f"In {storms(notes)}: "
        by_lead.setdefault(lead, []).append(next(iter(notes.values())))
    if said := [lead + " ".join(texts) for lead, texts in by_lead.items() if texts]:
        yield Paragraph(with_lead("Notes.", " ".join(said)), "note")


def own_segments(outlet: OutletResults, peak: Peak) -> dict[int, SegmentEntry]:
    """The segments that this storm times differently from the outlet's worksheet."""
    segments = enumerate(peak["tc_segments"] or [])
    return {index: item for index, item in segments if item not in outlet.case["tc_segments"]}


def _notes(
    outlet: OutletResults, series: Series, featured: float, has_limits: bool
) -> Iterator[dict[float, str]]:
    """Each note that goes under a method, by the storms in which it applies.

    The reasons head the outlet's pages, and the `featured` storm's breaches are with its limits.
    Notes that differ only in their numbers are given once, for that storm if they can be.
    """
    own = outlet.notes(series.peaks[featured])
    said = {note for note in own if has_limits and note.code == "out_of_range"}
    kinds: dict[object, dict[float, str]] = defaultdict(dict)
    for period, peak in series.peaks.items():
        for note in outlet.notes(peak):
            if note.code not in _REASONS and note not in said:
                kinds[_without_numbers(note)].setdefault(period, outlet.wording.text(note))
    for notes in kinds.values():
        period = featured if featured in notes else max(notes)
        yield {period: notes[period]} if len(set(notes.values())) > 1 else notes


def _without_numbers(note: Message) -> object:
    def words(part: Message) -> list[str]:
        return [v for k, v in part.values.items() if isinstance(v, str) and k not in _FIGURES]

    return tuple((part.code, *words(part)) for part in note.parts())


def _limit(outlet: OutletResults, peak: Peak, procedure: Procedure, name: str) -> Span:
    """A limit, beside the outlet's value. One stored only as words is in US units, and says so."""
    units, value = outlet.units, peak["working"].get(name, outlet.values.get(name))
    limit = procedure["limits"][name] + f" ({US.unit(name)})" * bool(US.unit(name))
    if bounds := procedure["bounds"].get(name):
        sides = ((words, bounds[side]) for side, words in _BOUNDS.items() if side in bounds)
        limit = " and ".join(f"{words} {units.amount(name, bound, 4)}" for words, bound in sides)
    here = "not given" if value is None else units.amount(name, value, 4)
    breaches = (n.values.get("breach", n) for n in outlet.notes(peak) if n.code in _BREACHES)
    if any(breach.values.get("name") == name for breach in breaches):
        return Span(f"{label(name)} {limit}: here {here}, which is outside it. ", "bold")
    return Span(f"{label(name)} {limit}: here {here}. ")


def _values(peak: Peak) -> dict[str, float]:
    return peak["working"] | {"peak_cfs": peak["peak_cfs"]}


def _steps(outlet: OutletResults, peak: Peak) -> list[Step]:
    steps = outlet.results.procedures[peak["procedure"]]["steps"]
    return usable(steps or [f"peak_cfs # {peak['formula']}"], _values(peak))


def _worked(outlet: OutletResults, peak: Peak) -> Iterator[Table]:
    sheet, period = Worksheet("Working", outlet.units), f"{peak['return_period_yr']:g}"
    values = _values(peak)
    origins = worksheets.origins_of(outlet, values, f"{period}yr")
    if len(own := own_segments(outlet, peak)) > _MOST_RETIMED:
        yield from worksheets.timing_tables(outlet, peak["tc_segments"] or [], values.get("tc_min"))
        origins["tc_min"] = "from above"
    elif own:
        for index, segment in own.items():
            worksheets.add_segment(sheet, outlet, index, segment, f", in the {period}-year storm")
        worksheets.add_total(sheet, peak["tc_segments"] or [], values.get("tc_min"))
        origins["tc_min"] = "from above"
    sheet.band(f"The {period}-year storm")
    sheet.add(_steps(outlet, peak), values, origins)
    yield sheet.table


def _changing(outlet: OutletResults, series: Series, with_peaks: bool) -> Iterator[Table]:
    """Tables of the values that differ between the storms."""
    found: dict[tuple[str, str], dict[float, float]] = defaultdict(dict)
    for period, peak in series.peaks.items():
        for index, segment in own_segments(outlet, peak).items():
            for name, value in worksheets.segment_values(segment).items():
                found[f" ({worksheets.segment_name(index)})", name][period] = value
        made = [step.name for step in _steps(outlet, peak) if step.name != "peak_cfs"]
        for name in [*(name for name in peak["working"] if name not in made), *made]:
            found["", name][period] = peak["working"][name]
    lines = [
        ([*quantity(name), Span(part)], name, values)
        for (part, name), values in found.items()
        if len(set(values.values())) > 1 and not shares_a_line(name)
    ]
    if with_peaks:
        flows = {period: peak["peak_cfs"] for period, peak in series.peaks.items()}
        lines.append((quantity("peak_cfs"), "peak_cfs", flows))
    return quantity_tables(outlet, "All storms", lines, is_working=True)


def _answers(outlet: OutletResults, series: Series) -> Iterator[Block]:
    """A table of the last equation in each storm, with its numbers."""
    units, si, rows = outlet.units, outlet.units.system == "si", []
    for period, peak in series.peaks.items():
        for step in _steps(outlet, peak):
            if step.name == "peak_cfs" and step.expression not in ("", *step.operands):
                line = solve(step, _values(peak))
                cells: list[Text] = [years(period), line.numbers(), line.result]
                rows.append(Row(cells + [units.number("peak_cfs", line.result.value)] * si))
    if rows:
        headings = ["Storm", "The last equation, with its numbers", US.heading("peak_cfs")]
        table = Table("Equations", headings + [units.heading("peak_cfs")] * si, "lw", rows)
        is_short = not si and all(len(plain(row.cells[1])) <= _SHORT_EQUATION for row in rows)
        if is_short:
            table.headings = ["Storm", "The last equation", US.heading("peak_cfs", "Peak")]
        yield table.folded() if is_short else table
