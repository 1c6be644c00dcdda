"""A made-up valley with a known channel, on 1 m cells.

It runs south along x = 0 from y = 1000 to y = 0, and its slope falls evenly from 4 % to 0.4 %. The
channel is a trapezoid, between floodplains that rise at 3 % to ridges 60 m from it.
"""

import numpy as np
import pandas as pd
from affine import Affine

from tests.support import write_raster

BOTTOM_M, DEPTH_M, SIDE_SLOPE, PLAIN_SLOPE = 5.0, 1.5, 2.0, 0.03
LENGTH_M = 1000.0


def slope(y):
    return 0.004 + 0.036 * y / LENGTH_M


def heights(across, y, depth_m=DEPTH_M):
    banks = np.clip((across - BOTTOM_M / 2) / SIDE_SLOPE, 0, depth_m)
    plain = np.maximum(60 - np.abs(across - 60) - BOTTOM_M / 2 - SIDE_SLOPE * depth_m, 0)
    y = LENGTH_M - np.abs(y - LENGTH_M)
    # The bed dips by a few millimetres to its middle, so that one line of cells drains it.
    dip = 0.002 * np.minimum(across, BOTTOM_M / 2)
    return 100 + 0.004 * y + 0.018 * y**2 / LENGTH_M + banks + PLAIN_SLOPE * plain + dip


def write_valley(folder, depth_m=DEPTH_M, noise_m=0.0, turn_deg=0):
    """The valley may be turned anticlockwise about its lower end, at (0, 0)."""
    sine, cosine = np.sin(np.radians(turn_deg)), np.cos(np.radians(turn_deg))
    west, north = int(1010 * sine) + 70, int(1010 * cosine + 70 * sine)
    shape, transform = (north + 50, west + 71), Affine(1, 0, -west - 0.5, 0, -1, north + 0.5)
    x, y = transform @ tuple(np.indices(shape)[::-1] + 0.5)
    x, y = x * cosine + y * sine, y * cosine - x * sine
    ground = heights(np.abs(x), np.maximum(y, -5), depth_m) + 0.004 * np.minimum(y + 5, 0)
    ground += np.random.default_rng(1).normal(0, noise_m, shape)
    return write_raster(folder / "valley.tif", ground.astype("float32"), transform)


def outlets(**places):
    return pd.DataFrame({"id": list(places), "x": 0.0, "y": list(places.values())})
