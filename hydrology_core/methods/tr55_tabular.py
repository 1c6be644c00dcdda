"""The TR-55 tabular hydrograph method (TR-55, 1986, chapter 5), for the Type II storm."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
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
from hydrology_core.runoff.curve_number import losses_in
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


@dataclass(slots=True)
class Subarea:
    """A part of the basin. `travel_min` runs from its outlet to that of the hydrograph."""

    name: str
    area_mi2: float
    curve_number: float
    tc_min: float
    travel_min: float
    rain: DesignRain


@lru_cache(maxsize=256)
def _rounded(tc_min: float, travel_min: float) -> tuple[int, int] | None:
    """Find the indices of the table's Tc and travel time whose sum is nearest the true one."""
    tcs, _, travels, _ = _exhibit()
    if tc_min > tcs[-1] or travel_min > travels[-1]:
        return None
    misses = [
        (
            round(abs(tcs[tc] - tc_min + travels[travel] - travel_min), 6),
            abs(tcs[tc] - tc_min),
            tc,
            travel,
        )
        for tc in _around(tcs, tc_min)
        for travel in _around(travels, travel_min)
    ]
    return min(misses)[2:]


def _around(known: list[float], value: float) -> set[int]:
    return {max(bisect_right(known, value + 1e-6) - 1, 0), bisect_left(known, value - 1e-6)}


def tabular(subareas: Sequence[Subarea], period: float) -> Calculation:
    """Add up the subareas' hydrographs. The last subarea is the outlet's own.

    Ia/P is rounded to the nearest of the table's three.
    """
    site, options = subareas[-1].rain.site, subareas[-1].rain.options
    if options.storm.name != STORM and site.profile.storm_assumed:
        raise MissingInputError(Message("needs_type_ii"))
    names = _names(len(subareas))
    working: dict[str, float] = {}
    rows, weights, ratios, tcs, areas = [], [], [], [], []
    for (area, number, rain, runoff, _), part in zip(names, subareas, strict=True):
        of_rain: list[Message] = []
        depth, point, source = part.rain.site.depth_in(MIN_PER_DAY, period, of_rain)
        if not (place := _rounded(part.tc_min, part.travel_min)):
            raise MissingInputError(Message("needs_shorter_times"))
        working[area], working[number], working[rain] = part.area_mi2, part.curve_number, depth
        _, lost, working[runoff] = losses_in(depth, part.curve_number)
        ratios.append(ratio := lost / depth)
        rows.append(_row(place[0], (ratio > 0.2) + (ratio > 0.4), place[1]))
        weights.append(part.area_mi2 * working[runoff])
        tcs.append(part.tc_min)
        areas.append(part.area_mi2)
    if len(rows) == 1:
        at, layout, segments = rows[0].highest if weights[0] else 0, rows[0].alone, site.segments
        peak = weights[0] * rows[0].flows.item(at)
        flows = weights[0] * rows[0].flows if options.keep else None
    else:
        flows = np.dot(weights, [row.flows for row in rows])
        peak, segments = flows.item(at := int(flows.argmax())), []
        listed = (f"{n + 1} is {part.name} ({rows[n].label})" for n, part in enumerate(subareas))
        layout = Message("subareas", rows=tuple(listed))
    for keys, row in zip(names, rows, strict=True):
        working[keys[-1]] = row.flows.item(at)
    working["tc_min"], working["ia_over_p"] = max(tcs), max(ratios)
    working["subarea_ratio"] = max(areas) / min(areas)
    working["volume_ac_ft"] = sum(weights) * AC_PER_MI2 / 12
    working["peak_time_min"] = at * _STEP_MIN
    notes = [
        storm_note("NRCS Type II", options.storm_assumed, point, source),
        *of_rain,
        layout,
        _SPAN,
    ]
    if "initial_abstraction_in" in site.basin.values:
        notes.append(Message("abstraction_unused"))
    kept = Hydrograph(_STEP_MIN, flows) if options.keep and flows is not None else None
    return Calculation(peak, _FORMULA, working, notes, segments, kept, _steps(len(rows)))


class _Row(NamedTuple):
    """A row of the exhibit. `alone` is the note for a basin that is one subarea."""

    flows: Floats
    highest: int
    label: str
    alone: Message


@cache
def _row(tc: int, ratio: int, travel: int) -> _Row:
    tcs, ratios, travels, table = _exhibit()
    later = f", travel time {travels[travel] / 60:g} h" if travels[travel] else ""
    label = f"Tc {tcs[tc] / 60:g} h, Ia/P {ratios[ratio]:g}{later}"
    flows = table[tc, ratio, travel]
    return _Row(flows, int(flows.argmax()), label, Message("one_subarea", row=label))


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
