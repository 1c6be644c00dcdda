"""A calculation's own steps, printed with its numbers put in. No formula is written here."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache

from hydrology_core.errors import HydrologyError
from hydrology_core.model.expressions import evaluate, names_in
from peakshed.report.blocks import BREAK, Number, Row, Span, Table, Text, plain
from peakshed.report.mathematics import EQUALS, Node, expression_node, formula, symbol_node
from peakshed.report.quantities import (
    ReportUnits,
    as_printed,
    exact,
    flow,
    has_symbol,
    label,
    shares_a_line,
    significant,
    symbol,
)

US = ReportUnits("us")
_LINE_LETTERS = 135
_OPERAND_DIGITS = range(4, 11)
_POWER = re.compile(r"\^\(?(-?\d+(?:[./]\d+)?)(?:(?<=/\d)\))?")
_MISMATCH = Span("These numbers do not give the stored result. Check it before use.", "bold")


@dataclass(frozen=True)
class Step:
    """With no `expression`, the value was looked up or iterated, as `remark` says."""

    name: str
    expression: str
    remark: str
    operands: tuple[str, ...]


@dataclass(frozen=True)
class Line:
    """A step's result, and operands with digits enough to give it as it is printed."""

    step: Step
    result: Number
    operands: dict[str, Number]
    holds: bool = True

    def numbers(self, *before: Node) -> list[Span]:
        doubt = [] if self.holds else [BREAK, _MISMATCH]
        return [mathematics(*before, expression_node(self.step.expression, self.operands)), *doubt]


@cache
def parse(text: str) -> Step:
    """Split a step into its name, expression and remark."""
    equation, _, remark = text.partition("#")
    name, _, expression = equation.partition("=")
    try:
        operands = names_in(expression) if expression.strip() else ()
    except HydrologyError:  # a sum over hundreds of subareas
        return Step(name.strip(), "", f"too long to print. {remark.strip()}", ())
    return Step(name.strip(), expression.strip(), remark.strip(), operands)


def solve(step: Step, values: Mapping[str, float]) -> Line:
    """Round a step's operands to the fewest digits that still give its printed result.

    >>> line = solve(parse("c = a - b"), {"a": 100 / 3, "b": 33.0, "c": 1 / 3})
    >>> line.operands, line.result
    ({'a': '33.333', 'b': '33'}, '0.333')
    """
    result = _result(step.name, values[step.name])
    if not step.expression:
        return Line(step, result, {})
    found = math.nan
    for digits in _OPERAND_DIGITS:
        operands = {name: exact(values[name], digits, False) for name in step.operands}
        with suppress(HydrologyError):
            found = evaluate(step.expression, {k: as_printed(v) for k, v in operands.items()})
            if _result(step.name, found) == result:
                return Line(step, result, operands)
    # A result that ends in an exact 5 may be rounded either way.
    operands = {name: exact(values[name], 6, False) for name in step.operands}
    return Line(step, result, operands, math.isclose(found, values[step.name], rel_tol=1e-7))


def usable(steps: Iterable[str], values: Mapping[str, float]) -> list[Step]:
    """The steps whose numbers were all stored, parsed."""
    parsed = map(parse, steps)
    return [s for s in parsed if all(values.get(n) is not None for n in (s.name, *s.operands))]


def quantity(name: str) -> list[Span]:
    """A value's label, with its symbol if it has one."""
    if not has_symbol(name) or label(name).endswith(f" {plain(symbol(name))}"):
        return [Span(label(name))]
    return [Span(f"{label(name)}, "), *symbol(name)]


