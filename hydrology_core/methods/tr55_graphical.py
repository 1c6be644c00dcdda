"""TR-55's graphical method applied to one basin."""

from typing import Literal

from hydrology_core.errors import MissingInputError
from hydrology_core.messages import Message
from hydrology_core.methods.design_storm import Options, storm_note
from hydrology_core.methods.site import Site
from hydrology_core.model.calculation import Band, Calculation, Method, MethodSpec
from hydrology_core.model.rules import MethodRules
from hydrology_core.profiles.rainfall import BOUNDS_MEANING
from hydrology_core.rainfall.storms import nrcs_title
from hydrology_core.runoff import tr55
from hydrology_core.units import MIN_PER_DAY

_FORMULA = "unit_peak_csm_in × area_mi2 × runoff_in × pond_factor"


class GraphicalRules(MethodRules):
    """The rules, with a `storm` to use where TR-55 has no curves for the study's.

    With `later_curves`, those that NRCS has since fitted to its newer storms are used too.
    """

    storm: Literal["type-i", "type-ia", "type-ii", "type-iii"] | None = None
    later_curves: bool = False


def _build(site: Site, rules: GraphicalRules, options: Options) -> list[Method]:
    storm, assumed = options.storm.name, options.storm_assumed
    if rules.later_curves and options.unit_peak_storm:
        storm, assumed = options.unit_peak_storm, options.unit_peak_assumed
    used = storm if tr55.has_curves(storm, rules.later_curves) else rules.storm or storm
    calculate = _Calculator(site, rules, used, assumed and used == storm).calculate
    return [Method(TR55_GRAPHICAL, used, rules, calculate)]


TR55_GRAPHICAL: MethodSpec[GraphicalRules] = MethodSpec(
    name="tr55_graphical",
    title="TR-55 graphical method",
    short_title="TR-55",
    summary="Multiplies the 24-hour runoff by a unit peak that depends on Tc and Ia/P.",
    rules=GraphicalRules,
    build=_build,
    working_numbers=("ia_over_p", "runoff_in", "rain_24h_in"),
)


class _Calculator:
    """Computes one site's peaks, and keeps what is the same for every return period."""

    def __init__(self, site: Site, rules: GraphicalRules, storm: str, assumed: bool) -> None:
        self._site, self._rules, self._storm, self._assumed = site, rules, storm, assumed
        self._is_ready = False

    def _prepare(self, period: float) -> None:
        site, storm, later = self._site, self._storm, self._rules.later_curves
        if not tr55.has_curves(storm, later):
            raise MissingInputError(
                Message("needs_unit_peak_curves" if later else "needs_nrcs_storm")
            )
        self._of_cover: list[Message] = []
        self._others: list[Message] = []
        area, cn = site.basin.number("area_mi2"), site.curve_number(self._of_cover)
        site.depth_in(MIN_PER_DAY, period, [])  # Tc may need rainfall too, so it is asked for first
        tc = site.tc_min(self._others)
        if tc < tr55.TC_RANGE_MIN[0]:
            tc = tr55.TC_RANGE_MIN[0]
            self._others.append(Message("tr55_least_tc", tc_min=tc))
        if "initial_abstraction_in" in site.basin.values:
            self._others.append(Message("abstraction_unused"))
        self._inputs = area, cn, tc, site.basin.optional("pond_factor") or 1.0
        self._steps = tr55.GRAPHICAL_STEPS if tr55.has_curves(storm) else tr55.LATER_STEPS
        self._title, self._is_ready = nrcs_title(storm), True

    def calculate(self, period: float) -> Calculation:
        if not self._is_ready:
            self._prepare(period)
        site, storm, (area, cn, tc, pond) = self._site, self._storm, self._inputs
        of_rain: list[Message] = []
        band = None
        rain, point, source = site.depth_in(MIN_PER_DAY, period, of_rain)
        said = storm_note(self._title, self._assumed, point, source)
        notes = [said, *self._of_cover, *of_rain, *self._others]
        peak, working = tr55.graphical_working(area, cn, tc, rain, storm, pond)
        if bounds := site.rainfall.bounds_in(MIN_PER_DAY, period, source):
            factor = site.rainfall.areal_factor(MIN_PER_DAY)
            lower, upper = (
                tr55.graphical_working(area, cn, tc, side * factor, storm, pond)[0]
                for side in bounds
            )
            band = Band(lower, upper, BOUNDS_MEANING)
        return Calculation(peak, _FORMULA, working, notes, site.segments, None, self._steps, band)
