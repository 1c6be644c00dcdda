"""A gage's flood frequency analysis, among an outlet's pages or on its own."""

from collections.abc import Iterable, Iterator, Sequence

from peakshed.model.gages import Flood, GageEntry, GageStatistics, PeakRow
from peakshed.report.blocks import (
    Block,
    Facts,
    Figure,
    Heading,
    Paragraph,
    Row,
    Section,
    Table,
    with_lead,
)
from peakshed.report.figures.gages import probability_plot
from peakshed.report.quantities import NONE, ReportUnits, fixed, grouped, significant, years

_POSITIONS = {"17b": "Weibull's, adjusted for any historic period", "17c": "Hirsch and Stedinger's"}


def gage_name(gage: GageEntry) -> str:
    return f"{gage['statistics']['site']} {gage['statistics']['title']}".strip()


def gage_blocks(gage: GageEntry | None, units: ReportUnits) -> list[Block]:
    """The half page of an outlet that is about its gage, if it has one."""
    if gage is None:
        return []
    steps = (*_moments(gage["statistics"]), *_steps(gage, units))
    return [
        Heading(f"Flood frequency at the gage {gage_name(gage)}".rstrip()),
        _figure(gage, units, 180),
        *_floods_tables(gage["frequency"], units),
        Paragraph(
            [span for name, text in steps for span in with_lead(f"{name}:", f"{text}. ")], "note"
        ),
    ]


def gage_section(
    gage: GageEntry, units: ReportUnits, warnings: Sequence[str], notes: Sequence[str]
) -> Section:
    """The report of a gage alone, which also lists its record."""
    facts, steps = _moments(gage["statistics"]), list(map(Row, _steps(gage, units)))
    blocks: list[Block] = [
        Facts(facts, len(facts)),
        *(Paragraph(text, "warning") for text in warnings),
        _figure(gage, units, 270),
        *_floods_tables(gage["frequency"], units),
        Table("Gage fit", ["Step of the fit", "Result"], "lw", steps),
        *(Paragraph(text, "note") for text in notes),
        Heading("Annual peaks"),
        _peaks_table(gage["annual_peaks"], units).folded(),
    ]
    return Section("gage", "Flood frequency", gage_name(gage) or "Stream gage", blocks)


def _moments(found: GageStatistics) -> list[tuple[str, str]]:
    return [
        ("Procedure", f"Bulletin {found['bulletin'].upper()}"),
        ("Gaged years", str(found["record_years"])),
        ("Mean of log cfs", fixed(found["mean_log"], 4)),
        ("Standard deviation", fixed(found["std_log"], 4)),
        ("Skew", fixed(found["skew"], 3)),
    ]


def _figure(gage: GageEntry, units: ReportUnits, height: float) -> Figure:
    positions = _POSITIONS[gage["statistics"]["bulletin"]]
    caption = (
        f"The annual peaks and the log-Pearson type III curve. Plotting positions are {positions}."
    )
    return Figure(probability_plot(gage, units, height), caption)


def _floods_tables(floods: Sequence[Flood], units: ReportUnits) -> Iterator[Table]:
    def flows(words: str, values: Iterable[float]) -> Row:
        return Row(
            [units.heading("peak_cfs", words), *(units.number("peak_cfs", v) for v in values)]
        )

    by_period = {flood["return_period_yr"]: flood for flood in floods}
    for periods in grouped(list(by_period)):
        own = [by_period[period] for period in periods]
        rows = [
            flows("Peak flow", (flood["peak_cfs"] for flood in own)),
            flows("5 % limit", (flood["lower_cfs"] for flood in own)),
            flows("95 % limit", (flood["upper_cfs"] for flood in own)),
            Row(["Frequency factor", *(fixed(flood["frequency_factor"], 3) for flood in own)]),
            Row(["Variance of log flow", *(fixed(flood["variance_log"], 4) for flood in own)]),
        ]
        yield Table("Gage floods", ["At the gage", *map(years, periods)], "w", rows)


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
        yield "Regional skew", "None"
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