class Worksheet:
    """Numbered lines, as in TR-55. They are in US units, for which the equations are published.

    In an SI report, a last column gives each value in SI.
    """

    def __init__(self, sheet: str, units: ReportUnits) -> None:
        self._units, self._count = units, 0
        si = ["In SI units"] * (units.system == "si")
        headings = ["", "Quantity", "Working or origin", "Value", "Unit", *si]
        self.table = Table(sheet, headings, "rlwrl", notes_heading="Notes")

    def band(self, text: Text) -> None:
        self.table.rows.append(Row([text], "band"))

    def add(
        self,
        steps: Sequence[Step],
        values: Mapping[str, float],
        origins: Mapping[str, str],
        title: str = "",
    ) -> None:
        """Add the values that go in, on the line of any `title`, and then each step."""
        lines = [solve(step, values) for step in steps]
        shown: dict[str, Number] = {}
        for line in lines:
            for name, number in line.operands.items():
                shown[name] = max(number, shown.get(name, number), key=len)
        made = {step.name for step in steps}
        given = {n: shown.get(n) or exact(v, 4, False) for n, v in values.items() if n not in made}
        # What no step uses, and is not the outlet's own, is a finding along the way.
        is_worked = bool(shown) or len(lines) > 2
        aside = [name for name in given if is_worked and name not in shown and name not in origins]
        groups: dict[str, list[Span]] = defaultdict(list)
        for name, number in given.items():
            if shares_a_line(name):
                words = f" = {number} {US.unit(name)}".rstrip()
                groups[label(name)] += [Span(",  "), *symbol(name), Span(words)]
            elif title and name not in aside:
                named = symbol(name) if has_symbol(name) else [Span(label(name), "light")]
                words = f" = {number} {US.unit(name)}".rstrip().replace(" ", "\N{NO-BREAK SPACE}")
                groups["Given"] += [Span(";  ", "light"), *named, Span(words, "light")]
                groups["Given"] += [Span(f" ({origins[name]})", "quiet")] if name in origins else []
            elif name not in aside:
                self._row(name, [Span(origins.get(name, ""), "quiet")], number)
        if title:
            self.band([Span(f"{title}:  "), *groups.pop("Given", [])[1:]])
        for words, numbers in groups.items():
            self._add([words, numbers[1:], "", ""])
        for line in lines:
            # A value that is only looked up cannot be worked again, so it has all the digits used.
            used = None if line.step.expression else shown.get(line.step.name)
            self.line(replace(line, result=used or line.result))
        if aside:
            rounded = {name: round(values[name], 3) for name in aside}
            found = (f"{label(name)}: {self._units.amount(name, rounded[name])}." for name in aside)
            self.table.rows[-1].notes = [[Span(" ".join(found), "quiet")]]

    def line(self, line: Line, total: bool = False, symbolic: bool = True) -> None:
        """Add an equation, its numbers and its source, on as few lines as they fit."""
        step, parts = line.step, []
        if step.expression:
            parts.append([equation(step) if symbolic else mathematics(symbol_node(step.name))])
            parts += [line.numbers(EQUALS)] if step.operands else []
        if step.remark:
            parts.append(remark(f"({step.remark})" if parts else step.remark))
        work: list[Span] = []
        used = 0
        for part in parts:
            length = sum(len(span.text) for span in part)
            fits = used + length <= _LINE_LETTERS
            work += [Span(" ") if fits else BREAK, *part] if work else part
            used = used + length if fits else length
        self._row(step.name, work, line.result, total or step.name == "peak_cfs")

    def symbols(self, step: Step, only_in: Sequence[str] = ()) -> None:
        """Add a step without its numbers, which a table gives. It may hold `only_in` some rows."""
        work = [equation(step), Span("  ")] if step.expression else []
        work += remark(f"({step.remark})" if work and step.remark else step.remark)
        work += [Span(f"; in {', '.join(only_in)} only", "quiet")] if only_in else []
        self._add([quantity(step.name), work, "", ""])

    def _row(self, name: str, work: Text, value: Number, total: bool = False) -> None:
        converted = self._units.unit(name) != US.unit(name)
        in_si = self._units.amount(name, value.value) if converted else ""
        self._add([quantity(name), work, value, US.unit(name)], in_si, total)

    def _add(self, cells: list[Text], in_si: str = "", total: bool = False) -> None:
        self._count += 1
        cells = [[Span(f"{self._count}.", "quiet")], *cells, in_si][: len(self.table.aligns)]
        self.table.rows.append(Row(cells, "total" if total else ""))


def _result(name: str, value: float) -> Number:
    return flow(value) if name.endswith("_cfs") else significant(value, grouped=False)


def mathematics(*nodes: Node) -> Span:
    return Span(formula(*nodes), "math")


def remark(text: str) -> list[Span]:
    """A step's remark, with any power in it raised."""
    pieces = enumerate(_POWER.split(text))
    return [Span(piece, "sup" if index % 2 else "quiet") for index, piece in pieces if piece]


@cache
def equation(step: Step) -> Span:
    """A step in symbols."""
    return mathematics(symbol_node(step.name), EQUALS, expression_node(step.expression))
