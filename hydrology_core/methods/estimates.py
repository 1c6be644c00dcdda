"""A method's result for one return period, judged against the manual's limits."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from hydrology_core.errors import MissingInputError
from hydrology_core.model.basin import EXISTING, Basin
from hydrology_core.model.calculation import Calculation, Method
from hydrology_core.model.limits import all_hold, breaches, unknowns


@dataclass(slots=True)
class Estimate:
    """With no `calculation`, `needs` says what was missing.

    `unfitted` holds what the manual allows, but lies outside a regression's data.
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


class _Verdict(NamedTuple):
    breaches: list[str]
    unfitted: list[str]
    range_notes: list[str]
    manual_notes: list[str]


class Estimator:
    """One method on one basin. Its verdict is kept from one return period to the next."""

    def __init__(self, method: Method, basin: Basin) -> None:
        self.method = method
        self._basin = basin
        self._conditions = [*method.rules.conditions, *method.fitted_limits.items()]
        self._last = 0.0, 0.0  # the period and peak of the estimate before
        self._judged: Mapping[str, float] | None = None
        self._verdict = _Verdict([], [], [], [])
        self._quoted = ""

    def estimate(self, period: float) -> Estimate:
        try:
            done = self.method.calculate(period)
        except MissingInputError as error:
            return Estimate(self.method, period, None, str(error), self._judge({}).breaches)
        broken, unfitted, before, after = self._judge(done.working)
        if (broken or unfitted) and self.method.name == "regression":
            done.band = None  # the published errors hold only within the range
        notes = before + done.notes + after
        if done.peak_cfs < self._last[1] and period > self._last[0]:
            notes.append(f"This method's flow is below its {self._last[0]:g}-year flow.")
        self._last = period, done.peak_cfs
        return Estimate(self.method, period, done, "", broken, notes, unfitted)

    def _judge(self, working: Mapping[str, float]) -> _Verdict:
        if not self._stands(working):
            method, values = self.method, {**self._basin.values, **working}
            limits, fitted = method.limits, method.fitted_limits
            for case in method.rules.cases:
                if all_hold(case.when, values):
                    limits = limits | case.limits
            broken = breaches(limits, values)
            notes = [f"Out of range: {clause}." for clause in broken]
            unfitted = [] if broken or not fitted else breaches(fitted, values)
            for clause in unfitted:
                notes.append(f"Allowed by the manual, but outside the fitted data: {clause}.")
            for name in unknowns(limits, values):
                notes.append(f"Its limit on {name} is not checked: give it.")
            told = [note.text for note in method.rules.notes if all_hold(note.when, values)]
            self._judged, self._verdict = working, _Verdict(broken, unfitted, notes, told)
            self._quoted = " ".join(notes)
        return self._verdict

    def _stands(self, working: Mapping[str, float]) -> bool:
        """Whether no number has crossed a bound, and none that the verdict quotes has changed."""
        if (judged := self._judged) is None:
            return False
        for name, limit in self._conditions:
            new, old = working.get(name), judged.get(name)
            if new != old:
                if new is None or old is None or name in self._quoted:
                    return False
                low, high = limit.bounds
                if (low <= new <= high) != (low <= old <= high):
                    return False
        return True


def estimate(method: Method, basin: Basin, period: float) -> Estimate:
    return Estimator(method, basin).estimate(period)
