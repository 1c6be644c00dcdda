"""The patches on pysheds and numpy reach no further than they must."""

import numba
import numpy as np
import pysheds
import pytest

from gis.flow import pysheds_engine
from gis.grid import d8


def test_numpy_and_numba_are_left_as_they_were():
    before = hasattr(np, "in1d")
    eastward = np.pad(np.uint8([[2, 2, d8.OUT]]), 1, constant_values=d8.NODATA)
    assert pysheds_engine.accumulate(eastward)[1, 1:-1].tolist() == [1, 2, 3]
    assert hasattr(np, "in1d") == before
    assert numba.njit is numba.core.decorators.njit


def test_an_unchecked_pysheds_is_not_patched(monkeypatch):
    classes = pysheds_engine._library()
    monkeypatch.setattr(pysheds, "__version__", "0.6")
    monkeypatch.setattr(pysheds_engine, "_patch_kernels", lambda: pytest.fail("patched"))
    assert pysheds_engine._library.__wrapped__() == classes
