"""A method's result for one return period, judged against the manual's limits."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from hydrology_core.errors import MissingInputError
from hydrology_core.model.basin import EXISTING, Basin
from hydrology_core.model.calculation import Calculation, Method
from hydrology_core.model.limits import Limits, Value, all_hold, breaches, unknowns


@dataclass(slots=True)
class Estimate:
    """A method's result for one return period.

    With no `calculation`, `needs` names the missing input. `breaches` are the limits that it
    breaks, and `unfitted` those that the manual allows but that lie outside a regression's data.
    """

    method: Method
    return_period_yr: float
    calculation: Calculation | None = None
    needs: str = ""
    breaches: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    unfitted: Sequence[str] = ()
    recommended: bool = False
    scenario: str = EXISTING

    @property
    def in_range(self) -> bool:
        return not self.breaches


def estimate_each(
    method: Method, basin: Basin, periods: Sequence[float], scenario: str = EXISTING
) -> list[Estimate]:
    """Estimate the peak for each return period, from the shortest up, and check its range."""
    estimates, usual_limits = [], method.limits
    last_period = last_cfs = 0.0
    for period in periods:
        estimates.append(item := Estimate(method, period, scenario=scenario))
        try:
            done = item.calculation = method.calculate(period)
        except MissingInputError as error:
            item.needs = str(error)
            item.breaches = breaches(_limits(method, usual_limits, basin.values), basin.values)
            continue
        values = basin.values | done.working
        _check_range(item, _limits(method, usual_limits, values), values)
        if (item.breaches or item.unfitted) and method.spec.band_needs_range:
            done.band = None
        item.notes += done.notes
        for note in method.rules.notes:
            if all_hold(note.when, values):
                item.notes.append(note.text)
        if done.peak_cfs < last_cfs:
            item.notes.append(f"This method's flow is below its {last_period:g}-year flow.")
        last_period, last_cfs = period, done.peak_cfs
    return estimates


def _limits(method: Method, limits: Limits, values: Mapping[str, Value]) -> Limits:
    """Add the limits of the manual's cases that apply."""
    for case in method.rules.cases:
        if all_hold(case.when, values):
            limits = limits | case.limits
    return limits


def _check_range(item: Estimate, limits: Limits, values: Mapping[str, Value]) -> None:
    item.breaches = breaches(limits, values)
    item.notes += [f"Out of range: {clause}." for clause in item.breaches]
    if item.method.fitted_limits and not item.breaches:
        item.unfitted = breaches(item.method.fitted_limits, values)
        for clause in item.unfitted:
            item.notes.append(f"Allowed by the manual, but outside the fitted data: {clause}.")
    for name in unknowns(limits, values):
        item.notes.append(f"Its limit on {name} is not checked: give it.")
