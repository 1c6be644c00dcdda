"""Exceptions, and the argument checks that raise them."""

import math

from hydrology_core.messages import Message


class HydrologyError(ValueError):
    """Raised for a value that a formula cannot take, or an input that it lacks.

    It is a `ValueError`. For an element of an array, a note on the exception gives the element's
    index and arguments.
    """

    @property
    def message(self) -> Message:
        """The cause, which a study puts into its own words and units."""
        said = self.args[0]
        return said if isinstance(said, Message) else Message("text", text=said)


class MissingInputError(HydrologyError):
    """A method lacks an input. The message is a clause that starts with "needs"."""


def lacking(*names: str, other: str | Message | None = None) -> MissingInputError:
    """Make the error for some columns that a basin lacks. `other` is what would do instead."""
    instead = Message("or_other", other=other) if isinstance(other, str) else other
    return MissingInputError(Message("needs", names=names, other=instead))


def require_positive(**values: float) -> None:
    """Raise HydrologyError, naming the keyword, unless each value is finite and above 0."""
    for name, value in values.items():
        if not 0 < value < math.inf:
            raise HydrologyError(Message("not_positive", name=name, value=value))


def require_between(low: float, high: float, **values: float) -> None:
    """Raise HydrologyError, naming the keyword, unless each value is from `low` to `high`."""
    for name, value in values.items():
        if not low <= value <= high:
            raise HydrologyError(Message("not_between", name=name, value=value, low=low, high=high))


def require_not_negative(**values: float) -> None:
    """Raise HydrologyError, naming the keyword, unless each value is finite and at least 0."""
    for name, value in values.items():
        if not 0 <= value < math.inf:
            raise HydrologyError(Message("negative", name=name, value=value))
