"""Compiling kernels with numba, and running them in threads.

Kernels release the GIL, so plain threads run them in parallel. Each call has threads of its own, so
nothing is left running in a process that forks.
"""

import threading
from collections.abc import Callable, Iterable
from functools import update_wrapper
from typing import Any, TypeVar, cast

from gis.cores import thread_count as thread_count
from gis.cores import to_other_cores

_F = TypeVar("_F", bound=Callable[..., Any])
_T = TypeVar("_T")
_R = TypeVar("_R")
_keeping: set[int] = set()


def kernel(function: _F) -> _F:
    """Compile a function on its first call, and keep the machine code on disk for later runs."""
    return cast("_F", _Kernel(function))


class _Kernel:
    """A function that goes to numba only when it is used, so that a DEM can be read meanwhile."""

    def __init__(self, function: Callable[..., Any]) -> None:
        update_wrapper(self, function)
        self._function, self._made = function, list[Any]()

    @property
    def compiled(self) -> Any:
        if not self._made:
            from gis.grid.compiler import dispatcher

            self._made.append(dispatcher(self._function))
        return self._made[0]  # the same one for two threads that came at once

    @property
    def _numba_type_(self) -> Any:
        """Tell numba what this is, when another kernel calls it."""
        return self.compiled._numba_type_

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        return self.compiled(*arguments, **named)

    def __reduce__(self) -> str:
        return self._function.__qualname__


def keep_core(is_kept: bool) -> None:
    """Say whether this thread has work that others' `in_threads` should leave a core for."""
    (_keeping.add if is_kept else _keeping.discard)(threading.get_ident())


def in_threads(work: Callable[[_T], _R], items: Iterable[_T]) -> list[_R]:
    """Apply a function to each item in parallel, and return the results in order.

    The calling thread works too. After an error no more items are begun, and the error of the
    earliest item is raised.
    """
    waiting, cores = list(enumerate(items))[::-1], thread_count()
    results, errors, others = dict[int, _R](), dict[int, BaseException](), list[threading.Thread]()

    def add_threads() -> None:
        free = cores - len(_keeping - {threading.get_ident()})
        for _ in range(min(free - 1 - len(others), len(waiting))):
            (thread := threading.Thread(target=assist, args=[to_other_cores()])).start()
            others.append(thread)

    def assist(move: Callable[[], None]) -> None:
        move()
        take_turns(lambda: None)

    def take_turns(before_each: Callable[[], None]) -> None:
        while not errors:
            try:
                index, item = waiting.pop()
            except IndexError:
                return
            before_each()
            try:
                results[index] = work(item)
            except BaseException as error:
                errors[index] = error

    try:
        take_turns(add_threads)
    finally:
        waiting.clear()
        for thread in others:
            thread.join()
    if errors:
        raise errors[min(errors)]
    return [results[index] for index in range(len(results))]
