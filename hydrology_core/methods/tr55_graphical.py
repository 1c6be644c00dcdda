"""TR-55's graphical method applied to one basin."""

from functools import partial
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
    calculate = partial(_calculate, site, rules, used, assumed and used == storm)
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


def _calculate(
    site: Site, rules: GraphicalRules, storm: str, assumed: bool, period: float
) -> Calculation:
    if not tr55.has_curves(storm, rules.later_curves):
        code = "needs_unit_peak_curves" if rules.later_curves else "needs_nrcs_storm"
        raise MissingInputError(Message(code))
    notes: list[Message] = []
    area, cn = site.basin.number("area_mi2"), site.curve_number(notes)
    rain, point, source = site.depth_in(MIN_PER_DAY, period, notes)
    notes.insert(0, storm_note(nrcs_title(storm), assumed, point, source))
    tc = site.tc_min(notes)
    if tc < tr55.TC_RANGE_MIN[0]:
        tc = tr55.TC_RANGE_MIN[0]
        notes.append(Message("tr55_least_tc", tc_min=tc))
    if "initial_abstraction_in" in site.basin.values:
        notes.append(Message("abstraction_unused"))
    pond = site.basin.optional("pond_factor") or 1.0
    working = {"area_mi2": area, "curve_number": cn, "tc_min": tc, "rain_24h_in": rain}
    working |= tr55.graphical_working(area, cn, tc, rain, storm, pond)
    working["pond_factor"], peak, band = pond, working.pop("peak_cfs"), None
    if bounds := site.rainfall.bounds_in(MIN_PER_DAY, period, source):
        factor = site.rainfall.areal_factor(MIN_PER_DAY)
        lower, upper = (
            tr55.graphical_peak_cfs(area, cn, tc, side * factor, storm=storm, pond_factor=pond)
            for side in bounds
        )
        band = Band(lower, upper, BOUNDS_MEANING)
    steps = tr55.GRAPHICAL_STEPS if tr55.has_curves(storm) else tr55.LATER_STEPS
    return Calculation(peak, _FORMULA, working, notes, site.segments, steps=steps, band=band)
