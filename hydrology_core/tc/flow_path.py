"""Time of concentration: the sum of the times along a flow path, surveyed or measured."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest
from operator import attrgetter

from hydrology_core.errors import MissingInputError
from hydrology_core.messages import Message
from hydrology_core.model.basin import Basin, Origin
from hydrology_core.model.calculation import Segment
from hydrology_core.model.limits import Limit, breaches
from hydrology_core.model.rules import TcRules
from hydrology_core.profiles.rainfall import SiteRainfall
from hydrology_core.tc.channel import BUILT_UP_PCT, channel_reaches
from hydrology_core.tc.segments import SHEET_KINDS, Reach, at_intensity, kinematic_wave, timed
from hydrology_core.tc.travel_time import settled_min

_TIME = attrgetter("time_min")
KINDS = ("sheet", "shallow", "channel")
# Our own thresholds for long, rough sheet flow in a built-up basin.
_LONG_SHEET_FT, _ROUGH_SHEET_N = 100.5, 0.1
_TITLES = {"kirpich": "Kirpich", "kerby": "Kerby", "nrcs_lag": "the NRCS lag method"}
# Where INDOT section 29-7 says that each formula holds.
_RANGES = {
    "kirpich": {"area_ac": Limit(min=3, max=200)},
    "kerby": {"area_ac": Limit(below=10), "slope_ft_ft": Limit(below=0.01)},
    "nrcs_lag": {
        "area_ac": Limit(min=3, max=2000),
        "length_ft": Limit(min=200, max=26_000),
        "basin_slope_pct": Limit(min=0.5, max=64),
        "surroundings": Limit(none_of=["urban"]),
    },
}


@dataclass
class Concentration:
    """A time of concentration, its segments, and the warnings that go with using it."""

    tc_min: float
    segments: list[Segment]
    warnings: list[Message]


class FlowPathTimer:
    """Times one basin's flow path. A segment with no length does not exist."""

    def __init__(
        self, basin: Basin, rules: TcRules, rainfall: SiteRainfall, surveyed: Sequence[Reach] = ()
    ) -> None:
        self._basin = basin
        self._rules = rules
        self._rainfall = rainfall
        self._surveyed = surveyed
        self._method = str(basin.values.get("tc_method", ""))
        self._warnings: list[Message] = []
        self._timed: list[Segment] = []  # by `tr55`, whose channels the kinematic wave shares
        self._warn = self._warnings.append

    @property
    def has_segments(self) -> bool:
        whole = self._method in ("kirpich", "nrcs_lag")
        return bool(self._surveyed) or whole or any(map(self._length_ft, KINDS))

    @property
    def reaches(self) -> Sequence[Reach]:
        """The parts of the path that are timed, from the top down."""
        return self._reaches

    @cached_property
    def has_sheet_flow(self) -> bool:
        return self.has_segments and any(map(self._is_sheet, self._reaches))

    def tr55(self) -> Concentration:
        """Compute Tc with TR-55's sheet flow, which is the same in every storm."""
        self._timed = [timed(reach, self._rules, self._basin) for reach in self._reaches]
        return self._total(self._timed)

    def kinematic_wave(self, period: float) -> Concentration:
        """Compute Tc with the kinematic wave, in the manual's own form."""
        least, depth_in = self._rules.minimum_min, self._rainfall.curve(period)
        parts, sheet_min, rest_min = self._at_unit_intensity

        def time_min(trial: float) -> float:
            duration = least if trial < least else trial
            return rest_min + sheet_min / (depth_in(duration) * 60 / duration) ** 0.4

        duration = max(settled_min(time_min, least), least)
        found = depth_in(duration) * 60 / duration
        return self._total([at_intensity(part, found) for part in parts])

    def channel_velocity_ft_s(self) -> float | None:
        """Compute the mean velocity in the channels, gutters and pipes."""
        basin, overland = self._basin, (*SHEET_KINDS, "shallow", "kirpich", "nrcs_lag")
        reaches = [reach for reach in self._surveyed if reach.kind not in overland] or self._channel
        time = sum(timed(reach, self._rules, basin).time_min for reach in reaches)
        return sum(reach.length_ft for reach in reaches) / time / 60 if time else None

    @cached_property
    def _at_unit_intensity(self) -> tuple[list[Segment], float, float]:
        """At 1 in/hr: the segments, the sheet flow's time, and the rest of the storm's length."""
        parts = [
            kinematic_wave(reach, self._rules, self._basin)
            if self._is_sheet(reach)
            else known or timed(reach, self._rules, self._basin)
            for reach, known in zip_longest(self._reaches, self._timed)
        ]
        sheet_min = sum(part.time_min for part in parts if part.formula == "kinematic_wave")
        whole = self._rules.kinematic_wave_duration == "tc"
        return parts, sheet_min, sum(part.time_min for part in parts) - sheet_min if whole else 0.0

    @staticmethod
    def _is_sheet(reach: Reach) -> bool:
        return reach.kind == "sheet" and "velocity_ft_s" not in reach.values

    def _total(self, segments: list[Segment]) -> Concentration:
        total = max(sum(map(_TIME, segments)), self._rules.minimum_min)
        return Concentration(total, segments, self._warnings)

    @cached_property
    def _reaches(self) -> Sequence[Reach]:
        if self._method == "surveyed" and not self._surveyed:
            raise MissingInputError(Message("needs_tc", other="the surveyed segments"))
        if not self.has_segments:
            raise MissingInputError(Message("needs_tc", other="the flow path's segments"))
        reaches = self._surveyed or self._measured()
        sheet_ft = sum(reach.length_ft for reach in reaches if reach.kind == "sheet")
        if sheet_ft > (most_ft := self._rules.sheet_length_max_ft):
            self._warn(Message("long_sheet_flow", length_ft=sheet_ft, most_ft=most_ft))
        for reach in reaches:
            if reach.kind in _RANGES:
                values = {**self._basin.values, **reach.values, "length_ft": reach.length_ft}
                for clause in breaches(_RANGES[reach.kind], values):
                    self._warn(
                        Message("tc_out_of_range", formula=_TITLES[reach.kind], breach=clause)
                    )
        timed_ft = sum(reach.length_ft for reach in reaches)
        if not self._surveyed and any(reach.kind == "channel" for reach in reaches):
            # A channel that is cut from the DEM is timed on its centreline, which is shorter.
            timed_ft += self._length_ft("channel") - sum(part.length_ft for part in self._channel)
        whole_ft = self._basin.optional("flow_length_ft")
        if whole_ft and abs(timed_ft / whole_ft - 1) > (0.25 if self._surveyed else 0.01):
            fix = "the whole flow path" if self._surveyed else Message("segment_lengths")
            self._warn(
                Message("segments_miss_length", timed_ft=timed_ft, whole_ft=whole_ft, fix=fix)
            )
        return reaches

    def _measured(self) -> list[Reach]:
        basin, method = self._basin, self._method
        if method == "nrcs_lag":
            return [Reach(method, basin.number("flow_length_ft"))]
        if method == "kirpich":
            basin.offer("kirpich_surface", next(iter(self._rules.kirpich_factors)), Origin.ASSUMED)
            slope = {"slope_ft_ft": self._slope("flow_path")}
            surface = str(basin.values["kirpich_surface"])
            return [Reach(method, basin.number("flow_length_ft"), slope, surface)]
        sheet, shallow = self._length_ft("sheet"), self._length_ft("shallow")
        reaches = []
        if method in ("kerby", "faa"):
            if length := sheet + shallow:
                parts = (("sheet", sheet), ("shallow", shallow))
                values = {"slope_ft_ft": sum(self._slope(k) * ft for k, ft in parts if ft) / length}
                if method == "kerby":
                    values["kerby_n"] = basin.number("kerby_n")
                reaches.append(Reach(method, length, values))
        else:
            if sheet:
                values = {"slope_ft_ft": self._slope("sheet"), "manning_n": self._sheet_n()}
                reaches.append(Reach("sheet", sheet, values))
            if shallow:
                paved = basin.assume("shallow_paved_pct", 0.0)
                values = {"slope_ft_ft": self._slope("shallow"), "paved_pct": paved}
                reaches.append(Reach("shallow", shallow, values))
        reaches += self._channel
        self._warn_of_rural_assumptions(reaches)
        return reaches

    def _warn_of_rural_assumptions(self, reaches: Sequence[Reach]) -> None:
        basin, assumed = self._basin, list[Message | str]()
        if (impervious := basin.optional("impervious_pct") or 0.0) < BUILT_UP_PCT:
            return
        for reach in () if basin.is_given("sheet_length_ft") else reaches:
            is_long = reach.kind == "sheet" and reach.length_ft > _LONG_SHEET_FT
            if is_long and reach.values["manning_n"] >= _ROUGH_SHEET_N:
                assumed.append(Message("sheet_flow_of", length_ft=reach.length_ft))
        if self._channel and basin.origins["channel_n"] is Origin.ASSUMED:
            assumed.append("a natural channel")
        if assumed:
            self._warn(
                Message("rural_tc_assumed", impervious_pct=impervious, assumed=tuple(assumed))
            )

    def _length_ft(self, kind: str) -> float:
        return self._basin.optional(f"{kind}_length_ft") or 0.0

    def _slope(self, kind: str) -> float:
        """Find a segment's slope. One that the DEM shows as level would take nearly forever."""
        name, least = f"{kind}_slope_ft_ft", self._rules.slope_min_ft_ft
        slope = self._basin.number(name)
        if slope >= 1 and self._basin.is_given(name):
            self._warn(Message("slope_may_be_percent", name=name, slope=slope))
        if slope >= least or (slope > 0 and self._basin.is_given(name)):
            return slope
        whole = self._basin.optional("flow_path_slope_ft_ft") or 0.0
        stand_in = "the whole flow path's slope" if whole > least else "the least slope allowed"
        part = f"{kind} segment" if kind in KINDS else "flow path"
        used = {"stand_in": stand_in, "used": max(whole, least)}
        self._warn(Message("level_segment", part=part, slope_ft_ft=slope, name=name, **used))
        return max(whole, least)

    def _sheet_n(self) -> float:
        n = self._basin.assume("sheet_n", self._rules.sheet_n)
        if self._basin.origins["sheet_n"] is Origin.ASSUMED:
            self._warn(Message("sheet_n_assumed", n=n))
        return n

    @cached_property
    def _channel(self) -> list[Reach]:
        if not (length := self._length_ft("channel")):
            return []
        return channel_reaches(self._basin, self._rules, length, self._slope("channel"))
