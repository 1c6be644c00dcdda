"""Design storms: how a 24-hour depth is spread over time."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from hydrology_core import published
from hydrology_core.errors import HydrologyError


@dataclass(frozen=True)
class Storm:
    name: str
    title: str
    time_min: NDArray[np.float64]
    depth_fraction: NDArray[np.float64]


@cache
def design_storm(name: str) -> Storm:
    storms = published.load("storms")
    if name not in storms:
        raise HydrologyError(f"there is no storm {name!r}; use one of {', '.join(storms)}")
    fractions = np.array(storms[name]["depth_fraction"], dtype=np.float64)
    times = np.arange(fractions.size, dtype=np.float64) * storms[name]["step_min"]
    return Storm(name, storms[name]["title"], times, fractions)
