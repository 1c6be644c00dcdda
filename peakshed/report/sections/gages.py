"""A gage's flood frequency analysis, among an outlet's pages or on its own."""

from collections.abc import Iterator, Sequence

from peakshed.model.gages import GageEntry, GageStatistics, PeakRow
from peakshed.report.blocks import (
    Block,
    Facts,
    Figure,
    Heading,
    Paragraph,
    Row,
    Section,
    Table,
)
from peakshed.report.figures.gages import probability_plot
from peakshed.report.quantities import NONE, ReportUnits, fixed, significant, years

_POSITIONS = {"17b": "Weibull's, adjusted for any historic period", "17c": "Hirsch and Stedinger's"}


def gage_name(gage: GageEntry) -> str:
    return f"{gage['statistics']['site']} {gage['statistics']['title']}".strip()


def gage_blocks(gage: GageEntry | None, units: ReportUnits) -> list[Block]:
    """The part of an outlet's pages that is about its gage, if it has one."""
    if gage is None:
        return []
    heading = Heading("Flood frequency at the gage", aside=gage_name(gage))
    return [heading, _facts(gage["statistics"]), *_analysis(gage, units)]


def gage_section(
    gage: GageEntry, units: ReportUnits, warnings: Sequence[str], notes: Sequence[str]
) -> Section:
    """The report of a gage alone, which also lists its record."""
    blocks: list[Block] = [_facts(gage["statistics"])]
    blocks += (Paragraph(text, "warning") for text in warnings)
    blocks += _analysis(gage, units)
    blocks += (Paragraph(text, "note") for text in notes)
    blocks += Heading("Annual peaks"), _peaks_table(gage["annual_peaks"], units).folded()
    return Section("gage", "Flood frequency", gage_name(gage) or "Stream gage", blocks)


def _facts(found: GageStatistics) -> Facts:
    facts = [
        ("Procedure", f"Bulletin {found['bulletin'].upper()}"),
        ("Gaged years", str(found["record_years"])),
        ("Mean of log cfs", fixed(found["mean_log"], 4)),
        ("Standard deviation", fixed(found["std_log"], 4)),
        ("Skew", fixed(found["skew"], 3)),
    ]
    return Facts(facts, len(facts))


def _analysis(gage: GageEntry, units: ReportUnits) -> Iterator[Block]:
    positions = _POSITIONS[gage["statistics"]["bulletin"]]
    caption = (
        f"The annual peaks and the log-Pearson type III curve. Plotting positions are {positions}."
    )
    yield Figure(probability_plot(gage, units), caption)
    flows = (units.heading("peak_cfs", words) for words in ("Peak flow", "5 % limit", "95 % limit"))
    floods = Table(
        "Gage floods", ["Return period", "Frequency factor", *flows, "Variance of log"], "w"
    )
    for row in gage["frequency"]:
        ends = row["peak_cfs"], row["lower_cfs"], row["upper_cfs"]
        cells = years(row["return_period_yr"]), fixed(row["frequency_factor"], 3)
        numbers = (units.number("peak_cfs", flow) for flow in ends)
        floods.rows.append(Row([*cells, *numbers, fixed(row["variance_log"], 4)]))
    yield floods
    yield Table(
        "Gage fit", ["Step of the fit", "Result"], "lw", list(map(Row, _steps(gage, units)))
    )


def _steps(gage: GageEntry, units: ReportUnits) -> Iterator[tuple[str, str]]:
    found = gage["statistics"]
    if found["historic_start"] is not None:
        yield (
            "Period",
            f"{found['years_in_fit']:,} years of information, from {found['historic_start']}",
        )
    for row in gage["censored"]:
        flow = units.amount("peak_cfs", row["threshold_cfs"])
        yield "Perception threshold", f"{flow}, not reached in {row['years']}"
    least = units.amount("peak_cfs", found["low_threshold_cfs"])
    count = found["low_outliers"]
    yield "Low outliers and dry years", f"{count}, under {least}" if count else "None"
    if found["high_threshold_cfs"] is not None:
        yield "High outlier threshold", units.amount("peak_cfs", found["high_threshold_cfs"])
    yield "Station skew", _skew(found["station_skew"], found["station_skew_mse"])
    if found["regional_skew"] is None:
        yield "Regional skew", "None: the station's is used alone"
    else:
        skew = _skew(found["regional_skew"], found["regional_skew_mse"] or 0.0)
        yield "Regional skew", f"{skew} ({found['regional_skew_source']})"
    if found["trend_tau"] is not None and (chance := found["trend_p_value"]) is not None:
        level = f"p = {significant(chance, 2)}" if chance >= 0.001 else "p < 0.001"
        yield "Trend", f"Kendall's tau {fixed(found['trend_tau'], 2)}, {level}"


def _skew(skew: float, mse: float) -> str:
    return f"{fixed(skew, 3)}, with a mean square error of {fixed(mse, 3)}"


def _peaks_table(peaks: Sequence[PeakRow], units: ReportUnits) -> Table:
    def flow(peak: PeakRow) -> str:
        low, high, value = peak["low_cfs"], peak["high_cfs"], peak["peak_cfs"]
        if low is None:
            return NONE if value is None else units.number("peak_cfs", value)
        least, most = (units.number("peak_cfs", end) for end in (low, high))
        return f"> {least}" if high is None else f"{least} to {most}" if low else f"< {most}"

    rows = [
        Row([str(peak["water_year"]), flow(peak), peak["codes"], peak["use"].partition(":")[0]])
        for peak in peaks
    ]
    return Table(
        "Annual peaks", ["Year", units.heading("peak_cfs", "Peak"), "Codes", "Use"], "lrlw", rows
    )
