"""Compiling kernels, loading them in a later process, and running work in threads."""

import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import numba
import pytest

from gis.grid.kernel import in_threads, keep_core, kernel

KERNELS = """
import numpy as np
from gis.grid.kernel import kernel

@kernel
def squares(count):
    if count < 0:
        raise ValueError("too few")
    return np.array([at * at for at in range(count)])

@kernel
def total(count):
    return squares(count)[-1] + squares(count)[1]
"""


def double(value):
    return 2 * value


def test_an_unchecked_numba_loads_kernels_in_its_own_way(monkeypatch):
    monkeypatch.setattr(numba, "version_info", SimpleNamespace(short=(9, 9)))
    compiled = kernel(double).compiled
    assert "load_overload" not in vars(compiled._cache)
    assert compiled(21) == 42


def test_a_cached_kernel_runs_without_the_compiler_and_links_into_a_new_one(tmp_path):
    (tmp_path / "some.py").write_text(KERNELS)

    def printed(code):
        start = f"import sys; sys.path.append({str(tmp_path)!r}); from some import *\n"
        return subprocess.check_output([sys.executable, "-c", start + code], text=True).split()

    assert printed("print('numba' in sys.modules, *squares(3))") == ["False", "0", "1", "4"]
    assert printed("print(*squares(2), total(4))") == ["0", "1", "10"]
    later = "print(total(5), 'numba.np.arrayobj' in sys.modules)\n"
    failing = "try: total(-1)\nexcept ValueError as error: print(error)"
    assert printed(later + failing) == ["17", "False", "too", "few"]


def test_threads_give_results_in_order_and_the_earliest_error(monkeypatch):
    monkeypatch.setenv("PEAKSHED_THREADS", "3")
    assert in_threads(double, range(50)) == list(range(0, 100, 2))
    together, begun, before = threading.Barrier(3, timeout=30), [], threading.active_count()

    def failing(item):
        begun.append(item)
        together.wait()
        raise ValueError(item)

    with pytest.raises(ValueError, match=r"^0$"):
        in_threads(failing, range(50))
    assert sorted(begun) == [0, 1, 2] and threading.active_count() == before


def test_a_core_that_another_thread_keeps_is_used_once_it_is_given_back(monkeypatch):
    monkeypatch.setenv("PEAKSHED_THREADS", "2")
    is_halfway, is_free = threading.Event(), threading.Event()
    together = threading.Barrier(2, timeout=30)

    def work(item):
        if item == 1:
            is_halfway.set()
            is_free.wait(30)
        elif item > 1:
            together.wait()
        return threading.get_ident()

    keep_core(True)
    with ThreadPoolExecutor(1) as other:
        done = other.submit(in_threads, work, range(4))
        is_halfway.wait(30)
        keep_core(False)
        is_free.set()
    first, second, third, fourth = done.result()
    assert first == second and third != fourth
