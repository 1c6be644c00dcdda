"""Routing along a reach: by a lag, by Muskingum, or by Muskingum-Cunge."""

import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from hydrology_core.errors import MissingInputError, require_between, require_not_negative
from hydrology_core.model.hydrograph import Floats, Hydrograph, checked, convolved, trimmed
from hydrology_core.model.rules import ReachMethod
from hydrology_core.tc.travel_time import manning_velocity_ft_s, travel_time_min
from hydrology_core.units import FT2_PER_AC

# The share of the inflow's peak at which K and X are worked out. Muskingum's is Nashville's.
_REFERENCE_SHARE = {"muskingum": 0.75, "muskingum_cunge": 0.5}
_MOST_SUBSTEPS = 32


@dataclass(frozen=True)
class Floodplain:
    """The ground beside the banks: level for `width_ft` on both sides together, and then rising."""

    width_ft: float
    side_slope: float
    manning_n: float


@dataclass(frozen=True)
class Overbank:
    """The water above a channel's banks: its depth, its flow area, and the floodplain's share."""

    depth_ft: float
    area_ft2: float
    floodplain_ft2: float


@dataclass(frozen=True)
class Channel:
    """A trapezoidal channel, bankfull at `depth_ft`.

    If it `holds_floods`, its sides go on up. Otherwise a flood spreads over its `floodplain`, if
    that is known.
    """

    length_ft: float
    slope_ft_ft: float
    manning_n: float
    width_ft: float
    side_slope: float
    depth_ft: float
    holds_floods: bool = False
    floodplain: Floodplain | None = None

    def velocity_ft_s(self, depth_ft: float) -> float:
        wetted = self.width_ft + 2 * depth_ft * math.hypot(1, self.side_slope)
        radius = self._area_ft2(depth_ft) / wetted
        return manning_velocity_ft_s.of_numbers(radius, self.slope_ft_ft, self.manning_n)

    def flow_cfs(self, depth_ft: float) -> float:
        return self._area_ft2(depth_ft) * self.velocity_ft_s(depth_ft)

    @cached_property
    def capacity_cfs(self) -> float:
        return math.inf if self.holds_floods else self.flow_cfs(self.depth_ft)

    def normal_depth_ft(self, flow_cfs: float) -> float:
        """Solve for the normal depth, by Newton's method in logarithms, which takes few steps."""
        depth = self.depth_ft
        for _ in range(50):
            ratio = flow_cfs / self.flow_cfs(depth)
            depth *= ratio ** (1 / self._exponent(depth))
            if abs(ratio - 1) < 1e-4:
                break
        return depth

    def wave(self, flow_cfs: float) -> tuple[float, float]:
        """Compute the wave velocity and the least reach length (Nashville equations 2-22, 2-23)."""
        depth = self.normal_depth_ft(flow_cfs)
        top_width = self.width_ft + 2 * self.side_slope * depth
        velocity = self._exponent(depth) * flow_cfs / depth / top_width
        return velocity, flow_cfs / (top_width * self.slope_ft_ft * velocity)

    @cached_property
    def bankfull_wave(self) -> tuple[float, float]:
        return self.wave(self.capacity_cfs)

    def overbank(self, flow_cfs: float) -> Overbank | None:
        """Solve for the water above the banks. None if it stays within them, or has no floodplain.

        The channel and the floodplain each carry their own flow, by Manning's equation.
        """
        plain, capacity = self.floodplain, self.capacity_cfs
        if plain is None or flow_cfs <= capacity * (1 + 1e-6):
            return None
        full = self._area_ft2(self.depth_ft)
        top = self.width_ft + 2 * self.side_slope * self.depth_ft
        conveyance = manning_velocity_ft_s(1.0, self.slope_ft_ft, plain.manning_n)
        depth = self.depth_ft / 2
        for _ in range(50):
            beside = (plain.width_ft + plain.side_slope * depth) * depth
            radius = beside / (plain.width_ft + 2 * plain.side_slope * depth)
            over = capacity * ((1 + top * depth / full) ** (5 / 3) - 1)
            ratio = (flow_cfs - capacity) / (over + conveyance * beside * radius ** (2 / 3))
            if abs(ratio - 1) < 1e-5:
                break
            depth *= ratio**0.5  # the flow goes as the depth to a power of 1 to 8/3
        return Overbank(depth, top * depth + beside, beside)

    def _area_ft2(self, depth_ft: float) -> float:
        return (self.width_ft + self.side_slope * depth_ft) * depth_ft

    def _exponent(self, depth_ft: float) -> float:
        """d ln Q / d ln depth."""
        sides = 2 * depth_ft * math.hypot(1, self.side_slope)
        of_area = 1 + self.side_slope * depth_ft / (self.width_ft + self.side_slope * depth_ft)
        return 5 / 3 * of_area - 2 / 3 * sides / (self.width_ft + sides)


