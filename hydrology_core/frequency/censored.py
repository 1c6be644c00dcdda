"""The Pearson type III distribution over a range of values, where a flood is known only to lie.

Values here are standardized: z = (log10 of a flow - mean) / standard deviation.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from hydrology_core.model.hydrograph import Floats

_FAR = 200.0
_NEARLY_NORMAL = 2e-3
_NO_CHANCE = 1e-30


def partial_moments(low: ArrayLike, high: ArrayLike, skew: float, order: int) -> Floats:
    """Integrate 1, z, z² ... up to z to the `order`, times the density, over each range.

    With f the density, h = (1 + skew z / 2) f has the derivative -z f. Integrating by parts then
    gives each moment from the two before it, and loses no figures as the skew nears 0.

    >>> (partial_moments([-math.inf], [math.inf], 0.5, 3).round(9) + 0).ravel().tolist()
    [1.0, 0.0, 1.0, 0.5]
    """
    ends = np.clip(np.array([low, high], dtype=float), -_FAR, _FAR)
    below, above, edge = _tails(ends, skew)
    moments = [np.where(ends[0] > 0, above[0] - above[1], below[1] - below[0]), edge[0] - edge[1]]
    for k in range(1, order):
        edge = edge * ends
        moments.append(edge[0] - edge[1] + k * (moments[k - 1] + skew / 2 * moments[k]))
    return np.array(moments)


def expected_powers(low: Floats, high: Floats, skew: float) -> Floats:
    """Compute the expected z, z² and z³ of a flood in each range.

    A range that the distribution cannot reach counts as its nearer end.
    """
    chance, *moments = partial_moments(low, high, skew, 3)
    possible = chance > _NO_CHANCE
    expected = np.array(moments) / np.where(possible, chance, 1.0)
    if possible.all():
        return expected
    nearer = np.clip(0.0, low, high)
    return np.where(possible, expected, [nearer, nearer**2, nearer**3])


def _tails(z: Floats, skew: float) -> tuple[Floats, Floats, Floats]:
    """Compute the probabilities below and above z, and h."""
    from scipy.special import gammainc, gammaincc, ndtr

    if abs(skew) < _NEARLY_NORMAL:  # by Edgeworth's series, since the gamma's shape is huge
        normal = np.exp(-z * z / 2) / math.sqrt(2 * math.pi)
        shift = normal * skew * (z * z - 1) / 6
        return ndtr(z) - shift, ndtr(-z) + shift, normal * (1 + skew * z**3 / 6)
    shape = 4 / skew**2
    ratio = np.maximum(1 + skew * z / 2, 1e-300)
    scale = (shape - 0.5) * math.log(shape) - shape - math.lgamma(shape)
    edge = np.exp(shape * (np.log(ratio) + 1 - ratio) + scale)
    near, far = gammainc(shape, shape * ratio), gammaincc(shape, shape * ratio)
    return (near, far, edge) if skew > 0 else (far, near, edge)
