"""The plain arithmetic in which profiles state their terms, and calculations their steps.

It has numbers, names, + - * / ^ and brackets, and sqrt, log10, ln, exp, min and max.
"""

import ast
import math
import operator
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any

from hydrology_core.errors import HydrologyError

_Term = Callable[[Mapping[str, Any]], float]
_LONGEST = 10_000
_OPERATORS: dict[type, Callable[[float, float], float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
}
_OF_ONE: dict[str, Callable[[float], float]] = {
    "sqrt": math.sqrt,
    "log10": math.log10,
    "ln": math.log,
    "exp": math.exp,
}
_OF_SEVERAL: dict[str, Callable[[list[float]], float]] = {"min": min, "max": max}


def evaluate(expression: str, values: Mapping[str, Any]) -> float:
    """Compute an expression from the values of its names.

    >>> evaluate("2 * (13 - bdf)^-0.5", {"bdf": 9})
    1.0
    """
    try:
        return _parsed(expression)[0](values)
    except KeyError as error:
        raise HydrologyError(f"{expression} needs {error.args[0]}") from None
    except HydrologyError:
        raise
    except (ArithmeticError, ValueError):
        raise HydrologyError(f"{expression} has no value for these numbers") from None


def names_in(expression: str) -> tuple[str, ...]:
    """List the names that an expression uses.

    >>> names_in("max(slope, 0.9) * area / slope")
    ('slope', 'area')
    """
    return _parsed(expression)[1]


@lru_cache(maxsize=4096)
def _parsed(expression: str) -> tuple[_Term, tuple[str, ...]]:
    names: dict[str, None] = {}
    try:
        if len(expression) > _LONGEST:
            raise SyntaxError
        tree = ast.parse(expression.strip().replace("^", "**"), mode="eval")
        return _term(tree.body, names), tuple(names)
    except (SyntaxError, ValueError, RecursionError, OverflowError, MemoryError):
        raise HydrologyError(
            f"{expression[:80]!r} is not plain arithmetic; use numbers, names, + - * / ^, "
            f"brackets and {', '.join([*_OF_ONE, *_OF_SEVERAL])}"
        ) from None


def _term(node: ast.expr, names: dict[str, None]) -> _Term:
    match node:
        case ast.Constant(value=int() | float() as value) if not isinstance(value, bool):
            number = float(value)
            return lambda _: number
        case ast.Name(id=name):
            names[name] = None
            return lambda values: float(values[name])
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            negated = _term(operand, names)
            return lambda values: -negated(values)
        case ast.BinOp(left=left, op=op, right=right) if type(op) in _OPERATORS:
            join, first, second = _OPERATORS[type(op)], _term(left, names), _term(right, names)
            return lambda values: join(first(values), second(values))
        case ast.Call(func=ast.Name(id=name), args=[argument], keywords=[]) if name in _OF_ONE:
            function, inner = _OF_ONE[name], _term(argument, names)
            return lambda values: function(inner(values))
        case ast.Call(func=ast.Name(id=name), args=[_, *_], keywords=[]) if name in _OF_SEVERAL:
            pick, terms = _OF_SEVERAL[name], [_term(item, names) for item in node.args]
            return lambda values: pick([term(values) for term in terms])
    raise SyntaxError
