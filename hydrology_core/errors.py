"""Exceptions, and the argument checks that raise them."""

import math


class HydrologyError(ValueError):
    """Raised for a value that a formula cannot take, or an input that it lacks.

    It is a `ValueError`. For an element of an array, a note on the exception gives the element's
    index and arguments.
    """


class MissingInputError(HydrologyError):
    """A method lacks an input. The message is a clause that starts with "needs"."""


def require_positive(**values: float) -> None:
    """Raise HydrologyError, naming the keyword, unless each value is finite and above 0."""
    for name, value in values.items():
        if not 0 < value < math.inf:
            raise HydrologyError(f"{name} must be above 0, not {value:g}")


def require_between(low: float, high: float, **values: float) -> None:
    """Raise HydrologyError, naming the keyword, unless each value is from `low` to `high`."""
    for name, value in values.items():
        if not low <= value <= high:
            raise HydrologyError(f"{name} must be from {low:g} to {high:g}, not {value:g}")


def require_not_negative(**values: float) -> None:
    """Raise HydrologyError, naming the keyword, unless each value is finite and at least 0."""
    for name, value in values.items():
        if not 0 <= value < math.inf:
            raise HydrologyError(f"{name} must be at least 0, not {value:g}")