@dataclass(frozen=True)
class ReachRouting:
    """A reach's outflow, with the lag or K (`time_min`) and the X of the whole reach."""

    outflow: Hydrograph
    time_min: float
    x: float | None = None
    subreaches: int | None = None
    floodplain_ac_ft: float | None = None


@dataclass(frozen=True)
class Reach:
    """A reach to route along. The lag or K, and X, come from the `channel` unless given."""

    method: ReachMethod
    channel: Channel | None = None
    time_min: float | None = None
    x: float | None = None

    @property
    def travel_time_min(self) -> float:
        """The time given, or else that at the bankfull velocity, as in TR-55."""
        if self.time_min is not None:
            return self.time_min
        channel = self._required_channel()
        return travel_time_min(channel.length_ft, channel.velocity_ft_s(channel.depth_ft))

    def route(self, inflow: Hydrograph) -> ReachRouting:
        """Route a hydrograph along the reach.

        By Nashville's rule, a flood over the banks spreads out, so its wave is no faster than at
        bankfull. In a section that held it all, the wave would be several times faster than the
        flow that sets Tc, and the peak would grow with each outlet added. Where the
        floodplain is known, the water that it stores slows and lowers the flood further.
        """
        peak, time, x = inflow.peak_cfs, self.time_min, self.x
        if self.method == "lag" or peak == 0:
            return _routed(inflow, self.travel_time_min, None)
        if time is not None and x is not None:
            return _routed(inflow, time, x)
        channel, flow = self._required_channel(), self.reference_cfs(peak)
        velocity, least_ft = (
            channel.wave(flow) if flow < channel.capacity_cfs else channel.bankfull_wave
        )
        ours, stored = travel_time_min.of_numbers(channel.length_ft, velocity), None
        if over := channel.overbank(peak):
            ours, least_ft = _with_floodplain(channel, over, peak, ours, least_ft)
            stored = over.floodplain_ft2 * channel.length_ft / FT2_PER_AC
        if x is None:  # Nashville equation 2-25, and 0 on a reach under the least length
            x = 0.5 * (1 - least_ft / max(channel.length_ft, least_ft))
        routed = _routed(inflow, ours if time is None else time, x)
        return replace(routed, floodplain_ac_ft=stored) if stored and time is None else routed

    def reference_cfs(self, peak_cfs: float) -> float:
        """The flow at which K and X are computed."""
        return _REFERENCE_SHARE[self.method] * peak_cfs

    def follows_its_section(self, peak_cfs: float) -> bool:
        """Whether routing this flood in the trapezoid alone gives our timing."""
        if self.method == "lag" or self.time_min is not None or self.channel is None:
            return False
        if self.channel.overbank(peak_cfs):
            return False
        return self.reference_cfs(peak_cfs) <= self.channel.capacity_cfs

    def _required_channel(self) -> Channel:
        if self.channel is None:
            raise MissingInputError("needs reach_length_ft (or reach_time_min)")
        return self.channel


def route_muskingum(inflow: Hydrograph, k_min: float, x: float) -> Hydrograph:
    """Route a hydrograph along a reach, by the Muskingum method.

    No coefficient is ever negative. A time step that is too long for K is subdivided. A reach that
    is too long for the step is split, with an X for the parts that keeps the delay and the
    attenuation of the whole. It takes one series and gives another, so K and X are single values,
    not arrays.

    Source: Nashville equations 2-27 to 2-30.

    Args:
        inflow: The inflow hydrograph, starting at 0 cfs.
        k_min: K, the travel time of the flood wave, in minutes, at least 0.
        x: X, the weight of the inflow in the storage, from 0 (a reservoir) to 0.5 (no attenuation).

    Returns:
        The outflow hydrograph, at the inflow's time step.

    Raises:
        HydrologyError: K or X is outside the values given above, or the inflow does not start at 0
            or has an impossible flow.
    """
    require_not_negative(k_min=k_min)
    require_between(0, 0.5, x=x)
    return _routed(checked(inflow), k_min, x).outflow


