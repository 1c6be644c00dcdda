"""The adapter to pysheds 0.5: flow directions, accumulation and stream links.

Nothing else imports pysheds. It is given only filled grids inside a ring of nodata, with cell sizes
in ground metres, which avoids its faults on flats, at the grid's edge and in degrees.
"""

import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import numpy as np
from affine import Affine
from numpy.lib.stride_tricks import sliding_window_view

from gis.grid.d8 import NODATA, OUT, UNDECIDED, Cells, Counts, Directions, Elevations, offsets

_CODES = (1, 2, 3, 4, 5, 6, 7, 8)  # ours plus one, because pysheds keeps 0 for nodata
_CHECKED_RELEASE = "0.5"  # of pysheds, for `_patch_kernels`
_NUMPY_LOCK = threading.RLock()


@cache
def _library() -> tuple[Any, Any, Any]:
    """Import pysheds' `Grid`, `Raster` and `ViewFinder`. An unchecked release is not patched."""
    import pysheds

    if pysheds.__version__ == _CHECKED_RELEASE:
        _patch_kernels()
    from pysheds.grid import Grid
    from pysheds.sview import Raster, ViewFinder

    return Grid, Raster, ViewFinder


def _patch_kernels() -> None:
    """Import pysheds so that it compiles only the kernels that are called, and not all 83.

    It has no option for that. Without this, the first `peakshed demo` takes 102 s of CPU
    against 23 s.
    """
    import numba

    eager = numba.njit

    def lazy(*args: Any, **options: Any) -> Callable[..., Any]:
        if args and hasattr(args[0], "__code__"):
            return eager(*args, **options)
        options.pop("parallel", None)  # takes longer to compile than it saves on these grids
        return eager(**options)

    numba.njit = lazy
    try:
        from pysheds import _sgrid, grid  # noqa: F401  # `grid` imports the other kernels
    finally:
        numba.njit = eager
    _sgrid._flatten_fdir_numba = _with_shortcut(_sgrid._flatten_fdir_numba)


def _with_shortcut(original: Callable[..., Any]) -> Callable[..., Any]:
    """Replace the pysheds kernel that finds the cell below each by one numpy expression.

    That is enough in our grids, which no direction leaves. Compiling the kernel adds 15 % to the
    first `peakshed demo` (26.3 s of CPU against 22.9 s). Other callers in the process still get the
    kernel.
    """

    def cells_below(codes: Any, dirmap: tuple[int, ...]) -> Any:
        if dirmap is not _CODES:
            return original(codes, dirmap)
        moves = np.array([0, *offsets(codes.shape[1])])
        return moves[codes] + np.arange(codes.size).reshape(codes.shape)

    return cells_below


@contextmanager
def numpy_compatibility() -> Iterator[None]:
    """Provide `np.in1d` to pysheds for one call, if numpy lacks it, and silence deprecations.

    numpy 2.4 removed it, and pysheds can neither accumulate D8 flow nor trace streams without it.
    The lock keeps one thread from removing it while another needs it.
    """
    with _NUMPY_LOCK, warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)
        warnings.simplefilter("ignore", PendingDeprecationWarning)
        if is_missing := not hasattr(np, "in1d"):
            vars(np)["in1d"] = lambda values, among: np.isin(values, among).ravel()
        try:
            yield
        finally:
            if is_missing:
                del vars(np)["in1d"]


def _wrap(values: Any, nodata: Any, width: float = 1.0, height: float = 1.0) -> tuple[Any, Any]:
    """Return a pysheds grid and raster for an array, with cells of the given size."""
    grid, raster, finder = _library()
    view = finder(affine=Affine.scale(width, height), shape=values.shape, nodata=nodata)
    return grid(view), raster(values, view)


def _wrap_directions(directions: Directions) -> tuple[Any, Any]:
    codes = directions.astype(np.int64) + 1
    codes[directions == NODATA] = 0
    return _wrap(codes, np.int64(0))


def steepest_descent(filled: Elevations, width_m: float, height_m: float) -> Directions:
    """Find D8 flow directions. See `native_engine.steepest_descent`."""
    with numpy_compatibility():
        grid, raster = _wrap(filled.astype(np.float64), np.float64("nan"), width_m, height_m)
        codes = np.asarray(grid.flowdir(raster, dirmap=_CODES, nodata_out=np.int64(0)))
    directions = (codes - 1).astype(np.uint8)
    at_edge = np.pad(sliding_window_view(np.isnan(filled), (3, 3)).any(axis=(2, 3)), 1)
    directions[codes < 0] = np.where(at_edge[codes < 0], OUT, UNDECIDED)
    directions[codes == 0] = NODATA
    return directions


def accumulate(directions: Directions, out: Counts | None = None) -> Counts:
    """Count the cells that drain through each cell. See `native_engine.accumulate`."""
    with numpy_compatibility():
        grid, raster = _wrap_directions(directions)
        counts = grid.accumulation(raster, dirmap=_CODES, nodata_out=np.float64(0))
    out = np.empty(directions.size, np.uint32) if out is None else out
    out[:] = np.asarray(counts).ravel()
    return out.reshape(directions.shape)


def stream_links(directions: Directions, counts: Counts, threshold: int) -> tuple[Cells, Cells]:
    """Trace the stream links of the whole grid. See `native_engine.stream_links`."""
    with numpy_compatibility():
        grid, raster = _wrap_directions(directions)
        mask = _wrap(counts >= threshold, np.False_)[1]
        network = grid.extract_river_network(raster, mask, dirmap=_CODES)
    lines = (np.array(link["geometry"]["coordinates"], np.int64) for link in network["features"])
    links = sorted((line @ (1, directions.shape[1]) for line in lines), key=lambda link: link[0])
    sizes = np.array([link.size for link in links], np.int64)
    return np.concatenate([np.empty(0, np.int64), *links]), sizes
