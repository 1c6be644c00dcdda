"""The travel time along each kind of flow path segment, with its working."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from hydrology_core.errors import MissingInputError, require_positive
from hydrology_core.messages import Message
from hydrology_core.model.basin import Basin
from hydrology_core.model.calculation import Segment, Steps
from hydrology_core.model.limits import plain_name
from hydrology_core.model.rules import TcRules
from hydrology_core.tc import travel_time

SHEET_KINDS = ("sheet", "kerby", "faa")
_TIME = "time_min = length_ft / (60 * velocity_ft_s)"
_MANNING = (
    "velocity_ft_s = coefficient * hydraulic_radius_ft^(2/3) * sqrt(slope_ft_ft) / manning_n"
    "  # Manning's equation"
)
_WAVE = "time_min = coefficient * (manning_n * length_ft)^0.6 / ({}^0.4 * slope_ft_ft^0.3)"
_STEEP, _FLAT = 0.007, 0.006  # INDOT section 29-7.13


@dataclass(slots=True)
class Reach:
    """A part of the flow path, surveyed or measured. `steps` explain any assumed `values`.

    A channel's `roughness_step` follows its hydraulic radius. `section` is as in `Segment`.
    """

    kind: str
    length_ft: float
    values: Mapping[str, float] = field(default_factory=dict)
    surface: str = ""
    steps: Steps = ()
    roughness_step: str = ""
    section: str = ""

    def number(self, name: str, *instead: str) -> float:
        if name not in self.values:
            other = Message("or_columns", names=instead) if instead else None
            raise MissingInputError(
                Message("needs_on_segment", name=name, other=other, kind=self.kind)
            )
        return self.values[name]

    @property
    def slope(self) -> float:
        return self.number("slope_ft_ft")

    def look_up(self, name: str, table: Mapping[str, float]) -> float:
        """Return the reach's own value, or else look its surface up in a table."""
        if name in self.values or not self.surface:
            return self.number(name, *["surface"] * bool(table))
        for surface, value in table.items():
            if plain_name(surface) == plain_name(self.surface):
                return value
        said = {"surfaces": tuple(table), "given": self.surface}
        raise MissingInputError(Message("needs_surface", name=name, kind=self.kind, **said))

    def segment(
        self, formula: str, title: str, time_min: float, working: dict[str, float], *steps: str
    ) -> Segment:
        working = {**self.values, **working}
        slope = working.pop("slope_ft_ft", 0.0)
        kind, steps = "sheet" if self.kind in SHEET_KINDS else self.kind, self.steps + steps
        length, section = self.length_ft, self.section
        return Segment(kind, formula, length, slope, time_min, working, steps, title, section)

    def at_velocity(
        self, formula: str, title: str, velocity: float, working: dict[str, float], *steps: str
    ) -> Segment:
        time = travel_time.travel_time_min.of_numbers(self.length_ft, velocity)
        working = working | {"velocity_ft_s": velocity}
        return self.segment(formula, title, time, working, *steps, _TIME)


def kinematic_wave(reach: Reach, rules: TcRules, basin: Basin) -> Segment:
    """Time sheet flow by the kinematic wave at 1 in/hr. `at_intensity` rescales it."""
    n, k = reach.look_up("manning_n", rules.roughness.sheet), rules.kinematic_wave_coefficient
    working = {"manning_n": n, "coefficient": k, "intensity_in_hr": 1.0}
    if rules.kinematic_wave_excess:
        working["runoff_c"] = _runoff_c(reach, basin)
    excess = working.get("runoff_c", 1.0)
    time = travel_time.kinematic_wave_time_min.of_numbers(
        reach.length_ft, reach.slope, n, excess, coefficient=k
    )
    span = "Tc" if rules.kinematic_wave_duration == "tc" else "the sheet flow time"
    rate = "(runoff_c * intensity_in_hr)" if rules.kinematic_wave_excess else "intensity_in_hr"
    steps = f"intensity_in_hr  # in a storm as long as {span}, found by trial", _WAVE.format(rate)
    title = "Sheet flow, by the kinematic wave"
    return reach.segment("kinematic_wave", title, time, working, *steps)


def at_intensity(one: Segment, intensity_in_hr: float) -> Segment:
    """Rescale a kinematic wave segment to another intensity. Others stay as they are."""
    if one.formula != "kinematic_wave":
        return one
    time = one.time_min * (one.working["intensity_in_hr"] / intensity_in_hr) ** 0.4
    working = one.working | {"intensity_in_hr": intensity_in_hr}
    return Segment(
        one.kind, one.formula, one.length_ft, one.slope_ft_ft, time, working, one.steps, one.title
    )


def _runoff_c(reach: Reach, basin: Basin) -> float:
    return reach.values.get("runoff_c") or basin.number("runoff_c", "land cover")


