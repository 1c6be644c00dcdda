"""What the started process keeps of the jobs that it has sent."""

import operator
import os
import tracemalloc

from peakshed.delineation.tiling.dask import on_dask


def test_jobs_that_are_done_are_not_kept():
    size, held = 200_000, []
    jobs = ((number, os.urandom(size)) for number in range(50))
    try:
        for _ in on_dask(operator.eq, b"", jobs, 1, None, lambda: None):
            if not tracemalloc.is_tracing():
                tracemalloc.start()
            held.append(tracemalloc.get_traced_memory()[0])
    finally:
        tracemalloc.stop()
    assert held[-1] - held[9] < 40 * size / 4
