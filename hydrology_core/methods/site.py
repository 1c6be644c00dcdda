"""One basin under one manual: what every method needs to know of it."""

from collections.abc import Callable, Sequence
from contextlib import suppress

from hydrology_core.errors import MissingInputError
from hydrology_core.messages import Message
from hydrology_core.methods.estimates import Estimate
from hydrology_core.model.basin import EXISTING, Basin, Origin
from hydrology_core.model.calculation import Calculation, Segment
from hydrology_core.model.limits import all_hold
from hydrology_core.model.rules import MethodRules
from hydrology_core.profiles.derived import derive_values
from hydrology_core.profiles.profile import Profile
from hydrology_core.profiles.rainfall import Bounds, SiteRainfall
from hydrology_core.rainfall.ddf import RainfallTable
from hydrology_core.runoff.curve_number import antecedent_curve_number
from hydrology_core.tc.flow_path import FlowPathTimer
from hydrology_core.tc.segments import Reach

_NOTED_AREAL_FACTOR = 0.9995


class Site:
    """A basin with its rainfall and Tc, which are filled in when the site is made.

    A method that asks for a missing input gets MissingInputError. Once its flows are estimated,
    `recommended` and `reasons` hold the manual's choice for the basin alone, by return period.
    `periods` are those that are reported, and `unlisted` the estimates that are not.
    """

    def __init__(
        self,
        basin: Basin,
        profile: Profile,
        rainfall: RainfallTable | None = None,
        bounds: Bounds | None = None,
        surveyed: Sequence[Reach] = (),
        scenario: str = EXISTING,
    ) -> None:
        derive_values(basin, profile)
        if surveyed:
            basin.supersede("tc_method", "surveyed", Origin.COMPUTED)
        self.basin = basin
        self.profile = profile
        self.scenario = scenario
        self.recommended: dict[float, Estimate] = {}
        self.reasons: dict[float, Message] = {}
        self.periods: list[float] = []
        self.unlisted: list[Estimate] = []
        self.segments: list[Segment] = []
        self.rainfall = SiteRainfall(basin, profile, rainfall, bounds)
        self.timer = FlowPathTimer(basin, profile.tc, self.rainfall, surveyed)
        self.rational: Callable[[float], Calculation] | None = None  # others are built on it
        self._tc_needs: Message | None = None
        with suppress(MissingInputError):
            self.rainfall.depth_24h_in(2)
        chosen = bool(surveyed) or basin.is_given("tc_method")
        try:
            timed = self.timer.tr55()
        except MissingInputError as error:
            said = not self.timer.has_segments or error.message.code == "needs_tc"
            self._tc_needs = error.message if said else Message("needs_for_tc", needs=error.message)
            if chosen and not said:  # an earlier run's Tc was by some other method
                basin.supersede("tc_min", None, Origin.COMPUTED)
        else:
            (basin.supersede if surveyed else basin.offer)("tc_min", timed.tc_min, Origin.COMPUTED)
            if not basin.is_given("tc_min"):
                self.segments = timed.segments
                for warning in timed.warnings:
                    basin.warn(warning)

    def applies(self, rules: MethodRules) -> bool:
        return not rules.when or all_hold(rules.when, self.basin.values)

    def tc_min(self, notes: list[Message]) -> float:
        """Return the Tc of the NRCS methods, which is the same in every storm."""
        if "tc_min" not in self.basin.values:
            raise MissingInputError(self._tc_needs)
        tc, least = self.basin.number("tc_min"), self.profile.tc.minimum_min
        if tc <= least:
            notes.append(Message("least_tc", tc_min=least))
        return max(tc, least)

    def curve_number(self, notes: list[Message]) -> float:
        """Adjust the curve number, which is for average ground, to the antecedent moisture."""
        average = self.basin.number("curve_number", "land cover and soils")
        moisture = str(self.basin.values.get("antecedent_moisture", "average"))
        if moisture == "average":
            return average
        number = antecedent_curve_number(average, moisture)
        notes.append(
            Message("antecedent_moisture", moisture=moisture, average=average, number=number)
        )
        return number

    def depth_in(
        self, duration_min: float, period: float, notes: list[Message]
    ) -> tuple[float, float, str]:
        """Find the design rainfall over the basin, that at a point, and the name of its source."""
        depth, source = self.rainfall.depth_in(duration_min, period)
        if not self.rainfall.is_reduced:
            return depth, depth, source
        factor = self.rainfall.areal_factor(duration_min)
        if factor < _NOTED_AREAL_FACTOR:
            notes.append(Message("areal_reduction", factor=round(factor, 3)))
        return depth * factor, depth, source
