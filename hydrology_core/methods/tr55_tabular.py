"""The TR-55 tabular hydrograph method (TR-55, 1986, chapter 5), for the Type II storm."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from hydrology_core import published
from hydrology_core.errors import MissingInputError
from hydrology_core.messages import Message
from hydrology_core.methods.design_storm import DesignRain, Options, storm_note
from hydrology_core.methods.site import Site
from hydrology_core.model.calculation import Calculation, Method, MethodSpec, Steps
from hydrology_core.model.hydrograph import Floats, Hydrograph
from hydrology_core.model.rules import MethodRules
from hydrology_core.runoff.curve_number import runoff_depth_in, standard_abstraction_in
from hydrology_core.units import AC_PER_MI2, MIN_PER_DAY

STORM = "type-ii"
_STEP_MIN = 6.0
_FORMULA = "the highest sum of unit_flow_csm_in × area_mi2 × runoff_in over the subareas"
_SPAN = Message("tabular_span")


def _build(site: Site, rules: MethodRules, options: Options) -> list[Method]:
    """Take the basin as one subarea. Under another storm, do so only if the method is requested."""
    if options.storm.name != STORM and site.profile.storm_assumed:
        requested = [*options.named_methods, *(step.method for step in site.profile.choice)]
        if TR55_TABULAR.name not in requested:
            return []
    whole: list[Subarea] = []

    def calculate(period: float) -> Calculation:
        if not whole:
            inputs = site.basin.number("area_mi2"), site.curve_number([]), site.tc_min([])
            whole.append(Subarea("", *inputs, 0.0, DesignRain(site, options)))
        return tabular(whole, period)

    return [Method(TR55_TABULAR, STORM, rules, calculate)]


TR55_TABULAR: MethodSpec[MethodRules] = MethodSpec(
    name="tr55_tabular",
    title="TR-55 tabular hydrograph",
    short_title="TR-55 tabular",
    summary="Adds up the subareas' hydrographs from TR-55's table for the Type II storm.",
    rules=MethodRules,
    build=_build,
    working_numbers=("ia_over_p", "runoff_in", "rain_24h_in", "subarea_ratio"),
    sizes_storage=True,
)


@cache
def _exhibit() -> tuple[list[float], list[float], list[float], Floats]:
    """Load exhibit 5-II: its axes (Tc, Ia/P, travel time) and its unit flows at even steps."""
    table = published.load("tables/tr55_tabular")
    axes = [60 * hours for hours in table["tc_hr"]], table["ia_over_p"]
    travel = [60 * hours for hours in table["travel_time_hr"]]
    places = np.round(np.array(table["time_hr"]) * 60 / _STEP_MIN)
    printed = np.array(table["unit_flows"].split(), dtype=np.float64).reshape(-1, places.size)
    steps = np.arange(places[-1] + 1)
    flows = np.array([np.interp(steps, places, row, left=0.0) for row in printed])
    return *axes, travel, flows.reshape(*map(len, axes), len(travel), -1)


@dataclass(frozen=True)
class Subarea:
    """A part of the basin. `travel_min` runs from its outlet to that of the hydrograph."""

    name: str
    area_mi2: float
    curve_number: float
    tc_min: float
    travel_min: float
    rain: DesignRain

    @cached_property
    def rounded(self) -> tuple[int, int]:
        """The indices of the table's Tc and travel time whose sum is nearest the true one."""
        tcs, _, travels, _ = _exhibit()
        if self.tc_min > tcs[-1] or self.travel_min > travels[-1]:
            raise MissingInputError(Message("needs_shorter_times"))

        def around(known: list[float], value: float) -> set[int]:
            return {max(bisect_right(known, value + 1e-6) - 1, 0), bisect_left(known, value - 1e-6)}

        def miss(pair: tuple[int, int]) -> tuple[float, float, int]:
            off = tcs[pair[0]] - self.tc_min
            return round(abs(off + travels[pair[1]] - self.travel_min), 6), abs(off), pair[0]

        places = around(tcs, self.tc_min), around(travels, self.travel_min)
        return min(((tc, travel) for tc in places[0] for travel in places[1]), key=miss)


