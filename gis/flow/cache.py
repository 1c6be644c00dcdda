"""Routed terrain, kept on disk with its elevations, so that a second run need not read the DEM.

An entry is written under another name and then renamed, and is checked whole before it is used. So
a killed run, a full disk, a damaged file and two runs at once can only cost time.
"""

import hashlib
import json
import mmap
import os
import shutil
import time
import uuid
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gis.flow.terrain import Routing, Terrain
from gis.grid.d8 import kernel
from gis.grid.geodesy import Grid
from gis.grid.kernel import in_threads
from gis.io.dem import Dem

_VERSION = 5  # raise it whenever the same DEM would be read or routed differently
MAX_BYTES = 5 * 2**30
_SPARE_BYTES = 2**30  # left free on the disk, for the results
_ABANDONED_S = 3600
_CHUNK_BYTES = 2**22
# An entry is a digest, the arrays' sizes, and the arrays, widest first to keep them aligned: sinks,
# the burnt streams' steps, edited cells, their new elevations, all elevations, counts, directions,
# and the unit and notices.
_DIGEST_BYTES = 32
_TYPES = (np.int64, np.int64, np.int64, np.float32, np.float32, np.uint32, np.uint8, np.uint8)

Arrays = Sequence[NDArray[Any]]


class TerrainCache:
    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def routed(
        self, inputs: str, grid: Grid, routing: Routing, make: Callable[[], Terrain]
    ) -> Terrain:
        """`inputs` must stand for all that `make` depends on, beside the grid and the routing."""
        place = (grid.shape, grid.origin, grid.whole_shape, grid.transform[:6], grid.crs.srs)
        key = hashlib.sha256(repr((_VERSION, inputs, place, routing)).encode()).digest()
        path = self._folder / f"terrain-{key[:16].hex()}"
        if (stored := _load(path, key)) is not None:
            return _unpacked(grid, routing, stored)
        terrain = make()
        with suppress(OSError):
            self._save(path, key, _packed(terrain))
        return terrain

    def _save(self, path: Path, key: bytes, arrays: Arrays) -> None:
        self._folder.mkdir(parents=True, exist_ok=True)
        size = sum(array.nbytes for array in arrays)
        if size > MAX_BYTES:
            return
        self._tidy(MAX_BYTES - size)
        if size + _SPARE_BYTES > shutil.disk_usage(self._folder).free:
            return
        draft = self._folder / f"draft-{uuid.uuid4().hex}"  # tempfile's would be its owner's alone
        try:
            with draft.open("xb") as file:
                file.write(_digest(key, arrays))
                for array in (np.array([array.size for array in arrays], np.int64), *arrays):
                    file.write(array.data)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)

    def _tidy(self, room: int) -> None:
        """Drop what killed runs left, and the entries used longest ago."""
        entries = []
        for file in (*self._folder.glob("terrain-*"), *self._folder.glob("draft-*")):
            with suppress(OSError):  # another run may be tidying too
                stat = file.stat()
                if file.name.startswith("terrain-"):
                    entries.append((-stat.st_mtime, stat.st_size, file))
                elif time.time() - stat.st_mtime > _ABANDONED_S:
                    file.unlink()
        for _, size, file in sorted(entries):
            room -= size
            if room < 0:
                with suppress(OSError):
                    file.unlink()


def _packed(terrain: Terrain) -> Arrays:
    dem = terrain.dem
    elevations, surface = dem.elevations_m.ravel(), dem.surface_m.ravel()
    edited = np.empty(0, np.int64)
    if dem.edited_m is not None:
        edited = np.flatnonzero(elevations.view(np.uint32) != surface.view(np.uint32))
    words = np.frombuffer(bytearray(json.dumps([dem.z_units, *dem.notices]), "ascii"), np.uint8)
    grids = elevations, terrain.counts.ravel(), terrain.directions.ravel()
    steps = np.empty(0, np.int64) if dem.stream_steps is None else dem.stream_steps.ravel()
    return dem.sink_cells, steps, edited, surface[edited], *grids, words


def _unpacked(grid: Grid, routing: Routing, arrays: Arrays) -> Terrain:
    sinks, steps, edited, new_elevations, *grids, words = arrays
    elevations, counts, directions = (values.reshape(grid.shape) for values in grids)
    surface = None
    if edited.size:
        surface = elevations.copy()
        surface.flat[edited] = new_elevations
    z_units, *notices = json.loads(words.tobytes())
    dem = Dem(
        elevations, grid, z_units, tuple(map(tuple, notices)), surface, sinks, steps.reshape(-1, 2)
    )
    return Terrain(dem, routing, directions, counts)


def _load(path: Path, key: bytes) -> Arrays | None:
    """The file is mapped, not copied. Entries are only ever replaced, never written over."""
    try:
        with path.open("rb") as file:
            content = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_COPY)
        sizes = np.frombuffer(content, np.int64, len(_TYPES), _DIGEST_BYTES)
        arrays, at = [], _DIGEST_BYTES + sizes.nbytes
        for kind, size in zip(_TYPES, sizes.tolist(), strict=True):
            arrays.append(np.frombuffer(content, kind, min(max(size, 0), len(content)), at))
            at += arrays[-1].nbytes
    except (OSError, ValueError):
        return None
    if _digest(key, arrays) != content[:_DIGEST_BYTES]:
        return None
    with suppress(OSError):
        os.utime(path)
    return arrays


def _digest(key: bytes, arrays: Arrays) -> bytes:
    chunks = [
        array.view(np.uint8)[at : at + _CHUNK_BYTES]
        for array in arrays
        for at in range(0, array.nbytes + 1, _CHUNK_BYTES)
    ]

    def summed(chunk: NDArray[np.uint8]) -> tuple[int, int, bytes]:
        whole = chunk.size // 4 * 4
        return whole, int(_checksum(chunk[:whole].view(np.uint32))), chunk[whole:].tobytes()

    return hashlib.sha256(key + repr(in_threads(summed, chunks)).encode()).digest()


@kernel
def _checksum(words: NDArray[np.uint32]) -> np.uint64:
    """It changes with any word and with their order, and is several times faster than a CRC."""
    total = np.uint64(0)
    for at in range(words.size):
        mixed = (np.uint64(at) << np.uint64(32) | words[at]) * np.uint64(0x9E3779B97F4A7C15)
        total += mixed ^ mixed >> np.uint64(29)
    return total
