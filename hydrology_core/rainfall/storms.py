"""Design storms: how a depth of rain is spread over time."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache

import numpy as np

from hydrology_core import published
from hydrology_core.errors import HydrologyError, require_not_negative, require_positive
from hydrology_core.model.hydrograph import Floats
from hydrology_core.units import MIN_PER_DAY

BALANCED = "balanced"
SEARCHED_MIN = (15.0, 30.0, 60.0, 120.0, 180.0, 360.0, 720.0, MIN_PER_DAY)
"""The durations that are tried for a storm that has none of its own."""


@dataclass(frozen=True, eq=False)
class MassCurve:
    """The share of the depth that has fallen by each share of the duration."""

    time_fraction: Floats
    depth_fraction: Floats

    @classmethod
    def even(cls, depths: Sequence[float]) -> "MassCurve":
        """Make a curve from cumulative depths at even time steps."""
        return cls(np.linspace(0, 1, len(depths)), np.array(depths, dtype=np.float64) / depths[-1])

    @cached_property
    def bursts(self) -> list[tuple[float, float]]:
        """The intervals whose rain is heavier than in all later ones, heaviest first.

        Each is its intensity over the storm's mean, and the share of the depth fallen by its end.
        """
        rates = np.diff(self.depth_fraction) / np.diff(self.time_fraction)
        later = np.append(np.maximum.accumulate(rates[::-1])[::-1][1:], 0.0)
        kept = rates > later
        return list(zip(rates[kept].tolist(), self.depth_fraction[1:][kept].tolist(), strict=True))

    @cached_property
    def shortest_step(self) -> float:
        """The shortest interval, as a share of the duration, but at least a thousandth."""
        return max(round(float(np.diff(self.time_fraction).min()), 12), 0.001)

    def at_steps(self, duration_min: float, step_min: float) -> Floats:
        """Interpolate the share of the depth that has fallen by each time step. It is read-only."""
        return _at_steps(self, duration_min, step_min)


@lru_cache(maxsize=64)  # a network has one step, and so have all basins with a long Tc
def _at_steps(curve: MassCurve, duration_min: float, step_min: float) -> Floats:
    times = np.arange(step_count(duration_min, step_min) + 1) * (step_min / duration_min)
    shares: Floats = np.interp(times, curve.time_fraction, curve.depth_fraction)
    shares.flags.writeable = False
    return shares


@dataclass(frozen=True, eq=False)
class Storm:
    """A named rainfall distribution, with a mass curve for each of its durations in minutes.

    A curve under the key None is stretched to any duration. The balanced storm has no curve: it is
    built from each site's rainfall.
    """

    name: str
    title: str
    curves: Mapping[float | None, MassCurve]
    caution: str = ""

    @cached_property
    def durations_min(self) -> tuple[float, ...]:
        """The durations to try when the engineer names none."""
        if not self.curves:
            return (MIN_PER_DAY,)
        return tuple(duration for duration in self.curves if duration) or SEARCHED_MIN

    def curve(self, duration_min: float) -> MassCurve:
        found = self.curves.get(duration_min) or self.curves.get(None)
        if found:
            return found
        if not self.curves:
            raise HydrologyError("the balanced storm is built from a table of depths")
        known = ", ".join(map(duration_text, self.durations_min))
        raise HydrologyError(
            f"the {self.name} storm lasts {known}, not {duration_text(duration_min)}"
        )


def step_count(duration_min: float, step_min: float) -> int:
    """Count the time steps that cover a duration."""
    return max(math.ceil(duration_min / step_min - 1e-9), 1)


@lru_cache(maxsize=256)
def duration_text(duration_min: float) -> str:
    """Write a duration in minutes or hours.

    >>> duration_text(30), duration_text(90), duration_text(4320)
    ('30 min', '1.5 h', '72 h')
    """
    return f"{duration_min:g} min" if duration_min < 60 else f"{duration_min / 60:.4g} h"


def design_storm(name: str) -> Storm:
    """Look up a built-in storm by name."""
    if storm := find_storm(name):
        return storm
    plain = ", ".join(key for key in _built_in() | _regional() if not key.startswith("huff"))
    raise HydrologyError(
        f"there is no storm {name!r}; use one of {plain}, or a Huff quartile (i to iv) at "
        "evansville, fort-wayne, indianapolis or south-bend, such as huff-ii-fort-wayne"
    )


def find_storm(name: str) -> Storm | None:
    return _built_in().get(name) or _regional().get(name)


def storm_titles() -> dict[str, str]:
    """List the built-in storms' titles by name."""
    return {name: storm.title for name, storm in (_built_in() | _regional()).items()}


def nrcs_title(name: str) -> str:
    """Give the title of an NRCS distribution, even one whose mass curve Peakshed lacks.

    >>> nrcs_title("type-ia"), nrcs_title("mse-4"), nrcs_title("tx-b")
    ('NRCS Type IA', 'NRCS MSE 4', 'NRCS TX B')
    """
    return "NRCS " + name.upper().replace("-", " ").replace("TYPE", "Type")