def _with_floodplain(
    channel: Channel, over: Overbank, peak_cfs: float, time_min: float, least_ft: float
) -> tuple[float, float]:
    """Give the K and the least length of a flood over the banks, from those of the channel alone.

    The flow above the channel's capacity has its own K: the storage that it adds, over that flow.
    The two K are averaged by their shares of the peak, as is the spreading, K² (1 − 2X).
    """
    capacity, length = channel.capacity_cfs, channel.length_ft
    share, velocity = 1 - capacity / peak_cfs, (peak_cfs - capacity) / over.area_ft2
    over_min, width = travel_time_min(length, velocity), over.area_ft2 / over.depth_ft
    over_least_ft = (peak_cfs + capacity) / 2 / (width * channel.slope_ft_ft * velocity)
    mean_min = (1 - share) * time_min + share * over_min
    spread = (1 - share) * time_min**2 * least_ft + share * over_min**2 * over_least_ft
    return mean_min, spread / mean_min**2


def _routed(inflow: Hydrograph, k_min: float, x: float | None) -> ReachRouting:
    """Route by Muskingum, or with no `x` only delay the inflow."""
    step = inflow.time_step_min
    response, count = _response(k_min, x, step)
    return ReachRouting(trimmed(step, convolved(inflow.flow_cfs, response)), k_min, x, count)


@lru_cache(maxsize=2048)  # every flood that fills a channel has the same K and X
def _response(k_min: float, x: float | None, step: float) -> tuple[Floats, int | None]:
    """Give a reach's outflows for one unit of inflow at one step, and its count of subreaches."""
    if x is None or k_min < step / _MOST_SUBSTEPS:
        return _delay(k_min / step), None
    parts = math.ceil(step / k_min)
    count, k, own_x = _subreaches(k_min / step * parts, x)
    delay = _delay(k_min / step * parts - count * k)
    response = np.convolve(_cascade(count, k, own_x), delay)
    if parts > 1:
        # The inflow runs straight between its ordinates, and the outflow is read off at them.
        ramp = 1 - np.abs(np.arange(1 - parts, parts)) / parts
        response = np.convolve(response, ramp)[parts - 1 :: parts]
    return response / response.sum(), count


def _subreaches(whole_k: float, whole_x: float) -> tuple[int, float, float]:
    """Split a reach: give the number of subreaches, their K in time steps, and their X.

    Any K that is left over is a plain delay. A flood's variance grows by K² (1 − 2X) in each, and
    that must add up to the whole reach's. The coefficients are not negative while 2KX ≤ 1 ≤ K.
    """
    spread = whole_k * (1 - 2 * whole_x)
    count = math.ceil(whole_k / (spread + 1) - 1e-9)
    k = whole_k / count
    if count == 1 or k >= max(spread, 1):
        return count, k, max(0.5 * (1 - spread / k), 0.0)
    k = (1 + math.sqrt(1 + 4 * whole_k * spread / (count - 1))) / 2
    return count - 1, k, 0.5 / k


def _cascade(count: int, k: float, x: float) -> Floats:
    """The outflows of `count` subreaches in a row, for one unit of inflow at one step."""
    divisor = k - k * x + 0.5
    c0, c1, c2 = (0.5 - k * x) / divisor, (0.5 + k * x) / divisor, (divisor - 1) / divisor
    span = count * k + 20 * k + 8 * k * math.sqrt(count * (1 - 2 * x))
    shift = _shift(1 << math.ceil(math.log2(span)))
    flows = np.fft.irfft(((c0 + c1 * shift) / (1 - c2 * shift)) ** count)
    is_slight = flows < 1e-9
    flows[is_slight] = 0.0
    return flows[: is_slight.tobytes().rfind(0) + 1]


@lru_cache(maxsize=16)
def _shift(size: int) -> NDArray[np.complex128]:
    """The Fourier transform of a delay of one step, in a series of this size."""
    return np.exp(np.arange(size // 2 + 1) * (-2j * math.pi / size))


def _delay(steps: float) -> Floats:
    whole, share = divmod(max(steps, 0.0), 1)
    response = np.zeros(int(whole) + 2)
    response[-2:] = 1 - share, share
    return response
