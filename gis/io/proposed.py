"""Proposed polygons laid over the existing land cover and imperviousness."""

from collections.abc import Callable

import numpy as np
from affine import Affine

from gis.grid.d8 import Floats
from gis.io.layers import ClassLayer, PercentLayer

_FIRST_PROPOSED = 2.0**40  # past any class code


class ProposedCover:
    """Land cover in which proposed polygons replace the existing classes."""

    def __init__(self, existing: ClassLayer | None, polygons: ClassLayer) -> None:
        self._existing = existing
        self._polygons = polygons

    def sample(self, shape: tuple[int, int], transform: Affine) -> Floats:
        values = self._polygons.sample(shape, transform) + _FIRST_PROPOSED
        if self._existing:
            return np.where(np.isnan(values), self._existing.sample(shape, transform), values)
        return values

    def label(self, value: float) -> str:
        if value >= _FIRST_PROPOSED or not self._existing:
            return self._polygons.label(value - _FIRST_PROPOSED)
        return self._existing.label(value)


class ProposedImpervious(PercentLayer):
    """Percent impervious in which each proposed polygon takes the percent of its class."""

    def __init__(
        self,
        existing: PercentLayer,
        polygons: ClassLayer,
        percent_of: Callable[[str], float | None],
    ) -> None:
        vars(self).update(vars(existing))
        self._polygons = polygons
        self._percent_of = percent_of

    def sample(self, shape: tuple[int, int], transform: Affine) -> Floats:
        values, codes = super().sample(shape, transform), self._polygons.sample(shape, transform)
        for code in np.unique(codes[~np.isnan(codes)]).tolist():
            percent = self._percent_of(self._polygons.label(code))
            values[codes == code] = np.nan if percent is None else percent
        return values
