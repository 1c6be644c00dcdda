"""What the command line may do to start and end sooner, since the process is its own."""

import gc
import os

_is_own = False


def take_over() -> None:
    global _is_own
    _is_own = True
    gc.set_threshold(200_000, 50, 50)  # a study makes many objects, and next to no cycles
    # Our matrices are tiny, and OpenBLAS's idle threads spin on the cores that routing needs.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def is_own() -> bool:
    return _is_own
