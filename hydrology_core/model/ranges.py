"""A method's range, and what is said of the values that lie outside it."""

from collections.abc import Mapping, Sequence
from itertools import repeat
from operator import ge, le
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


class _Unknown:
    """Stands for a value that is not known, which is on neither side of any bound."""

    def __le__(self, bound: float) -> None: ...
    def __ge__(self, bound: float) -> None: ...


_UNKNOWN: Any = _Unknown()


class Range:
    """A manual's limits and notes for a method, with the limits that it was `fitted` to.

    The manual's limit on a variable takes the place of the fitted one. `edges` are the bounds
    that stop the method.
    """

    def __init__(self, rules: MethodRules, fitted: Limits) -> None:
        self._rules, self._fitted, self.limits = rules, fitted, fitted | rules.limits
        parts = (fitted, *rules.range_conditions, *(note.when for note in rules.notes))
        tests = [test for part in parts for test in part.items()]
        on_numbers = [(name, limit.bounds) for name, limit in tests if not limit.on_text]
        self._on_text = [(name, limit) for name, limit in tests if limit.on_text]
        self._names = [name for name, _ in (*on_numbers, *self._on_text)]
        self._lows, self._highs = ([span[end] for _, span in on_numbers] for end in (0, 1))
        self.edges = [(name, edge) for name, it in self.limits.items() for edge in it.edges]
        self._standings: dict[tuple[object, ...], Standing] = {}

    def tested(self, values: Mapping[str, Value], working: Mapping[str, float]) -> list[Any]:
        """Look up all that is tested, numbers first, in a method's working or a basin's values."""
        return [*map(working.get, self._names, map(values.get, self._names, repeat(_UNKNOWN)))]

    def standing(
        self, tested: Sequence[Any], values: Mapping[str, Value], working: Mapping[str, float]
    ) -> Standing:
        """Judge the values and the working, from which `tested` was looked up."""
        try:
            sides = (*map(le, self._lows, tested), *map(ge, self._highs, tested))
        except TypeError:  # the profile compares a text with a number, which `holds` will say
            sides = tuple(map(repr, tested))
        for name, limit in self._on_text:
            sides += (limit.holds(working.get(name, values.get(name, ""))),)
        if (found := self._standings.get(sides)) is None:
            found = self._standings[sides] = self._judged({**values, **working})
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