def tabular(subareas: Sequence[Subarea], period: float) -> Calculation:
    """Add up the subareas' hydrographs. The last subarea is the outlet's own.

    Ia/P is rounded to the nearest of the table's three.
    """
    own = subareas[-1].rain
    if own.options.storm.name != STORM and own.site.profile.storm_assumed:
        raise MissingInputError(Message("needs_type_ii"))
    names, working = _names(len(subareas)), dict[str, float]()
    rows, weights = list[_Row](), list[float]()
    highest_ratio, longest_min, largest, smallest = 0.0, 0.0, 0.0, math.inf
    for (area, number, rain, runoff, _), part in zip(names, subareas, strict=True):
        depth, (tc, travel) = part.rain.depth(MIN_PER_DAY, period), part.rounded
        ratio = standard_abstraction_in(part.curve_number) / depth.rain_in
        working[area], working[number] = part.area_mi2, part.curve_number
        working[rain] = depth.rain_in
        working[runoff] = runoff_depth_in.of_numbers(depth.rain_in, part.curve_number)
        rows.append(_row(tc, (ratio > 0.2) + (ratio > 0.4), travel))
        weights.append(part.area_mi2 * working[runoff])
        highest_ratio, longest_min = max(ratio, highest_ratio), max(part.tc_min, longest_min)
        largest, smallest = max(part.area_mi2, largest), min(part.area_mi2, smallest)
    lumped = len(rows) == 1
    flows = weights[0] * rows[0].flows if lumped else np.dot(weights, [row.flows for row in rows])
    at = int(flows.argmax())
    for keys, row in zip(names, rows, strict=True):
        working[keys[-1]] = row.flows.item(at)
    working["tc_min"], working["ia_over_p"] = longest_min, highest_ratio
    working["subarea_ratio"] = largest / smallest
    working["volume_ac_ft"] = sum(weights) * AC_PER_MI2 / 12
    working["peak_time_min"] = at * _STEP_MIN
    if lumped:
        layout = rows[0].alone
    else:
        listed = (f"{n + 1} is {part.name} ({rows[n].label})" for n, part in enumerate(subareas))
        layout = Message("subareas", rows=tuple(listed))
    storm = storm_note("NRCS Type II", own.options.storm_assumed, depth.point_in, depth.source)
    notes = [storm, *depth.notes, layout, _SPAN]
    if "initial_abstraction_in" in own.site.basin.values:
        notes.append(Message("abstraction_unused"))
    peak, kept = flows.item(at), Hydrograph(_STEP_MIN, flows) if own.options.keep else None
    segments = own.site.segments if lumped else ()
    return Calculation(peak, _FORMULA, working, notes, segments, kept, _steps(len(rows)))


class _Row(NamedTuple):
    """A row of the exhibit. `alone` is the note for a basin that is one subarea."""

    flows: Floats
    label: str
    alone: Message


@cache
def _row(tc: int, ratio: int, travel: int) -> _Row:
    tcs, ratios, travels, table = _exhibit()
    later = f", travel time {travels[travel] / 60:g} h" if travels[travel] else ""
    label = f"Tc {tcs[tc] / 60:g} h, Ia/P {ratios[ratio]:g}{later}"
    return _Row(table[tc, ratio, travel], label, Message("one_subarea", row=label))


@cache
def _names(count: int) -> list[tuple[str, ...]]:
    """Name each subarea's values in the working, with a number where there are several."""
    forms = ("area{}_mi2", "curve_number{}", "rain_24h{}_in", "runoff{}_in", "unit_flow{}_csm_in")
    tags = [""] if count == 1 else [f"_{number}" for number in range(1, count + 1)]
    return [tuple(form.format(tag) for form in forms) for tag in tags]


@cache
def _steps(count: int) -> Steps:
    steps, volumes, flows = [], [], []
    for area, number, rain, runoff, unit_flow in _names(count):
        retention = f"(1000 / {number} - 10)"
        steps += [
            f"{runoff} = max({rain} - 0.2 * {retention}, 0)^2 / ({rain} + 0.8 * {retention})"
            "  # TR-55 equation 2-3",
            f"{unit_flow}  # from TR-55 exhibit 5-II, at the time of the peak",
        ]
        volumes.append(f"{area} * {runoff}")
        flows.append(f"{unit_flow} * {area} * {runoff}")
    return (
        *steps,
        f"volume_ac_ft = ({' + '.join(volumes)}) * 640 / 12",
        f"peak_cfs = {' + '.join(flows)}  # TR-55 equation 5-1",
    )
