"""Work on another core."""

import threading

import pytest

from peakshed.delineation.beside import Beside


@pytest.mark.parametrize("threads", ["1", "2"])
def test_work_is_done_once_and_its_error_reaches_the_caller(monkeypatch, threads):
    monkeypatch.setenv("PEAKSHED_THREADS", threads)
    done = []
    with Beside() as beside:
        work, failing = beside.start(done.append, 1), beside.start(int, "one")
        assert (work(), work(), done) == (None, None, [1])
        with pytest.raises(ValueError, match="one"):
            failing()


def test_work_that_is_still_queued_is_taken_back(monkeypatch):
    monkeypatch.setenv("PEAKSHED_THREADS", "2")
    release = threading.Event()
    with Beside() as beside:
        beside.start(release.wait, 30)
        assert beside.start(threading.get_ident)() == threading.get_ident()
        release.set()
