"""A gage's probability plot: its peaks, its censored years, and the fitted curve."""

import math
from collections.abc import Sequence
from statistics import NormalDist

import numpy as np

from peakshed.model.gages import CensoredRow, GageEntry, PeakRow
from peakshed.report.drawing import ACCENT, INK, QUIET, WHITE, Drawing, Key, Label, Pen, Points
from peakshed.report.figures.charts import Axes, log_ticks
from peakshed.report.quantities import ReportUnits

_PERIODS = (1.01, 1.1, 1.25, 2, 5, 10, 25, 50, 100, 500, 2000, 10_000, 100_000)
_HISTORY = "#b3541e"
_MARKS = {
    "systematic": ("Gaged peak", "circle", Pen(INK, 0.4, fill=INK)),
    "historic": ("Historic peak", "triangle", Pen(_HISTORY, 0.5, fill=_HISTORY)),
    "high outlier": ("High outlier", "diamond", Pen(_HISTORY, 0.5, fill=_HISTORY)),
    "low outlier": ("Low outlier", "circle", Pen(QUIET, 0.6, fill=WHITE)),
    "below base": ("Less than this flow", "wedge", Pen(QUIET, 0.6, fill=WHITE)),
    "zero": ("No flow (on the axis)", "square", Pen(QUIET, 0.6, fill=WHITE)),
}
_CURVE, _BAND = Pen(ACCENT, 1.4), Pen(None, fill=ACCENT, opacity=0.13)
_INTERVAL, _CENSORED, _LOW = (
    Pen(_HISTORY, 1.1),
    Pen(_HISTORY, 0.7, (4, 2)),
    Pen(QUIET, 0.6, (1.5, 1.5)),
)


def probability_plot(gage: GageEntry, units: ReportUnits, height: float) -> Drawing:
    """Flow on a log scale, against return period on a normal probability scale."""
    plot = _Plot(gage, units, height)
    plot.curve()
    plot.censored(gage["censored"])
    plot.peaks([peak for peak in gage["annual_peaks"] if peak["return_period_yr"]])
    plot.drawing.legend(plot.keys)
    return plot.drawing


class _Plot:
    def __init__(self, gage: GageEntry, units: ReportUnits, height: float) -> None:
        self._gage, self._factor = gage, units.factor("peak_cfs")
        used = [peak for peak in gage["annual_peaks"] if peak["return_period_yr"]]
        flows = [q for p in used for q in (p["peak_cfs"], p["low_cfs"], p["high_cfs"]) if q]
        flows += (row["threshold_cfs"] for row in gage["censored"])
        rarest = gage["curve"][-1]
        top = max(*flows, min(rarest["upper_cfs"], 3 * rarest["peak_cfs"]))
        y = log_ticks(min(flows) * self._factor, top * self._factor)
        periods = [row["return_period_yr"] for row in gage["curve"]]
        places = [_deviate(p) for p in (*periods, *(p["return_period_yr"] or 2 for p in used))]
        first, last = min(places) - 0.1, max(places) + 0.1
        ticks = [(_deviate(p), f"{p:,g}") for p in _PERIODS if first < _deviate(p) < last]
        x = [(first, ""), *ticks, (last, "")]
        self._axes = Axes(
            height, x, y, "Return period, years", units.heading("peak_cfs", "Peak flow")
        )
        self._across, self._up = (first, last), (y[0][0], y[-1][0])
        self.drawing, self.keys = self._axes.drawing, list[Key]()

    def curve(self) -> None:
        rows, least = self._gage["curve"], self._gage["statistics"]["low_threshold_cfs"]
        known = [_deviate(row["return_period_yr"]) for row in rows]
        x = np.linspace(known[0], known[-1], 150)
        lower, middle, upper = (
            np.interp(x, known, [self._log(flow) for flow in flows])
            for flows in zip(
                *((r["lower_cfs"], r["peak_cfs"], r["upper_cfs"]) for r in rows), strict=True
            )
        )
        has_low = self._gage["statistics"]["low_outliers"] and self._log(least) > self._up[0]
        # The curve says nothing of the floods that it censors.
        kept = (middle >= (self._log(least) if has_low else self._up[0])) & (middle <= self._up[1])
        if kept.sum() > 1:
            low, high = (self._place(x[kept], logs[kept]) for logs in (lower, upper))
            self.drawing.lines([np.vstack([low, high[::-1]])], _BAND)
            self.drawing.lines([line := self._place(x[kept], middle[kept])], _CURVE)
            self.drawing.avoid([line])
        self.keys += Key("Fitted curve", _CURVE), Key("90 % confidence limits", _BAND)
        if has_low:
            self.drawing.lines([self._place(self._across, [self._log(least)] * 2)], _LOW)
            self.keys.append(Key("Low outlier threshold", _LOW))

    def censored(self, rows: Sequence[CensoredRow]) -> None:
        """Draw each threshold across the probabilities that its years may have."""
        for row in sorted(rows, key=lambda row: -row["count"]):
            end = _deviate(1 / row["exceedance"]) if 0 < row["exceedance"] < 1 else self._across[1]
            line = self._place((self._across[0], end), [self._log(row["threshold_cfs"])] * 2)
            self.drawing.lines([line], _CENSORED)
            (x, y), count = line[0].tolist(), row["count"]
            text = f"{count:,} year{'s' * (count > 1)} below"
            text = f"{row['years']}: {text}" if len(row["years"]) < 45 else text
            if self.drawing.reserve(x, y + 1, x + 1, y + 9):
                self.drawing.items.append(Label(x + 4, y + 8, text, color=_HISTORY, halo=True))
        if rows:
            self.keys.append(Key("Perception threshold", _CENSORED))

    def peaks(self, peaks: Sequence[PeakRow]) -> None:
        def at(peak: PeakRow, *flows: float) -> Points:
            x = [_deviate(peak["return_period_yr"] or 2)] * len(flows)
            return self._place(x, list(map(self._log, flows)))

        if intervals := [peak for peak in peaks if peak["use"] == "interval"]:
            bars = [at(p, p["low_cfs"] or 0, p["high_cfs"] or math.inf) for p in intervals]
            caps = [np.add(end, [(-2, 0), (2, 0)]) for bar in bars for end in bar]
            self.drawing.lines([*bars, *caps], _INTERVAL)
            self.keys.append(Key("Flow interval", _INTERVAL))
        for use, (words, shape, pen) in _MARKS.items():
            points = [at(p, p["high_cfs"] or p["peak_cfs"] or 0) for p in peaks if p["use"] == use]
            if points:
                self.drawing.markers(
                    np.vstack(points), shape, pen, 1.5 if use == "systematic" else 2
                )
                self.keys.append(Key(words, marker=(shape, pen)))

    def _log(self, flow_cfs: float) -> float:
        return math.log10(max(flow_cfs * self._factor, 1e-30))

    def _place(self, x: Sequence[float] | Points, logs: Sequence[float] | Points) -> Points:
        return self._axes.place(np.clip(x, *self._across), np.clip(logs, *self._up))


def _deviate(period: float) -> float:
    return -NormalDist().inv_cdf(1 / period)
