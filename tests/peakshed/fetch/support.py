"""Made-up ground for the loopback server, and ways to fetch from it quickly."""

from dataclasses import dataclass

import numpy as np
import pytest
from pyproj import Transformer

import peakshed
from peakshed.fetch import stage
from tests.support import AC, book_heights
from tests.support.services import Site

BOOK_AC = 600 * 1200 / AC
MACON = (-83.4589, 35.0384)


@dataclass(frozen=True)
class Ground(Site):
    """`heights(x, y)` is in metres east and north of the nearest of `places`."""

    heights: object = book_heights
    places: tuple = (MACON,)

    def elevations(self, crs, transform, shape):
        middle = transform @ (shape[1] / 2, shape[0] / 2)
        middle = Transformer.from_crs(crs, 4326, always_xy=True).transform(*middle)
        lon, lat = min(self.places, key=lambda place: np.hypot(*np.subtract(place, middle)))
        flat = f"+proj=aeqd +lat_0={lat} +lon_0={lon} +ellps=GRS80"
        lattice = [np.linspace(0.5, size - 0.5, 2) for size in shape[::-1]]
        corners = Transformer.from_crs(crs, flat, always_xy=True).transform(
            *(transform @ np.meshgrid(*lattice))
        )
        down, across = (np.stack([1 - (t := np.linspace(0, 1, n)), t], 1) for n in shape)
        x, y = (down @ values @ across.T for values in corners)
        heights = np.round(self.heights(x, y) * 1024) / 1024  # which packs as real ground does
        return np.nan_to_num(heights, nan=-999999).astype("float32")


def book(x, y):
    """`book_heights`, high enough to stay above the sea however far it falls away."""
    return book_heights(x, y) + 2000


@pytest.fixture
def store(tmp_path, monkeypatch):
    """An empty store, and retries that do not wait."""
    (tmp_path / "addresses.toml").write_text("[limits]\nwait_s = 0\n")
    monkeypatch.setenv("PEAKSHED_ADDRESSES", str(tmp_path / "addresses.toml"))
    monkeypatch.setenv("PEAKSHED_CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache" / "downloads"


@pytest.fixture
def valley(services, store, monkeypatch):
    """The server, with the book at `MACON`. Only the elevation is fetched."""
    monkeypatch.setattr(stage, "SOURCES", ())
    services.site = Ground(heights=book)
    return services


def delineate(at=MACON, **settings):
    return peakshed.delineate(at=at, **{"fetch": True, "engine": "native"} | settings)


def downloads_in(store):
    """Name all that is in the store, but for its locks and its checked pieces."""
    found = (path.name for path in store.glob("*")) if store.exists() else ()
    drafts = [path.name for path in store.glob("pieces/.*")]
    return sorted({*found} - {".locks", "pieces"}) + drafts


def codes(results):
    return set(results.messages.code)
