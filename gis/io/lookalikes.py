"""Telling a DEM from the rasters that are picked by mistake for one, such as its hillshade.

No range of values rules out ground: a coastal DEM can lie between 0 and 90, and an 8-bit one at
180. So the tests are of texture. Ground drains, and has few pits. What is worked out from its
slopes has as many pits as peaks, and looks the same on high ground as on low.
"""

import re
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gis.grid.d8 import Elevations

_SIDE, _BLOCKS_PER_SIDE = 384, 4
_LEAST_CELLS = 400
_LEVEL_SHADE = 180.0  # 255 × sin 45°, the usual height of the sun
_SHADE_NAME = re.compile(r"hill.?shade|shaded.?relief|hlshd|(?<![a-z])hs(?![a-z])")
_SLOPE_NAME = re.compile(r"slope|(?<![a-z])slp(?![a-z])")
_SLOPE_UNIT = re.compile(r"deg(rees?)?|°|percent|%")
_NLCD_CODES = (11, 12, 21, 22, 23, 24, 31, 41, 42, 43, 52, 71, 81, 82, 90, 95)


class Lookalike(NamedTuple):
    """What a raster seems to be, in words, and whether ground could hardly look like that."""

    what: str
    is_sure: bool


class Band(NamedTuple):
    """What a file says of its band. `title` joins its name and the band's description."""

    title: str
    unit: str
    is_byte: bool


def lookalike(values: Elevations, highest: float, cell_size: float, band: Band) -> Lookalike | None:
    """Say what a supposed DEM really is, or give None if it looks like ground.

    Args:
        values: Its cells as they are stored, with NaN for nodata.
        highest: The greatest of them.
        cell_size: The side of a cell, in the unit of the supposed elevations.
        band: What its file says.
    """
    if _SLOPE_UNIT.fullmatch(band.unit.strip().casefold()):
        return Lookalike("a slope raster", True)
    patch = _Patch(_fullest_part(values), cell_size)
    if patch.known.size < _LEAST_CELLS or min(patch.values.shape) < 3 * _BLOCKS_PER_SIDE:
        return None
    if not patch.spread:
        return None
    if not band.is_byte and patch.steps.mean() > 0.95 * patch.spread:
        return None  # sheer noise is not worked out from any terrain
    if patch.known.min() < -1:
        is_balanced = abs(float(patch.known.mean())) <= 0.1 * patch.spread and patch.trend <= 0.3
        return Lookalike("curvature or relative height", False) if is_balanced else None
    if 350 <= highest <= 360 and (patch.steps > 270).mean() > 0.002:
        return Lookalike("an aspect raster", True)
    shade = _as_hillshade(patch, highest, band) if highest <= 255 else None
    found = shade, _as_slope(patch, band), _as_picture(patch, band) if highest <= 255 else None
    return max(filter(None, found), key=lambda item: item.is_sure, default=None)


class _Patch:
    """A block of neighbouring cells, and the measures of its texture."""

    def __init__(self, values: Elevations, cell_size: float) -> None:
        self.values, self.cell_size = values, cell_size
        self.known = values[~np.isnan(values)]

    @cached_property
    def spread(self) -> float:
        return float(self.known.std())

    @cached_property
    def median(self) -> float:
        return float(np.median(self.known))

    @cached_property
    def is_whole(self) -> bool:
        return bool((self.known % 1 == 0).all())

    @cached_property
    def steps(self) -> Elevations:
        """The differences between neighbours, with a 0 so that there is at least one."""
        steps = np.concatenate([np.abs(np.diff(self.values, axis=axis)).ravel() for axis in (0, 1)])
        return np.append(steps[~np.isnan(steps)], np.float32(0))

    @property
    def gradient(self) -> float:
        return float(self.steps.mean()) / self.cell_size

    @cached_property
    def _ring(self) -> Elevations:
        """The eight neighbours of each inner cell."""
        rows, columns = (size - 2 for size in self.values.shape)
        offsets = ((a, b) for a in range(3) for b in range(3) if (a, b) != (1, 1))
        return np.array([self.values[a : a + rows, b : b + columns] for a, b in offsets])

    @cached_property
    def is_noisy(self) -> bool:
        """Whether it is full of pits, and has about as many peaks."""
        inner = self.values[1:-1, 1:-1]
        pits, peaks = (inner < self._ring.min(0)).sum(), (inner > self._ring.max(0)).sum()
        return bool(pits >= max(5, 0.004 * self.known.size) and 0.65 * pits < peaks < 1.5 * pits)

    @cached_property
    def has_funnels(self) -> bool:
        """Whether many pits fall most of the way to 0, as slope does at each summit and saddle."""
        inner, around = self.values[1:-1, 1:-1], self._ring.mean(0)
        deep = (inner < self._ring.min(0)) & (inner < around / 2) & (around > self.median / 10)
        return bool(deep.sum() >= max(10, 0.003 * self.known.size))

    @cached_property
    def blocks(self) -> list[Elevations]:
        """The values in each of a few large blocks, of those that are mostly known."""
        strips = np.array_split(self.values, _BLOCKS_PER_SIDE)
        blocks = [part for rows in strips for part in np.array_split(rows, _BLOCKS_PER_SIDE, 1)]
        known = [part[~np.isnan(part)] for part in blocks if np.isnan(part).mean() < 0.8]
        return known if len(known) >= _BLOCKS_PER_SIDE else []

    @property
    def trend(self) -> float:
        """The share of its spread that lies between the blocks: over 0.6 for most ground."""
        means = [block.mean() for block in self.blocks]
        return float(np.std(means)) / self.spread if means else 1.0

    @property
    def floor(self) -> float:
        """A block's least value as a share of its mean. Any slope raster comes near 0 in each."""
        shares = [block.min() / block.mean() for block in self.blocks if block.mean() > 0]
        return float(np.median(shares)) if len(shares) >= _BLOCKS_PER_SIDE else 1.0

    @property
    def is_in_plateaus(self) -> bool:
        """Whether it is level but for jumps. Whole metres of real ground rise one at a time."""
        jumps = self.steps[self.steps > 2].sum()
        return self.is_whole and (self.steps == 0).mean() > 0.5 and jumps > 0.8 * self.steps.sum()


