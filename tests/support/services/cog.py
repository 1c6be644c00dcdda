"""A cloud-optimised GeoTIFF whose blocks are made only when they are read.

Every block has a slot of one size, about that of a real block, so that the directory can be
written first and a download is as large as a real one. A block is deflated, and padded to its slot.
"""

import struct
import zlib
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from affine import Affine

_HEADER = 32768
_FORMATS = {3: "H", 4: "I", 12: "d"}


@dataclass(frozen=True)
class Cog:
    """`values(crs, transform, shape)` gives the cells of any grid."""

    values: object
    epsg: int
    transform: Affine
    shape: tuple
    dtype: str = "float32"
    nodata: float | None = None
    block: int = 512
    slot: int = 680_000
    is_point: bool = False

    def __len__(self):
        return _HEADER + len(self._blocks) * self.slot

    def __getitem__(self, span):
        start, stop, _ = span.indices(len(self))
        parts = [self._header[start:stop]]
        for index in range(max(0, start - _HEADER) // self.slot, -((_HEADER - stop) // self.slot)):
            at = _HEADER + index * self.slot
            parts.append(_block(self, *self._blocks[index])[max(0, start - at) : stop - at])
        return b"".join(parts)

    @cached_property
    def _levels(self):
        sizes = {step: tuple(-(-size // step) for size in self.shape) for step in (1, 2, 4, 8, 16)}
        return {step: size for step, size in sizes.items() if step == 1 or min(size) > 256}

    @cached_property
    def _blocks(self):
        return [
            (step, row, column)
            for step, (height, width) in reversed(self._levels.items())
            for row in range(0, height, self.block)
            for column in range(0, width, self.block)
        ]

    @cached_property
    def _header(self):
        header = b"II*\0" + struct.pack("<I", 8)
        for step in self._levels:
            tags = sorted(self._tags(step).items())
            extra_at, entries, extra = len(header) + 6 + 12 * len(tags), b"", b""
            for tag, (kind, values) in tags:
                count = len(values)
                data = values if kind == 2 else struct.pack(f"<{count}{_FORMATS[kind]}", *values)
                if len(data) > 4:
                    at = struct.pack("<I", extra_at + len(extra))
                    data, extra = at, extra + data + b"\0" * (len(data) % 2)
                entries += struct.pack("<HHI", tag, kind, count) + data.ljust(4, b"\0")
            following = 0 if step == max(self._levels) else extra_at + len(extra)
            header += struct.pack("<H", len(tags)) + entries + struct.pack("<I", following) + extra
        assert len(header) <= _HEADER
        return header.ljust(_HEADER, b"\0")

    def _tags(self, step):
        height, width = self._levels[step]
        starts = [_HEADER + i * self.slot for i, at in enumerate(self._blocks) if at[0] == step]
        is_float = self.dtype == "float32"
        shorts = {256: width, 257: height, 258: 32 if is_float else 8, 259: 8, 262: 1, 277: 1}
        shorts |= {284: 1, 317: 3 if is_float else 1, 339: 3 if is_float else 1}
        shorts |= {322: self.block, 323: self.block}
        tags = {tag: (3, [value]) for tag, value in shorts.items()}
        tags |= {324: (4, starts), 325: (4, [self.slot] * len(starts))}
        if self.nodata is not None:
            tags[42113] = (2, f"{self.nodata}\0".encode())
        if step > 1:
            return tags | {254: (4, [1])}
        in_degrees = self.epsg in (4269, 4326)
        keys = [1, 1, 0, 3, 1024, 0, 1, 1 + in_degrees, 1025, 0, 1, 1 + self.is_point]
        x, y = self.transform @ ((0.5, 0.5) if self.is_point else (0, 0))
        return tags | {
            33550: (12, [self.transform.a, -self.transform.e, 0]),
            33922: (12, [0, 0, 0, x, y, 0]),
            34735: (3, [*keys, 2048 if in_degrees else 3072, 0, 1, self.epsg]),
        }


@lru_cache(maxsize=128)
def _block(cog, step, row, column):
    height, width = cog._levels[step]
    scale = Affine.scale(cog.shape[1] / width, cog.shape[0] / height)
    transform = cog.transform @ scale @ Affine.translation(column, row)
    values = cog.values(cog.epsg, transform, (cog.block, cog.block)).astype(cog.dtype)
    for dropped_bits in (0, 4, 8, 12):  # only the roughest overviews lose any
        data = zlib.compress(_predicted(values, dropped_bits), 1)
        if len(data) <= cog.slot:
            return data.ljust(cog.slot, b"\0")
    raise ValueError("the block does not fit its slot")


def _predicted(values, dropped_bits):
    """Apply TIFF's floating-point predictor."""
    if values.dtype != "float32":
        return values.tobytes()
    words = (values.view("uint32") >> dropped_bits << dropped_bits).astype(">u4")
    planes = words.view("uint8").reshape(*values.shape, 4).transpose(0, 2, 1)
    return np.diff(planes.reshape(len(values), -1), prepend=np.uint8(0)).tobytes()
