"""Counting cores, and sharing threads among them."""

import os
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from gis import cores


def cores_of_new_thread():
    with ThreadPoolExecutor(1, initializer=cores.to_other_cores()) as pool:
        return pool.submit(lambda: (os.sched_getaffinity(0), cores.thread_count())).result()


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux says where a thread is")
def test_a_new_thread_keeps_off_its_starters_core_but_counts_them_all(monkeypatch):
    monkeypatch.delenv("PEAKSHED_THREADS", raising=False)
    allowed = os.sched_getaffinity(0)
    for own in sorted(allowed)[:2]:
        with ThreadPoolExecutor(1, initializer=os.sched_setaffinity, initargs=(0, {own})) as pool:
            found = pool.submit(cores_of_new_thread).result()
        assert found == (allowed - {own} or allowed, min(len(allowed), 8))
    assert os.sched_getaffinity(0) == allowed


def test_where_the_system_says_nothing_of_cores_all_are_used(monkeypatch, tmp_path):
    monkeypatch.delenv("PEAKSHED_THREADS", raising=False)
    monkeypatch.setattr(cores, "_STATUS", tmp_path / "missing")
    monkeypatch.delattr(os, "sched_getaffinity", raising=False)
    monkeypatch.delattr(os, "sched_setaffinity", raising=False)
    monkeypatch.setattr(os, "cpu_count", lambda: 6)
    cores.to_other_cores()()
    assert cores.thread_count() == 6
