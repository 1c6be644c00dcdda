"""Each method's source, limits and working for one outlet."""

from collections import defaultdict
from collections.abc import Iterator

from hydrology_core.model.basin import EXISTING
from peakshed.report.blocks import Block, Heading, Paragraph, Row, Span, Table, Text
from peakshed.report.quantities import label, shares_a_line, years
from peakshed.report.results import Entry, Place, Series, grouped
from peakshed.report.sections.comparison import REASONS, standing
from peakshed.report.sections.worksheets import (
    add_segment,
    add_total,
    origins_of,
    segment_name,
    segment_values,
)
from peakshed.report.wording import NUMBER, in_words, limit_in_units, storms
from peakshed.report.working import US, Step, Worksheet, quantity, solve, usable

_OUT_OF_RANGE = "Out of range: "


def method_sheet(place: Place, series: Series) -> Iterator[Block]:
    """One storm is worked in full. For the others, it gives what changes and the last equation."""
    period = place.featured_period if place.featured_period in series.peaks else max(series.peaks)
    peak = series.peaks[period]
    yield Heading(
        series.title + f", {series.scenario}" * (series.scenario != EXISTING), 3, standing(series)
    )
    yield Paragraph([Span("Source. ", "bold"), Span(f"{peak['source'].rstrip('.')}.")])
    limits = place.study.procedure(peak)["limits"]
    if limits:
        clauses = [span for limit in limits.items() for span in _limit(place, peak, *limit)]
        yield Paragraph([Span("Limits. ", "bold"), *clauses])
    if peak.get("band"):
        ends = (place.study.writer.amount(name, peak[name]) for name in ("lower_cfs", "upper_cfs"))
        words = f"{' to '.join(ends)} in {storms([period])}: {peak['band'].rstrip('.')}."
        yield Paragraph([Span("Error band. ", "bold"), Span(words)])
    yield _worked(place, peak)
    if len(series.peaks) > 1 and series.in_range:
        spelled = series.is_recommended or len(_steps(place, peak)) == 1
        answers = list(_answers(place, series)) if spelled else []
        yield from _changing(place, series, with_peaks=not answers)
        yield from answers
    said = {note for note in peak["notes"] if limits and note.startswith(_OUT_OF_RANGE)}
    for note in _notes(place, series, period, said):
        yield Paragraph(note, "note")


def _limit(place: Place, peak: Entry, name: str, limit: str) -> list[Span]:
    writer, value = place.study.writer, peak["working"].get(name, place.values.get(name))
    here = "not given" if value is None else writer.amount(name, value, 4)
    clause = f"{label(name)} {limit_in_units(writer, name, limit)}: here {here}"
    if any(note.startswith(f"{_OUT_OF_RANGE}{name} is ") for note in peak["notes"]):
        return [Span(f"{clause}, which is outside it. ", "bold")]
    return [Span(f"{clause}. ")]


def _values(peak: Entry) -> Entry:
    return peak["working"] | {"peak_cfs": peak["peak_cfs"]}


def _steps(place: Place, peak: Entry) -> list[Step]:
    return usable(
        place.study.procedure(peak)["steps"] or [f"peak_cfs # {peak['formula']}"], _values(peak)
    )


def own_segments(place: Place, peak: Entry) -> dict[int, Entry]:
    """The segments that this storm times differently from the outlet's worksheet."""
    segments = enumerate(peak["tc_segments"] or [])
    return {index: item for index, item in segments if item not in place.entry["tc_segments"]}


def _worked(place: Place, peak: Entry) -> Table:
    sheet, storm = (
        Worksheet("Working", place.study.writer),
        f"{peak['return_period_yr']:g}-year storm",
    )
    values = _values(peak)
    origins = origins_of(place, values, f"{peak['return_period_yr']:g}yr")
    if own := own_segments(place, peak):
        for index, segment in own.items():
            add_segment(sheet, place, index, segment, f", in the {storm}")
        add_total(sheet, peak["tc_segments"], values.get("tc_min"))
        origins["tc_min"] = "from above"
    sheet.band(f"The {storm}")
    sheet.add(_steps(place, peak), values, origins)
    return sheet.table


def _changing(place: Place, series: Series, with_peaks: bool) -> Iterator[Table]:
    """The values that differ between the storms."""
    found: dict[tuple[int | None, str], dict[float, float]] = defaultdict(dict)
    for period, peak in series.peaks.items():
        for index, segment in own_segments(place, peak).items():
            for name, value in segment_values(segment).items():
                found[index, name][period] = value
        made = [step.name for step in _steps(place, peak) if step.name != "peak_cfs"]
        for name in [*(name for name in peak["working"] if name not in made), *made]:
            found[None, name][period] = peak["working"][name]
    changing = {
        key: values
        for key, values in found.items()
        if len(set(values.values())) > 1 and not shares_a_line(key[1])
    }
    if with_peaks:
        changing[None, "peak_cfs"] = {p: peak["peak_cfs"] for p, peak in series.peaks.items()}
    for periods in grouped(place.periods) if changing else []:
        rows = []
        for (part, name), values in changing.items():
            words = [*quantity(name), Span("" if part is None else f" ({segment_name(part)})")]
            cells = [place.study.writer.number(name, values.get(period), 4) for period in periods]
            rows.append(
                Row(
                    [words, place.study.writer.unit(name), *cells],
                    "total" if name == "peak_cfs" else "",
                )
            )
        yield Table(
            "All storms",
            ["In each storm", "Unit", *map(years, periods)],
            "wl" + "r" * len(periods),
            rows,
        )


def _answers(place: Place, series: Series) -> Iterator[Table]:
    writer, rows = place.study.writer, []
    si = writer.system == "si"
    steps = (
        (period, step) for period, peak in series.peaks.items() for step in _steps(place, peak)
    )
    for period, step in steps:
        if step.name == "peak_cfs" and step.expression:
            line = solve(step, _values(series.peaks[period]))
            cells: list[Text] = [years(period), line.numbers(), line.result]
            rows.append(Row(cells + [writer.number("peak_cfs", line.result.value)] * si))
    if rows:
        headings = ["Storm", "The last equation, with its numbers", US.heading("peak_cfs")]
        yield Table(
            "Equations", headings + [writer.heading("peak_cfs")] * si, "lwr" + "r" * si, rows
        )


def _notes(place: Place, series: Series, featured: float, said: set[str]) -> Iterator[str]:
    """Notes that differ only in their numbers are given once, for the worked storm if they can."""
    kinds: dict[str, dict[float, str]] = defaultdict(dict)
    for period, peak in series.peaks.items():
        for note in peak["notes"]:
            if not note.startswith(REASONS) and note not in said:
                kinds[NUMBER.sub("#", note)].setdefault(period, note)
    for notes in kinds.values():
        if len(set(notes.values())) > 1:
            period = featured if featured in notes else max(notes)
            notes = {period: notes[period]}
        lead = "" if len(notes) == len(series.peaks) else f"In {storms(notes)}: "
        yield lead + in_words(place, next(iter(notes.values())))
