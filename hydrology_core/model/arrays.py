"""The decorator that lets a formula written for numbers take arrays too."""

from collections.abc import Callable
from functools import wraps
from typing import Any, Concatenate, ParamSpec, Protocol, TypeVar, cast, get_args, overload

import numpy as np
from numpy.typing import ArrayLike

from hydrology_core.errors import HydrologyError
from hydrology_core.model.hydrograph import Floats

P = ParamSpec("P")
Q = ParamSpec("Q")
R_co = TypeVar("R_co", covariant=True)
_Argument = ArrayLike | Callable[[float], float] | None


class Formula(Protocol[P, R_co]):
    """For type checkers: numbers give the declared result, and arrays give an array.

    `of_numbers` is the formula itself, for loops that have no arrays and no time to look for them.
    """

    @property
    def of_numbers(self) -> Callable[P, R_co]: ...
    @overload
    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R_co: ...
    @overload
    def __call__(self, *args: _Argument, **kwargs: _Argument) -> Floats: ...
    def __get__(
        self: "Formula[Concatenate[Any, Q], R_co]", instance: object, owner: type
    ) -> "Formula[Q, R_co]": ...


def elementwise(formula: Callable[P, R_co]) -> Formula[P, R_co]:
    """Let a function or method of numbers take arrays, which are broadcast together.

    The formula runs once for each element, so an array gets exactly the checks and the results
    that its numbers would. A formula annotated to return a tuple gives one row for each member.
    """
    members = len(get_args(formula.__annotations__["return"]))

    @wraps(formula)
    def call(*args: Any, **kwargs: Any) -> Any:
        for value in (*args, *kwargs.values()) if kwargs else args:
            if type(value) is not float and hasattr(value, "__len__") and type(value) is not str:
                results = _each(formula, members, args, kwargs)
                return results if results.ndim else float(results)
        result: Any = formula(*args, **kwargs)
        return result if members else float(result)

    vars(call)["of_numbers"] = formula
    return cast(Formula[P, R_co], call)


def _each(
    formula: Callable[..., Any], members: int, args: tuple[Any, ...], kwargs: dict[str, Any]
) -> Floats:
    values, count = (*args, *kwargs.values()), len(args)
    if any(map(np.ma.is_masked, values)):
        raise HydrologyError("an array has masked elements: fill them, or leave them out")
    try:
        arrays = np.broadcast_arrays(*values)
    except ValueError as error:
        raise HydrologyError(f"the arrays must have shapes that fit together: {error}") from None
    results = np.empty((members, *arrays[0].shape) if members else arrays[0].shape)
    for index in np.ndindex(arrays[0].shape):
        given = [array.item(index) for array in arrays]
        named = dict(zip(kwargs, given[count:], strict=True))
        try:
            results[..., *index] = formula(*given[:count], **named)
        except HydrologyError as error:
            error.add_note(f"At index {list(index)}, where the arguments are {given}.")
            raise
    return results