def _sheet(reach: Reach, rules: TcRules, basin: Basin) -> Segment:
    n = reach.look_up("manning_n", rules.roughness.sheet)
    rain = basin.number("rain_2yr_24h_in", "a rainfall table that has it")
    time = travel_time.sheet_flow_time_min.of_numbers(reach.length_ft, reach.slope, n, rain)
    step = (
        "time_min = 0.42 * (manning_n * length_ft)^0.8 / (rain_2yr_24h_in^0.5 * slope_ft_ft^0.4)"
        "  # TR-55 equation 3-3"
    )
    working = {"manning_n": n, "rain_2yr_24h_in": rain}
    return reach.segment("tr55", "Sheet flow", time, working, step)


def _kerby(reach: Reach, rules: TcRules, basin: Basin) -> Segment:
    n = reach.look_up("kerby_n", rules.roughness.kerby)
    time = travel_time.kerby_time_min(reach.length_ft, reach.slope, n)
    step = (
        "time_min = 0.828 * (length_ft * kerby_n / sqrt(slope_ft_ft))^0.467"
        "  # INDOT equation 29-7.14, with the constant of its example"
    )
    return reach.segment("kerby", "Overland flow, by Kerby", time, {"kerby_n": n}, step)


def _faa(reach: Reach, rules: TcRules, basin: Basin) -> Segment:
    c = _runoff_c(reach, basin)
    time = travel_time.faa_time_min(reach.length_ft, reach.slope, c)
    step = (
        "time_min = (1.1 - runoff_c) * sqrt(length_ft) / (2.63 * slope_ft_ft^0.33)"
        "  # INDOT equation 29-7.6"
    )
    return reach.segment("faa", "Overland flow, by the FAA", time, {"runoff_c": c}, step)


def _shallow(reach: Reach, rules: TcRules, basin: Basin) -> Segment:
    require_positive(slope_ft_ft=reach.slope)
    table, title = rules.shallow_velocity, "Shallow concentrated flow"
    paved, steps = reach.values.get("paved_pct"), []
    if paved is None:
        working = {"velocity_k": reach.look_up("velocity_k", table)}
    elif paved in (0, 100):
        working = {"velocity_k": table["paved" if paved else "unpaved"]}
    else:
        k = 100 / (paved / table["paved"] + (100 - paved) / table["unpaved"])
        working = {"paved_k": table["paved"], "unpaved_k": table["unpaved"], "velocity_k": k}
        steps.append("velocity_k = 100 / (paved_pct / paved_k + (100 - paved_pct) / unpaved_k)")
    velocity = working["velocity_k"] * math.sqrt(reach.slope)
    steps.append("velocity_ft_s = velocity_k * sqrt(slope_ft_ft)")
    return reach.at_velocity("tr55", title, velocity, working, *steps)


def _gutter(reach: Reach, rules: TcRules, basin: Basin) -> Segment:
    n = reach.look_up("manning_n", rules.roughness.gutter)
    cross, steps = reach.number("cross_slope_ft_ft"), []
    working = {"manning_n": n, "gutter_slope_ft_ft": cross}
    if other := reach.values.get("back_slope_ft_ft"):
        working["gutter_slope_ft_ft"] = cross * other / (cross + other)
        steps.append(
            "gutter_slope_ft_ft = cross_slope_ft_ft * back_slope_ft_ft / "
            "(cross_slope_ft_ft + back_slope_ft_ft)  # FDOT equation 7"
        )
    working["spread_share"] = share = rules.gutter_spread_share
    working["mean_spread_ft"] = spread = share * reach.number("spread_ft")
    velocity = travel_time.gutter_velocity_ft_s(
        spread, working["gutter_slope_ft_ft"], reach.slope, n
    )
    steps += [
        "mean_spread_ft = spread_share * spread_ft  # the share is the manual's",
        "velocity_ft_s = 1.12 * sqrt(slope_ft_ft) * (gutter_slope_ft_ft * mean_spread_ft)^0.67"
        " / manning_n  # INDOT equation 29-7.9",
    ]
    return reach.at_velocity("gutter", "Gutter flow", velocity, working, *steps)


