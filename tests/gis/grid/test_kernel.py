"""Compiling kernels."""

from types import SimpleNamespace

import numba

from gis.grid.kernel import kernel


def double(value):
    return 2 * value


def test_an_unchecked_numba_loads_kernels_in_its_own_way(monkeypatch):
    monkeypatch.setattr(numba, "version_info", SimpleNamespace(short=(9, 9)))
    compiled = kernel(double)
    assert "load_overload" not in vars(compiled._cache)
    assert compiled(21) == 42
