"""The NRCS unit hydrograph method for one basin, with the search for the critical duration."""

import math
from collections.abc import Sequence
from functools import cache, cached_property
from itertools import accumulate

from hydrology_core.messages import Message
from hydrology_core.methods.design_storm import Depth, DesignRain, Options
from hydrology_core.methods.site import Site
from hydrology_core.model.calculation import Calculation, Method, MethodSpec, Steps
from hydrology_core.model.hydrograph import Hydrograph
from hydrology_core.model.rules import MethodRules
from hydrology_core.runoff.curve_number import retention_in
from hydrology_core.runoff.unit_hydrograph import LAG_OVER_TC, STANDARD_FACTOR, Catchment
from hydrology_core.units import AC_PER_MI2, MIN_PER_DAY

_FORMULA = "the highest flow of the excess rainfall convolved with the unit hydrograph"


def _build(site: Site, rules: MethodRules, options: Options) -> list[Method]:
    calculator = _Calculator(DesignRain(site, options))
    return [Method(NRCS_UH, options.storm.name, rules, calculator.calculate)]


NRCS_UH: MethodSpec[MethodRules] = MethodSpec(
    name="nrcs_uh",
    title="NRCS unit hydrograph",
    short_title="NRCS UH",
    summary="Convolves the excess rainfall of the critical storm with the NRCS unit hydrograph.",
    rules=MethodRules,
    build=_build,
    working_numbers=("runoff_in", "rain_24h_in", "storm_duration_min", "time_step_over_lag"),
    sizes_storage=True,
)


def catchment_of(site: Site, triangular: bool, notes: list[Message]) -> Catchment:
    """Gather a site's inputs to the unit hydrograph."""
    basin = site.basin
    return Catchment(
        basin.number("area_mi2"),
        site.curve_number(notes),
        site.tc_min(notes),
        basin.optional("initial_abstraction_in"),
        basin.optional("peak_rate_factor") or STANDARD_FACTOR,
        triangular,
    )


def rain_name(duration_min: float) -> str:
    """Name a storm's depth in the working."""
    return "rain_24h_in" if duration_min == MIN_PER_DAY else "rain_in"


class _Calculator:
    """Computes one site's peaks, and keeps what is the same for every return period."""

    def __init__(self, rain: DesignRain) -> None:
        self._rain = rain
        self._working: dict[str, float] = {}

    def _prepare(self) -> None:
        options, notes = self._rain.options, list[Message]()
        catchment = self._catchment = catchment_of(self._rain.site, options.triangular, notes)
        area, cn, tc = catchment.area_mi2, catchment.curve_number, catchment.tc_min
        step, lag, factor = options.step_min(tc), LAG_OVER_TC * tc, catchment.peak_rate_factor
        self._notes = [*notes, Message("time_step", step=step)]
        if catchment.triangular or factor != STANDARD_FACTOR:
            kind = "triangular" if catchment.triangular else "curvilinear"
            self._notes.append(Message("unit_hydrograph_shape", shape=kind, factor=factor))
        self._working = {
            "area_mi2": area,
            "curve_number": cn,
            "tc_min": tc,
            "retention_in": retention_in(cn),
            "initial_abstraction_in": catchment.abstraction_in,
            "lag_min": lag,
            "time_step_min": step,
            "time_step_over_lag": step / lag,
            "peak_rate_factor": factor,
            "rise_time_min": step / 2 + lag,
            "unit_peak_cfs": factor * area * 60 / (step / 2 + lag),
        }

    def calculate(self, period: float) -> Calculation:
        if not self._working:
            self._prepare()
        rain, catchment, depths = self._rain, self._catchment, self._rain.depths(period)
        depth, flows, peak = self._critical(depths) if depths[1:] else self._storm(depths[0])
        volume, name = flows.volume_ac_ft, rain_name(depth.duration_min)
        working = self._working.copy()
        working["storm_duration_min"], working[name] = depth.duration_min, depth.rain_in
        working["runoff_in"] = 12 * volume / (catchment.area_mi2 * AC_PER_MI2)
        working["volume_ac_ft"], working["peak_time_min"] = volume, flows.peak_time_min
        notes = rain.notes_on(depth, [item.duration_min for item in depths]) + self._notes
        steps = _steps(name, catchment.initial_abstraction_in is None)
        kept = flows if rain.options.keep else None
        return Calculation(peak, _FORMULA, working, notes, rain.site.segments, kept, steps)

    def _critical(self, depths: Sequence[Depth]) -> tuple[Depth, Hydrograph, float]:
        """Find the storm with the highest peak. An upper bound on each rules most of them out."""
        bounded = self._rain.options.storm.curves
        bounds = list(map(self._upper_bound_cfs, depths)) if bounded else [math.inf] * len(depths)
        first, *others = sorted(range(len(depths)), key=bounds.__getitem__, reverse=True)
        best = self._storm(depths[first])
        for index in others:
            if bounds[index] > best[2]:
                best = max(best, self._storm(depths[index]), key=lambda storm: storm[2])
        return best

    def _storm(self, depth: Depth) -> tuple[Depth, Hydrograph, float]:
        catchment, step = self._catchment, self._working["time_step_min"]
        flows = catchment.hydrograph(self._rain.rain_in(depth, step, catchment.tc_min), step)
        return depth, flows, flows.peak_cfs

    def _upper_bound_cfs(self, depth: Depth) -> float:
        """Bound the peak: all the runoff at its highest rate, on the highest unit ordinates."""
        working, rain = self._working, depth.rain_in
        lost, retention = working["initial_abstraction_in"], working["retention_in"]
        if rain <= lost:
            return 0.0
        wettest, highest = 1 - (retention / (rain - lost + retention)) ** 2, 0.0
        for rate, fallen in self._rain.options.storm.curve(depth.duration_min).bursts:
            if rate * wettest <= highest:
                break
            if (surplus := fallen * rain - lost) > 0:
                highest = max(highest, rate * (1 - (retention / (surplus + retention)) ** 2))
        in_a_step = highest * rain * working["time_step_min"] / depth.duration_min
        whole, share = divmod((rain - lost) ** 2 / (rain - lost + retention) / in_a_step, 1)
        sums = self._highest_ordinates_cfs
        if (count := int(whole)) + 1 >= len(sums):
            return in_a_step * sums[-1]
        return in_a_step * (sums[count] + share * (sums[count + 1] - sums[count]))

    @cached_property
    def _highest_ordinates_cfs(self) -> list[float]:
        """The running sum of the unit hydrograph's ordinates, from the highest down."""
        ordinates = self._catchment.unit_ordinates_cfs(self._working["time_step_min"])
        return [0.0, *accumulate(sorted(ordinates.tolist(), reverse=True))]


@cache
def _steps(rain: str, standard_abstraction: bool) -> Steps:
    abstraction = "initial_abstraction_in = 0.2 * retention_in  # TR-55 equation 2-2"
    surplus = f"max({rain} - initial_abstraction_in, 0)"
    return (
        "retention_in = 1000 / curve_number - 10  # TR-55 equation 2-4",
        *([abstraction] if standard_abstraction else []),
        f"runoff_in = {surplus}^2 / ({surplus} + retention_in)  # TR-55 equation 2-1",
        "volume_ac_ft = runoff_in * area_mi2 * 640 / 12",
        "lag_min = 0.6 * tc_min",
        "rise_time_min = time_step_min / 2 + lag_min  # the unit hydrograph's time to peak",
        "unit_peak_cfs = peak_rate_factor * area_mi2 * 60 / rise_time_min  # for an inch of runoff",
        f"peak_cfs  # {_FORMULA}",
    )
