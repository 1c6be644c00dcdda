"""Progress reports: the fraction done, from 0 to 1, and what is being done."""

from collections.abc import Callable

Progress = Callable[[float, str], None]
Confirm = Callable[[int, str], bool]
"""Is asked before a large download, with its size in bytes and the question in words."""


def silent(fraction: float, message: str) -> None:
    """Report nothing."""


def stage(progress: Progress, start: float, end: float) -> Progress:
    """The reports of one part of the work, scaled into the whole."""
    return lambda fraction, message: progress(start + fraction * (end - start), message)