def _fullest_part(values: Elevations) -> Elevations:
    """Choose, of nine blocks, the one in which most cells differ from their neighbours."""
    tops, lefts = (
        dict.fromkeys(max(size - _SIDE, 0) * half // 2 for half in (1, 0, 2))
        for size in values.shape
    )
    parts = [values[top : top + _SIDE, left : left + _SIDE] for top in tops for left in lefts]
    return max(parts, key=lambda part: np.count_nonzero(np.abs(np.diff(part[::8])) > 0))


def _as_hillshade(patch: _Patch, highest: float, band: Band) -> Lookalike | None:
    scale = 255 if highest <= 1 else 1  # some programs shade from 0 to 1
    level = patch.median * scale
    if _SHADE_NAME.search(band.title) and level > 80:
        return Lookalike("a hillshade", True)
    if patch.spread * scale < 2:
        return None
    if not 150 <= level <= 195:  # a lower or higher sun
        least_gradient = 0.04 if patch.trend <= 0.3 else 0.15
        is_shaded = (
            patch.is_noisy and patch.trend <= 0.65 and patch.gradient * scale >= least_gradient
        )
        return Lookalike("a hillshade", False) if is_shaded and level > 80 else None
    is_level = abs(level - _LEVEL_SHADE) <= 6 and patch.trend <= 0.3
    is_rough = patch.is_noisy and patch.trend <= 0.65 and patch.gradient * scale >= 0.04
    if band.is_byte and (is_level or is_rough or patch.is_in_plateaus):
        return Lookalike("a hillshade", True)
    if is_rough or (is_level and patch.is_noisy):
        return Lookalike("a hillshade", scale == 1 and patch.gradient >= 0.08)
    return None


def _as_slope(patch: _Patch, band: Band) -> Lookalike | None:
    if patch.known.min() < 0 or patch.floor > 0.45:
        return None
    is_named = bool(_SLOPE_NAME.search(band.title))
    if patch.has_funnels and (is_named or patch.spread >= 0.5):
        what = "a slope raster or a photograph" if band.is_byte else "a slope raster"
        return Lookalike(what, is_named or (patch.floor <= 0.1 and patch.spread >= 1))
    return Lookalike("a slope raster", False) if is_named and patch.trend <= 0.3 else None


def _as_picture(patch: _Patch, band: Band) -> Lookalike | None:
    if not patch.is_whole:
        return None
    if np.isin(patch.known, _NLCD_CODES).all() and np.ptp(patch.known) > 20:
        return Lookalike("a land cover map", True)
    cliffs = patch.steps > max(patch.cell_size, 2)
    is_sheer = cliffs.mean() > 0.02 and patch.steps[cliffs].sum() > 0.4 * patch.steps.sum()
    if band.is_byte and (is_sheer or (patch.is_noisy and patch.gradient >= 0.15)):
        return Lookalike("a photograph, a hillshade or a map of classes", True)
    return None
