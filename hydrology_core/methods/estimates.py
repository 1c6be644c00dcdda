"""A method's result for one return period, judged against the manual's limits."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from hydrology_core.errors import MissingInputError
from hydrology_core.messages import Message
from hydrology_core.model.basin import EXISTING, Basin
from hydrology_core.model.calculation import Calculation, Method
from hydrology_core.model.limits import Value, all_hold, breaches, unknowns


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
    estimates, checked, tested = [], None, None
    last_period = last_cfs = 0.0
    bounds = [(name, *limit.bounds, True) for name, limit in method.fitted_limits.items()]
    bounds += method.rules.bounds
    names, calculate = [bound[0] for bound in bounds], method.calculate
    for period in periods:
        try:
            done = calculate(period)
        except MissingInputError as error:
            known = _check_range(method, basin.values)[0]
            estimates.append(
                Estimate(method, period, None, error.message, known, scenario=scenario)
            )
            continue
        # Checking takes a tenth of a run, so it is repeated only if its outcome can have changed.
        working = done.working
        if (numbers := [*map(working.get, names)]) != tested:
            tested, sides = (
                numbers,
                [
                    value is not None and (low <= value <= high or [quoted and value])
                    for value, (_, low, high, quoted) in zip(numbers, bounds, strict=True)
                ],
            )
            if sides != checked:
                checked, values = sides, basin.values | working
                out, unfitted, cautions, remarks = _check_range(method, values)
                advice = [
                    note.message for note in method.rules.notes if all_hold(note.when, values)
                ]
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


def _check_range(method: Method, values: Mapping[str, Value]) -> tuple[list[Message], ...]:
    """List the limits that are broken, the fitted ones, our own cautions, and the notes."""
    limits = method.limits
    for case in method.rules.cases:
        if all_hold(case.when, values):
            limits |= case.limits
    out, cautions = breaches(limits, values), []
    notes: list[Message] = []
    if out and (soft := {name: it for name, it in limits.items() if it.ours == "caution"}):
        cautions = breaches(soft, values)
        out = [clause for clause in out if clause not in cautions]
    unfitted = [] if out or not method.fitted_limits else breaches(method.fitted_limits, values)
    for code, clauses in (("out_of_range", out), ("unfitted", unfitted), ("caution", cautions)):
        for clause in clauses:
            notes.append(Message(code, breach=clause))
    for name in unknowns(limits, values):
        notes.append(Message("limit_unchecked", name=name))
    return out, unfitted, cautions, notes
