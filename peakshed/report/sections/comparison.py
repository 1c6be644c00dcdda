"""An outlet's methods side by side, and its warnings."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence

from hydrology_core.model.basin import EXISTING
from hydrology_core.profiles.rainfall import BOUNDS_MEANING
from peakshed.model.document import ChangeRow, Peak, RoutingRow
from peakshed.model.messages import Message
from peakshed.report.bands import band_name, band_note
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
from peakshed.report.quantities import NONE, bracketed, flow, grouped, method_title, storms, years
from peakshed.report.results import OutletResults, Series

_KEYS = {"outlet_id", "scenario", "return_period_yr", "method", "equation", "notes"}
_KEYS |= {"downstream_id", "reach_method"}
_KEY = (
    "Recommended flows are bold, and flows outside a method's limits are in brackets. Methods are "
    "compared, never averaged."
)


def warnings(outlet: OutletResults, but: Collection[Message] = ()) -> list[list[Span]]:
    """An outlet's warnings, each after a word that says whether it has failed."""
    texts = outlet.wording.texts(said for said in outlet.warnings if said not in but)
    return [with_lead("Failed." if outlet.failed else "Warning.", text) for text in texts]


def comparison(outlet: OutletResults) -> Iterator[Block]:
    """A line for every method. For existing conditions, also the methods that gave no flow."""
    methods, is_existing = outlet.ranked, outlet.scenario == EXISTING
    skips: dict[tuple[str, str], list[float]] = defaultdict(list)
    for skip in outlet.entry["skipped"] if is_existing else []:
        if skip["scenario"] == outlet.scenario:
            [needs] = outlet.results.messages([skip["reason"]], [skip["reason_id"]])
            name = skip["title"] or method_title(skip["method"], skip["equation"])
            skips[name, outlet.wording.text(needs)].append(skip["return_period_yr"])
    if not methods and not skips:
        return
    yield Heading(f"The methods side by side{outlet.when}", 2 if is_existing else 3)
    for periods in grouped(outlet.periods) if methods else []:
        rows = [row for series in methods for row in _rows(outlet, series, periods)]
        headings = [outlet.units.heading("peak_cfs"), "Standing", *map(years, periods)]
        yield Table("Peaks", headings, "wl", rows)
    notes = [_KEY] if methods and is_existing else []
    for series in methods if outlet.results.settings["appendix"] else outlet.adopted:
        if band := band_note(series.peaks.values(), outlet.featured_period):
            notes.append(f"{series.title}: {band}")
    for (name, reason), periods in skips.items():
        when = "" if len(periods) == len(outlet.periods) else f" for {storms(periods)}"
        notes.append(f"Not computed{when}: {name}, which {reason}.")
    if notes := notes + _blind_to_storage(outlet) + calibration_notes(outlet):
        yield Paragraph(" ".join(notes), "note")


def _blind_to_storage(outlet: OutletResults) -> list[str]:
    """Say which flows leave out the ponds and diversions, since they may well be in range."""
    peaks = (series.peaks.get(outlet.featured_period) for series in outlet.methods)
    notes = (note for peak in peaks if peak for note in outlet.notes(peak))
    works = next((note.values["works"] for note in notes if note.code == "ignores_storage"), None)
    return [f"Of the computed flows, only the routed ones allow for {works}."] if works else []


def calibration_notes(outlet: OutletResults) -> list[str]:
    """Whether and how an outlet's routed flows were calibrated."""
    peaks = (series.peaks.get(outlet.featured_period) for series in outlet.methods)
    notes = (note for peak in peaks if peak for note in outlet.notes(peak))
    return outlet.wording.texts(n for n in notes if n.code in ("calibrated", "uncalibrated"))


def frequency_figure(outlet: OutletResults) -> Iterator[Figure]:
    """The methods' flows against the return period."""
    if chart := frequency_chart(outlet.ranked, outlet.units):
        peaks = (peak for series in outlet.ranked for peak in series.peaks.values())
        meanings = {peak["band"] for peak in peaks if "band" in peak}
        bands = " Bars are the published error bands." * bool(meanings - {BOUNDS_MEANING})
        if BOUNDS_MEANING in meanings:
            bands += f" A rainfall method's bars are {BOUNDS_MEANING}."
        yield Figure(chart, f"Flood frequency. Hollow marks are outside a method's limits.{bands}")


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


def by_column(rows: Sequence[ChangeRow | RoutingRow]) -> dict[str, dict[float, object]]:
    """The numbers of rows that are each of one storm, by column and then by return period."""
    found: dict[str, dict[float, object]] = defaultdict(dict)
    for row in rows:
        for name, value in row.items():
            if name not in _KEYS and value is not None:
                found[name][row["return_period_yr"]] = value
    return found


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
    is_shown = series.is_recommended or outlet.results.settings["appendix"]
    if is_shown and any(peak and "lower_cfs" in peak for peak in peaks):
        title = band_name(
            next(peak.get("band", "") for peak in peaks if peak and "lower_cfs" in peak)
        )
        for name, words in (("lower_cfs", f"{title}, lower"), ("upper_cfs", f"{title}, upper")):
            ends = (units.number(name, peak and peak.get(name)) for peak in peaks)
            yield Row(["", *([Span(text, "quiet")] for text in (words, *ends))], "joined")