def _channel(reach: Reach, rules: TcRules, basin: Basin) -> Segment:
    n, k = reach.look_up("manning_n", rules.roughness.channel), rules.manning_coefficient
    working, steps = {"manning_n": n, "coefficient": k}, []
    if "hydraulic_radius_ft" in reach.values:
        radius = reach.values["hydraulic_radius_ft"]
    elif "flow_area_ft2" in reach.values:
        radius = reach.values["flow_area_ft2"] / reach.number("wetted_perimeter_ft")
        steps.append("hydraulic_radius_ft = flow_area_ft2 / wetted_perimeter_ft")
    else:
        depth = reach.number("depth_ft", "hydraulic_radius_ft")
        width, side = reach.number("width_ft"), reach.values.get("side_slope", 0.0)
        radius = (width + side * depth) * depth / (width + 2 * depth * math.hypot(1, side))
        steps.append(
            "hydraulic_radius_ft = (width_ft + side_slope * depth_ft) * depth_ft / "
            "(width_ft + 2 * depth_ft * sqrt(1 + side_slope^2))"
            if side
            else "hydraulic_radius_ft = width_ft * depth_ft / (width_ft + 2 * depth_ft)"
        )
    velocity = travel_time.manning_velocity_ft_s.of_numbers(radius, reach.slope, n, coefficient=k)
    working["hydraulic_radius_ft"] = radius
    if reach.roughness_step:
        steps.append(reach.roughness_step)
    return reach.at_velocity("manning", "Channel flow", velocity, working, *steps, _MANNING)


def _pipe(reach: Reach, rules: TcRules, basin: Basin) -> Segment:
    n = reach.look_up("manning_n", rules.roughness.channel)
    velocity = travel_time.pipe_velocity_ft_s(reach.number("diameter_ft"), reach.slope, n)
    step = (
        "velocity_ft_s = 0.593 * diameter_ft^(2/3) * sqrt(slope_ft_ft) / manning_n"
        "  # INDOT equation 29-7.11"
    )
    return reach.at_velocity("manning", "Pipe, flowing full", velocity, {"manning_n": n}, step)


def _pressure_pipe(reach: Reach, rules: TcRules, basin: Basin) -> Segment:
    area, steps = reach.values.get("flow_area_ft2"), []
    if area is None:
        area = math.pi / 4 * reach.number("diameter_ft", "flow_area_ft2") ** 2
        steps.append("flow_area_ft2 = 0.78539816 * diameter_ft^2")
    steps.append("velocity_ft_s = flow_cfs / flow_area_ft2  # INDOT equation 29-7.12")
    velocity, working = reach.number("flow_cfs") / area, {"flow_area_ft2": area}
    return reach.at_velocity("continuity", "Pipe under pressure", velocity, working, *steps)


def _lake(reach: Reach, rules: TcRules, basin: Basin) -> Segment:
    velocity = travel_time.wave_velocity_ft_s(reach.number("depth_ft"))
    step = "velocity_ft_s = sqrt(32.2 * depth_ft)  # INDOT equation 29-7.13"
    return reach.at_velocity("wave", "Wave across a lake", velocity, {}, step)


def _kirpich(reach: Reach, rules: TcRules, basin: Basin) -> Segment:
    factor = reach.look_up("surface_factor", rules.kirpich_factors) if reach.surface else 1.0
    divisor = 1.0
    if rules.kirpich_flat_adjustment and reach.slope <= _STEEP:
        surroundings = basin.values.get("surroundings")
        if surroundings != "urban":
            divisor = 0.6 if surroundings == "rural" and reach.slope < _FLAT else 0.8
    time = travel_time.kirpich_time_min(reach.length_ft, reach.slope) * factor / divisor
    step = "time_min = 0.0078 * length_ft^0.77 / slope_ft_ft^0.385 * surface_factor / flat_divisor"
    working = {"surface_factor": factor, "flat_divisor": divisor}
    return reach.segment("kirpich", "Kirpich's equation", time, working, step)


def _lag(reach: Reach, rules: TcRules, basin: Basin) -> Segment:
    slope, cn = basin.number("basin_slope_pct"), basin.number("curve_number")
    return reach.segment(
        "nrcs_lag",
        "The NRCS lag method",
        travel_time.lag_method_time_min(reach.length_ft, slope, cn),
        {"basin_slope_pct": slope, "curve_number": cn},
        "time_min = 60 * length_ft^0.8 * (1000 / curve_number - 9)^0.7 / "
        "(1140 * sqrt(basin_slope_pct))  # INDOT equation 29-7.3",
    )


TIMERS: dict[str, Callable[[Reach, TcRules, Basin], Segment]] = {
    "sheet": _sheet,
    "kerby": _kerby,
    "faa": _faa,
    "shallow": _shallow,
    "gutter": _gutter,
    "channel": _channel,
    "pipe": _pipe,
    "pressure_pipe": _pressure_pipe,
    "lake": _lake,
    "kirpich": _kirpich,
    "nrcs_lag": _lag,
}


def timed(reach: Reach, rules: TcRules, basin: Basin) -> Segment:
    """Time a reach, with TR-55's sheet flow. A velocity that is given needs no formula."""
    if velocity := reach.values.get("velocity_ft_s"):
        return reach.at_velocity("given", "At the velocity given", velocity, {})
    return TIMERS[reach.kind](reach, rules, basin)
