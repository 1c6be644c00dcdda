"""The return periods of a basin under the states' equations, where a study names none."""

from collections.abc import Callable, Sequence

from hydrology_core.errors import MissingInputError
from hydrology_core.methods.site import Site
from hydrology_core.model.calculation import Method
from hydrology_core.model.limits import any_breach

_ALWAYS_UP_TO_YR = 100


def usual_periods(site: Site, methods: Sequence[Method], periods: Sequence[float]) -> list[float]:
    """Narrow a profile's return periods to those of a basin's set, or else of its rainfall.

    The states' sets have different ones, and a period that nobody asked for is no gap.
    """
    sets = (one for one in methods if one.equation in site.profile.state_sets)
    method = next((one for one in sets if not any_breach(one.limits, site.basin.values)), None)
    attempt = method.calculate if method else site.rainfall.depth_24h_in
    lacks = {period: _lack(attempt, period) for period in periods}
    if all(lacks.values()):
        return list(periods)
    return [
        period
        for period, lack in lacks.items()
        if not lack or (period <= _ALWAYS_UP_TO_YR and lack != "needs_equation_period")
    ]


def _lack(attempt: Callable[[float], object], period: float) -> str:
    """Give the code of what is lacking for a return period, if anything is."""
    try:
        attempt(period)
    except MissingInputError as error:
        return error.message.code
    return ""
