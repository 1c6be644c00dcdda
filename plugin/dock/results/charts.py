"""The selected outlet's flood frequency, flow path and hydrographs."""

from __future__ import annotations

from statistics import NormalDist
from typing import Any

from qgis.PyQt.QtWidgets import QComboBox, QTabWidget

from ...project.model import EXISTING
from .plot import Axis, Plot, Series

# Okabe and Ito's colours, which the colour-blind can tell apart, and then some more.
_COLOURS = (
    *("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"),
    *("#7b52ab", "#8c6d31", "#6b8e23", "#d62750", "#17a2a8", "#777777"),
)


def method_colours(details: dict[str, Any]) -> dict[str, str]:
    """Each method's colour, which is the same in every scenario."""
    cases = details["scenarios"].values()
    keys = dict.fromkeys(method["key"] for case in cases for method in case["methods"])
    return {key: _COLOURS[index % len(_COLOURS)] for index, key in enumerate(keys)}


class Charts(QTabWidget):
    """A tab for each chart. The table of peaks is their legend."""

    def __init__(self) -> None:
        super().__init__()
        self.frequency, self.path, self.hydrographs = Plot(), Plot(), Plot()
        self.addTab(self.frequency, "Frequency")
        self.addTab(self.path, "Flow path")
        self.addTab(self.hydrographs, "Hydrographs")
        self.period = QComboBox(toolTip="The hydrographs' return period")
        self.period.activated.connect(self._choose_period)
        self._chosen = None  # until the user chooses, it is each outlet's design storm
        self.setCornerWidget(self.period)
        self.currentChanged.connect(self._show_period)
        self._details: dict[str, Any] = {}
        self._scenario = EXISTING
        self._show_period()

    def say(self, note: str) -> None:
        self._details = {}
        for plot in (self.frequency, self.path, self.hydrographs):
            plot.say(note)

    def show_outlet(self, details: dict[str, Any], scenario: str) -> None:
        self._details, self._scenario = details, scenario
        chosen = self._chosen or details["scenarios"][scenario]["design_period"]
        self.period.clear()
        for period in details["periods"]:
            self.period.addItem(f"{period:g}-yr", float(period))
        index = self.period.findData(float(chosen or 0))
        self.period.setCurrentIndex(index if index >= 0 else self.period.count() - 1)
        self._plot_frequency()
        self._plot_path()
        self._plot_hydrographs()

    def _choose_period(self) -> None:
        self._chosen = self.period.currentData()
        self._plot_hydrographs()

    def _show_period(self) -> None:
        self.period.setVisible(self.currentWidget() is self.hydrographs)

    def _methods(self, scenario: str) -> list[dict[str, Any]]:
        return self._details["scenarios"][scenario]["methods"]

    def _plot_frequency(self) -> None:
        colours, series = method_colours(self._details), []
        for method in self._methods(self._scenario):
            peaks = [peak for peak in method["peaks"] if peak["flow"] > 0]
            is_chosen = any(peak["recommended"] for peak in peaks)
            banded = [peak for peak in peaks if is_chosen and peak.get("band", [0])[0] > 0]
            shade = [(peak["period"], peak["band"][0]) for peak in banded]
            shade += [(peak["period"], peak["band"][1]) for peak in reversed(banded)]
            made = Series(
                colours[method["key"]],
                [(peak["period"], peak["flow"]) for peak in peaks],
                label=f"Recommended, with its {banded[0]['band_name'].lower()}" if shade else "",
                width=2.6 if is_chosen else 1.1,
                dashed=not any(peak["in_range"] for peak in peaks),
                shade=shade,
                dots=[(peak["period"], peak["flow"], peak["in_range"]) for peak in peaks],
            )
            series.append(made)
        flows = [point[1] for made in series for point in (*made.points, *made.shade)]
        if not flows:
            self.frequency.say("No method gives a flow.")
            return
        periods = self._details["periods"]
        ends = _variate(min(periods)) - 0.12, _variate(max(periods)) + 0.12
        x = Axis("Return period, years", periods, *ends, _variate)
        y = Axis.logarithmic(f"Peak, {self._details['flow_unit']}", flows)
        self.frequency.plot(x, y, sorted(series, key=lambda made: made.width))

    def _plot_path(self) -> None:
        path = self._details["path"]
        if not path:
            self.path.say("There is no flow path.")
            return
        ground, unit, marks = path["ground"], path["unit"], path["ten_85"]
        x = Axis.linear(f"Distance from the outlet, {unit}", [0, ground[-1][0]], snug=True)
        y = Axis.linear(f"Elevation, {unit}", [point[1] for point in ground])
        earth = [*ground, (ground[-1][0], y.low), (0, y.low)]
        dots = [(distance, elevation, True) for distance, elevation in marks]
        series = [
            Series("#8c6d31", ground, "Ground", 1.8, shade=earth),
            Series("#c62828", marks, "10-85 slope", dashed=True, dots=dots),
        ]
        self.path.plot(x, y, series)

    def _plot_hydrographs(self) -> None:
        if not self._details:
            return
        colours, period = method_colours(self._details), self.period.currentData()
        series: list[Series] = []
        for scenario in dict.fromkeys((EXISTING, self._scenario)):
            is_shown = scenario == self._scenario
            for method in self._methods(scenario):
                colour, width = colours[method["key"]], 1.8 if is_shown else 1.0
                title = method["title"] + f" ({scenario})" * (self._scenario != EXISTING)
                for peak in method["peaks"]:
                    if peak["period"] == period and (points := peak.get("hydrograph")):
                        label = title if is_shown or not series else ""
                        series.append(Series(colour, points, label, width, not is_shown))
        if not series:
            self.hydrographs.say("No method gives a hydrograph here.")
            return
        start, end = _busy_hours(series)
        for made in series:
            made.points = [point for point in made.points if start <= point[0] <= end]
        x = Axis.linear("Time, hours", [start, end], snug=True)
        flows = [0, *(point[1] for made in series for point in made.points)]
        title = f"{period:g}-yr flow, {self._details['flow_unit']}"
        self.hydrographs.plot(x, Axis.linear(title, flows), series)


def _variate(period: float) -> float:
    """The normal deviate of a return period, on which a log-normal curve is straight."""
    return NormalDist().inv_cdf(1 - 1 / max(period, 1.1))


def _busy_hours(series: list[Series]) -> tuple[float, float]:
    """The hours around the flood, which a whole day's axis would squeeze into a spike."""
    times = []
    for made in series:
        most = max(flow for _, flow in made.points)
        times += [time for time, flow in made.points if flow >= 0.05 * most]
    margin = 0.3 * (max(times) - min(times))
    return max(min(times) - margin, 0), max(times) + margin
