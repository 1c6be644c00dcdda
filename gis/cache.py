"""Routed terrain, kept on disk by its content and settings."""

import hashlib
import tempfile
import zipfile
from contextlib import suppress
from pathlib import Path

import numpy as np

from gis.dem import Dem
from gis.terrain import Progress, Routing, Terrain, route

_VERSION = 1  # raise it whenever the same DEM would route differently
_ARRAYS = ("directions", "counts", "link_cells", "link_sizes")
MAX_BYTES = 5 * 2**30


class TerrainCache:
    """It also holds the last terrain in memory. A cache that fails only costs time."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._last: dict[Path, Terrain] = {}

    def routed(self, dem: Dem, routing: Routing, progress: Progress) -> Terrain:
        path = self._folder / f"terrain-{_key(dem, routing)}.npz"
        held = self._last.pop(path, None)
        self._last.clear()
        if held:
            terrain = Terrain(dem, routing, *(getattr(held, name) for name in _ARRAYS))
        else:
            terrain = _load(path, dem, routing) or self._save(path, route(dem, routing, progress))
        self._last[path] = terrain
        return terrain

    def _save(self, path: Path, terrain: Terrain) -> Terrain:
        with suppress(OSError):
            self._folder.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(dir=self._folder) as scratch:
                draft = Path(scratch) / path.name
                np.savez(draft, **{name: getattr(terrain, name) for name in _ARRAYS})
                draft.replace(path)
            self._drop_oldest()
        return terrain

    def _drop_oldest(self) -> None:
        files = sorted(self._folder.glob("terrain-*.npz"), key=lambda file: -file.stat().st_mtime)
        total = 0
        for index, file in enumerate(files):
            total += file.stat().st_size
            if index and total > MAX_BYTES:
                file.unlink()


def _key(dem: Dem, routing: Routing) -> str:
    """The heights as read and the cells' ground size are all of a DEM that routing depends on."""
    grid = dem.grid
    settings = (_VERSION, routing, grid.shape, grid.cell_width_m, grid.cell_height_m)
    digest = hashlib.sha256(repr(settings).encode())
    digest.update(dem.heights_m.data)
    return digest.hexdigest()[:32]


def _load(path: Path, dem: Dem, routing: Routing) -> Terrain | None:
    try:
        with zipfile.ZipFile(path) as archive:
            if archive.testzip():
                return None
        with np.load(path, allow_pickle=False) as stored:
            terrain = Terrain(dem, routing, *(stored[name] for name in _ARRAYS))
    except Exception:  # whatever the damage, the terrain is routed again
        return None
    with suppress(OSError):
        path.touch()
    return terrain
