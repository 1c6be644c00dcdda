"""Arithmetic as it is set on a page: a tree of fractions, powers and roots, for any format."""

import ast
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

from peakshed.model import columns

Node = tuple[Any, ...]
"""Its kind, and then its parts.

| Kind | Parts |
|---|---|
| `number`, `words`, `sign` | The text |
| `symbol`, `function` | The letters, and a subscript that may be empty |
| `row` | Any number of nodes, side by side |
| `fraction`, `power` | Two nodes |
| `root`, `brackets` | One node |
| `gap` | None: a product that needs no sign |
"""

_SUM, _PRODUCT, _POWER, _ATOM = range(4)
EQUALS: Node = ("sign", "=")


class Formula(str):
    """Mathematics. As text, it is what one would type into a calculator."""

    tree: Node


def formula(*nodes: Node) -> Formula:
    tree = _row(*nodes)
    made = Formula(_typed(tree))
    made.tree = tree
    return made


@cache
def symbol_node(name: str) -> Node:
    """A name as it stands in an equation. One that has no symbol is given in words."""
    letters, _, index = columns.describe(name).symbol.partition("_")
    return (
        ("symbol", letters, index) if letters else ("words", columns.lowered(columns.label(name)))
    )


def expression_node(expression: str, operands: Mapping[str, str] | None = None) -> Node:
    """Plain arithmetic, with `operands` in place of its names, or else with their symbols.

    >>> formula(expression_node("1000 / (curve_number - 10)^-0.5"))
    '1000 / (CN − 10)^(−0.5)'
    >>> formula(expression_node("a * sqrt(b / 2) - c", {"a": "3", "b": "8", "c": "−1"}))
    '3 × √(8 / 2) − (−1)'
    """
    source, tree = _parsed(expression)

    def number(text: str) -> tuple[Node, int]:
        if text.startswith("−"):
            return _row(("sign", "−"), ("number", text[1:])), _SUM
        return ("number", text), _ATOM

    def leaf(node: ast.Name | ast.Constant) -> tuple[Node, int]:
        if isinstance(node, ast.Constant):
            return number(source[node.col_offset : node.end_col_offset].decode())
        if operands is not None:
            return number(str(operands[node.id]))
        found = symbol_node(node.id)
        return found, _ATOM if found[0] == "symbol" else _POWER

    return _built(tree, leaf, False)[0]


@cache
def _parsed(expression: str) -> tuple[bytes, ast.expr]:
    source = " ".join(expression.split()).replace("^", "**")
    return source.encode(), ast.parse(source, mode="eval").body


def _built(node: Any, leaf: Callable[[Any], tuple[Node, int]], small: bool) -> tuple[Node, int]:
    """A node, and how tightly it binds. In a `small` one, an exponent, a fraction has a slash."""

    def part(child: ast.expr, least: int = _SUM, is_small: bool = small) -> Node:
        built, binding = _built(child, leaf, is_small)
        return built if binding >= least else ("brackets", built)

    match node:
        case ast.BinOp(left, ast.Add() | ast.Sub() as sign, right):
            mark = "+" if isinstance(sign, ast.Add) else "−"
            return _row(part(left), ("sign", mark), part(right, _PRODUCT)), _SUM
        case ast.BinOp(left, ast.Mult(), right):
            first, second = part(left, _PRODUCT), part(right, _PRODUCT)
            return _row(first, _times(first, second), second), _PRODUCT
        case ast.BinOp(left, ast.Div(), right) if small:
            return _row(part(left, _PRODUCT), ("sign", "/"), part(right, _POWER)), _PRODUCT
        case ast.BinOp(left, ast.Div(), right):
            return ("fraction", part(left), part(right)), _PRODUCT
        case ast.BinOp(left, ast.Pow(), right):
            return ("power", part(left, _ATOM), part(right, is_small=True)), _POWER
        case ast.UnaryOp(_, operand):
            return _row(("sign", "−"), part(operand, _PRODUCT)), _SUM
        case ast.Call(ast.Name("sqrt"), [inner]):
            return ("root", part(inner)), _POWER
        case ast.Call(ast.Name(name), arguments):
            listed = [item for one in arguments for item in (("sign", ","), part(one))][1:]
            called = ("function", "log", "10") if name == "log10" else ("function", name, "")
            return _row(called, ("brackets", _row(*listed))), _POWER
    return leaf(node)


def _times(first: Node, second: Node) -> Node:
    """No sign is needed before a symbol of one letter, unless it follows a word or a fraction."""
    last = first[-1] if first[0] == "row" else first
    while second[0] in ("row", "power"):
        second = second[1]
    is_letter = second[0] == "symbol" and len(second[1]) == 1
    after_word = last[0] in ("words", "fraction") or (last[0] == "symbol" and len(last[1]) > 1)
    return ("gap",) if is_letter and not after_word else ("sign", "×")


def _row(*nodes: Node) -> Node:
    flat = [item for node in nodes for item in (node[1:] if node[0] == "row" else (node,))]
    return flat[0] if len(flat) == 1 else ("row", *flat)


def _typed(node: Node) -> str:
    def held(part: Node) -> str:
        return f"({_typed(part)})" if part[0] in ("row", "fraction") else _typed(part)

    match node:
        case ("row", ("sign", "−"), *parts):
            return "−" + "".join(map(_typed, parts))
        case ("row", *parts):
            return "".join(map(_typed, parts))
        case ("sign", mark):
            return ", " if mark == "," else f" {mark} "
        case ("gap",):
            return " × "
        case ("fraction", above, below):
            return f"{held(above)} / {held(below)}"
        case ("power", base, exponent):
            return f"{_typed(base)}^{held(exponent)}"
        case ("root" | "brackets" as kind, inner):
            return "√" * (kind == "root") + f"({_typed(inner)})"
    return "".join(node[1:])
