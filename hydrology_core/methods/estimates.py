"""A method's result for one return period, judged against the manual's limits."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from hydrology_core.errors import MissingInputError
from hydrology_core.messages import Message
from hydrology_core.model.basin import EXISTING, Basin
from hydrology_core.model.calculation import Calculation, Method


@dataclass(slots=True)
class Estimate:
    """A method's result for one return period.

    With no `calculation`, `needs` names the missing input. `breaches` are the limits that it
    breaks, and `unfitted` those that the manual allows but that lie outside a regression's data.
    `cautions` are limits of Peakshed's own that it passes, which leave it in range.
    """

    method: Method
    return_period_yr: float
    calculation: Calculation | None = None
    needs: Message | None = None
    breaches: list[Message] = field(default_factory=list)
    notes: list[Message] = field(default_factory=list)
    unfitted: Sequence[Message] = ()
    recommended: bool = False
    scenario: str = EXISTING
    cautions: Sequence[Message] = ()

    @property
    def in_range(self) -> bool:
        return not self.breaches


def estimate_each(
    method: Method, basin: Basin, periods: Sequence[float], scenario: str = EXISTING
) -> list[Estimate]:
    """Estimate the peak for each return period, from the shortest up, and check its range."""
    if own := method.period_limits:
        ranges = ((period, method.fitted_limits | own.get(period, {})) for period in periods)
        each = ((p, replace(method, fitted_limits=it, period_limits=None)) for p, it in ranges)
        return [estimate_each(one, basin, [period], scenario)[0] for period, one in each]
    estimates, tested, last_standing, last_quoted = [], None, None, None
    last_period = last_cfs = 0.0
    within, calculate, values = method.range, method.calculate, basin.values
    for period in periods:
        try:
            done = calculate(period)
        except MissingInputError as error:
            known = within.standing(within.tested(values, {}), values, {}).clauses(values)[0]
            estimates.append(
                Estimate(method, period, None, error.message, known, [], (), False, scenario)
            )
            continue
        # Most storms leave the standing as it was, and then share its messages.
        if (now := within.tested(values, done.working)) != tested:
            tested, standing = now, within.standing(now, values, done.working)
            quoted = [*map(done.working.get, standing.quoted)]
            if standing is not last_standing or quoted != last_quoted:
                last_standing, last_quoted, advice = standing, quoted, standing.advice
                if quoted:
                    out, unfitted, cautions, remarks = standing.clauses(values | done.working)
                else:
                    out, unfitted, cautions, remarks = [], [], [], [*standing.unchecked]
                has_band = not ((out or unfitted) and method.spec.band_needs_range)
        if not has_band:
            done.band = None
        notes = [*remarks, *done.notes, *advice]
        if done.peak_cfs < last_cfs:
            notes.append(Message("below_shorter_period", period=last_period))
        last_period, last_cfs = period, done.peak_cfs
        estimates.append(
            Estimate(method, period, done, None, out, notes, unfitted, False, scenario, cautions)
        )
    return estimates
