"""Taking many basins through the same step before any goes on to the next.

Python runs a small piece of code again and again up to twice as fast as it runs many pieces in
turn. So a basin's work is a generator, which names each step before it takes it.
"""

from collections.abc import Generator, Iterable
from typing import TypeVar

_T = TypeVar("_T")
Turns = Generator[str, None, _T]


def take_turns(works: Iterable[Turns[None]]) -> None:
    """Finish some independent works, going always to the step that most of them wait for.

    >>> def work(name, *steps):
    ...     for step in steps:
    ...         yield step
    ...         taken.append(name + step)
    >>> taken = []
    >>> take_turns([work("a", "1", "2"), work("b", "2"), work("c", "1", "2")])
    >>> taken
    ['a1', 'c1', 'b2', 'a2', 'c2']
    """
    waiting = {"": list(works)}
    while waiting:
        for work in waiting.pop(max(waiting, key=lambda step: len(waiting[step]))):
            if (step := next(work, None)) is not None:
                waiting.setdefault(step, []).append(work)