@cache
def _regional() -> dict[str, Storm]:
    """Load NRCS's regional storms, which few studies need."""
    return {
        name: Storm(name, nrcs_title(name), {MIN_PER_DAY: MassCurve.even(depths)})
        for name, depths in published.load("storms/regional").items()
    }


@cache
def _built_in() -> dict[str, Storm]:
    storms = [
        Storm(name, entry["title"], {MIN_PER_DAY: MassCurve.even(entry["depth_fraction"])})
        for name, entry in published.load("storms/24_hour").items()
    ]
    storms.append(Storm(BALANCED, "Balanced", {}))
    florida = published.load("storms/fdot")
    caution = (
        "Only the 2-hour FDOT distribution has been checked against FDOT's handbook: compare the "
        "others with its Drainage Manual."
    )
    curves: dict[float | None, MassCurve]
    curves = {60.0 * int(hours): MassCurve.even(depths) for hours, depths in florida.items()}
    storms.append(Storm("fdot", "FDOT", curves, caution))
    for station, quartiles in published.load("storms/huff").items():
        for quartile, depths in quartiles.items():
            name = f"huff-{quartile}-{station}".lower().replace(" ", "-")
            title = f"Huff quartile {quartile} ({station})"
            storms.append(Storm(name, title, {None: MassCurve.even(depths)}))
    return {storm.name: storm for storm in storms}


def storm_rain_in(
    storm: str, depth_in: float, time_step_min: float, *, duration_min: float = MIN_PER_DAY
) -> Floats:
    """Spread a depth of rain over time, by a built-in design storm.

    It gives a series, so each number is a single value, not an array.

    Source: the 24-hour distributions of the NRCS and of Nashville's manual, FDOT's distributions,
    and the Huff quartiles of four Indiana stations.

    Args:
        storm: A 24-hour storm: `type-i`, `type-ia`, `type-ii`, `type-iii`, `noaa-a` to `noaa-d`,
            `mse-1` to `mse-6`, `nrcc-a` to `nrcc-d`, `ca-1` to `ca-6`, `nv-n`, `nv-s`, `nv-w` or
            `nashville`. Or `fdot`, which lasts 1, 2, 4, 8, 24, 72, 168 or 240 hours. Or a Huff
            quartile of any duration, from `huff-i-` to `huff-iv-` followed by `evansville`,
            `fort-wayne`, `indianapolis` or `south-bend`.
        depth_in: Total rainfall, in inches, at least 0.
        time_step_min: Time step, in minutes, above 0.
        duration_min: Storm duration, in minutes: one that the storm has.

    Returns:
        The cumulative rainfall at each time step, in inches, from 0 at the start.

    Raises:
        HydrologyError: The storm is unknown or has no such duration, or a number is impossible.

    Examples:
        >>> storm_rain_in("nashville", 4.5, 360).round(2).tolist()  # Nashville example 2-1
        [0.0, 0.18, 2.25, 4.3, 4.5]
    """
    require_not_negative(depth_in=depth_in)
    require_positive(time_step_min=time_step_min, duration_min=duration_min)
    return depth_in * design_storm(storm).curve(duration_min).at_steps(duration_min, time_step_min)


def balanced_rain_in(depths_in: Mapping[float, float], time_step_min: float) -> Floats:
    """Build a balanced (alternating block) storm from depths at several durations.

    The storm lasts the longest duration. The heaviest step is in the middle, the next before it,
    the next after it, and so on. Between durations, log depth is linear in log duration. Within the
    shortest, the rain is taken as steady. It gives a series, so each number is a single value, not
    an array.

    Source: Nashville section 2.6.3.

    Args:
        depths_in: The depths of one return period, as `{duration in minutes: inches}`.
        time_step_min: Time step, in minutes, above 0.

    Returns:
        The cumulative rainfall at each time step, in inches, from 0 at the start.

    Raises:
        HydrologyError: There are no depths, or a depth, a duration or the time step is not above 0.

    Examples:
        >>> balanced_rain_in({30: 2.0, 60: 2.66, 90: 3.08, 120: 3.36}, 30).round(2).tolist()
        [0.0, 0.28, 0.94, 2.94, 3.36]
    """
    require_positive(time_step_min=time_step_min, depth_in=min(depths_in.values(), default=0))
    require_positive(duration_min=min(depths_in))
    durations, depths = np.array(sorted(depths_in.items()), dtype=np.float64).T
    count = step_count(durations[-1], time_step_min)
    times = np.arange(count + 1) * time_step_min
    known = np.log(durations), np.log(np.maximum.accumulate(depths))
    fallen = np.exp(np.interp(np.log(np.maximum(times, durations[0])), *known))
    fallen *= np.minimum(times / durations[0], 1.0)
    heaviest_first = np.sort(fallen[1:] - fallen[:-1])[::-1]
    return np.concatenate([[0.0], heaviest_first[1::2][::-1], heaviest_first[::2]]).cumsum()
