"""A method's range, and what is said of the values that lie outside it."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from hydrology_core.messages import Message
from hydrology_core.model.limits import Limit, Limits, Value, all_hold, broken, unknowns
from hydrology_core.model.rules import MethodRules

_MOST_KEPT = 512
_Named = Sequence[tuple[str, Limit]]


class Standing(NamedTuple):
    """How some values stand in a range: the limits that they break, and the notes that apply.

    It holds no value, so all basins on the same sides of the limits share one.
    """

    out: _Named
    unfitted: _Named
    cautions: _Named
    quoted: Sequence[str]
    unchecked: Sequence[Message]
    advice: Sequence[Message]

    def clauses(self, values: Mapping[str, Value]) -> tuple[list[Message], ...]:
        """Describe the limits that are broken, the fitted ones and our own cautions, then all."""
        found: tuple[list[Message], ...] = ([], [], [], [])
        out, unfitted, cautions, notes = found
        for code, limits, clauses in (
            ("out_of_range", self.out, out),
            ("unfitted", self.unfitted, unfitted),
            ("caution", self.cautions, cautions),
        ):
            for name, limit in limits:
                clauses.append(clause := limit.breach(name, values.get(name, "not given")))
                notes.append(Message(code, breach=clause))
        notes += self.unchecked
        return found


class Range:
    """A manual's limits and notes for a method, with the limits that it was `fitted` to.

    The manual's limit on a variable takes the place of the fitted one. `names` are all that are
    tested, and `edges` the bounds that stop the method.
    """

    def __init__(self, rules: MethodRules, fitted: Limits) -> None:
        self._rules, self._fitted, self.limits = rules, fitted, fitted | rules.limits
        parts = (fitted, *rules.range_conditions, *(note.when for note in rules.notes))
        self.names = [name for part in parts for name in part]
        self._tests = [(*it.bounds, it.on_text and it) for part in parts for it in part.values()]
        self.edges = [(name, edge) for name, it in self.limits.items() for edge in it.edges]
        self._standings: dict[tuple[object, ...], Standing] = {}

    def standing(self, values: Sequence[Any]) -> Standing:
        """Judge the values of `names`, with None for one that is unknown."""
        sides = tuple(
            [
                text.holds("" if value is None else value)
                if text
                else (value if value is None or type(value) is str else low <= value <= high)
                for value, (low, high, text) in zip(values, self._tests, strict=True)
            ]
        )
        if (found := self._standings.get(sides)) is None:
            known = {n: v for n, v in zip(self.names, values, strict=True) if v is not None}
            found = self._standings[sides] = self._judged(known)
        return found

    def _judged(self, values: Mapping[str, Value]) -> Standing:
        limits = self.limits
        for case in self._rules.cases:
            if all_hold(case.when, values):
                limits = limits | case.limits
        beyond = broken(limits, values)
        out = [(name, limit) for name, limit in beyond if limit.ours != "caution"]
        cautions = [(name, limit) for name, limit in beyond if limit.ours == "caution"]
        unfitted = [] if out else broken(self._fitted, values)
        return Standing(
            out,
            unfitted,
            cautions,
            [name for name, _ in (*beyond, *unfitted)],
            [Message("limit_unchecked", name=name) for name in unknowns(limits, values)],
            [note.message for note in self._rules.notes if all_hold(note.when, values)],
        )


_ranges: dict[tuple[object, ...], Range] = {}


def range_of(rules: MethodRules, fitted: Limits) -> Range:
    """Give a range that the basins of a region share. It keeps alive all that its key names."""
    key = (id(rules), *fitted, *map(id, fitted.values()))
    if (found := _ranges.get(key)) is None:
        if len(_ranges) >= _MOST_KEPT:
            _ranges.clear()
        found = _ranges[key] = Range(rules, dict(fitted))
    return found
