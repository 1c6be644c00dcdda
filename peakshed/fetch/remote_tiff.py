"""One cloud-optimised GeoTIFF on a server, read a block at a time.

GDAL only decodes. It is shown a file that holds the ranges that the client has fetched, so each
request has the client's limits, and each block is checked and kept before the next is asked for.
"""

import io
import re
import warnings
from collections.abc import Callable
from functools import partial
from itertools import product
from typing import Any, TypeVar

import numpy as np
import rasterio
from numpy.typing import NDArray
from rasterio.errors import NotGeoreferencedWarning, RasterioError

from gis.io.mosaic import Window
from peakshed.fetch.client import Reply, ServiceError
from peakshed.fetch.downloads import Downloads

_T = TypeVar("_T")
_HEAD_BYTES, _MOST_HEADS = 2**16, 32
_MOST_BYTES = 32_000_000  # of a block, or of a small file from a server that knows no ranges
_MOST_BLOCK_CELLS = 2**24
_SIGNATURES = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_NAME = "tile.tif"


class NoSuchTileError(ServiceError):
    """The service has no tile there, as at sea."""


class _Ranges(io.RawIOBase):
    """A file of which some ranges are at hand. A read of any other is noted in `lacking`."""

    def __init__(self, size: int, ranges: dict[int, bytes], lacking: list[int]) -> None:
        self._size, self._ranges, self._lacking, self._at = size, ranges, lacking, 0

    def seek(self, offset: int, whence: int = 0) -> int:
        self._at = offset + (0, self._at, self._size)[whence]
        return self._at

    def read(self, size: int | None = -1) -> bytes:
        end = self._size if size is None or size < 0 else min(self._size, self._at + size)
        parts = []
        while self._at < end:
            held = (at for at, data in self._ranges.items() if at <= self._at < at + len(data))
            if (start := next(held, None)) is None:
                self._lacking.append(self._at)
                break
            parts.append(self._ranges[start][self._at - start : end - start])
            self._at += len(parts[-1])
        return b"".join(parts)


class Cog:
    """A remote raster's first band. Making one reads its header, or raises `NoSuchTileError`."""

    def __init__(self, downloads: Downloads, url: str) -> None:
        self.url, self._downloads, self._store = url, downloads, downloads.store
        self._version, self._size = "", 0
        self._heads: dict[int, bytes] = {}
        if kept := self._store.piece([url]):
            self._version, self._size = kept.decode(), int(kept.split()[0])
        if not self._version:
            self._heads[0] = self._request(0, _HEAD_BYTES, _tiff_header)
        self._inspect(self._read_header)
        if not self._store.has_piece([url]):
            self._store.keep_piece([url], self._version.encode())

    def _read_header(self, tiff: Any) -> None:
        self.crs, self.transform, self.nodata = tiff.crs, tiff.transform, tiff.nodata
        self.whole, self.dtype = Window(0, 0, *tiff.shape), np.dtype(tiff.dtypes[0])
        self._block = tiff.block_shapes[0]
        if not self.crs or self.transform.e >= 0 or np.prod(self._block) > _MOST_BLOCK_CELLS:
            raise ServiceError("its tile is not a map that can be read by parts")

    def bytes_to_fetch(self, window: Window) -> int:
        spans = self._spans(window).values()
        return sum(size for at, size in spans if not self._store.has_piece(self._key(at, size)))

    def read(self, window: Window, empty: float) -> NDArray[Any]:
        """Read a window that lies on the tile, with `empty` for its nodata."""
        values = np.full(window.shape, empty, np.float32 if np.isnan(empty) else self.dtype)
        for block, (start, size) in self._spans(window).items():
            part = block.within(window)
            cells = self._cells(block, start, size)[part.slices(block)]
            np.copyto(values[part.slices(window)], cells, where=cells != self.nodata)
        return values

    def _spans(self, window: Window) -> dict[Window, tuple[int, int]]:
        """Give the start and size in the file of each block under a window, but for empty ones."""
        height, width = self._block
        rows = range(window.top // height, -(-window.bottom // height))
        columns = range(window.left // width, -(-window.right // width))

        def find(tiff: Any) -> dict[Window, tuple[int, int]]:
            spans = {}
            for row, column in product(rows, columns):
                start, size = (
                    int(tiff.get_tag_item(f"BLOCK_{item}_{column}_{row}", "TIFF", 1) or 0)
                    for item in ("OFFSET", "SIZE")
                )
                block = Window(
                    row * height, column * width, (row + 1) * height, (column + 1) * width
                )
                if start and size:
                    spans[block.within(self.whole)] = start, size
            return spans

        return self._inspect(find)

    def _cells(self, block: Window, start: int, size: int) -> NDArray[Any]:
        def decoded(data: bytes) -> NDArray[Any]:
            def read(tiff: Any) -> NDArray[Any]:
                return tiff.read(1, window=(block[::2], block[1::2]))

            return self._inspect(read, {start: data})

        def checked(data: bytes) -> NDArray[Any]:
            cells = decoded(data)
            self._store.keep_piece(self._key(start, size), data)
            return cells

        if kept := self._store.piece(self._key(start, size)):
            self._downloads.keep_alive()
            return decoded(kept)
        if len(self._heads[0]) >= start + size:
            return decoded(self._heads[0][start : start + size])
        return self._request(start, size, checked)

    def _inspect(self, look: Callable[[Any], _T], block: dict[int, bytes] | None = None) -> _T:
        """Open the file and look at it, fetching more of its directory for as long as GDAL asks."""
        while len(self._heads) <= _MOST_HEADS:
            lacking: list[int] = []
            ranges = (block or {}) | self._heads
            try:
                with (
                    warnings.catch_warnings(action="ignore", category=NotGeoreferencedWarning),
                    rasterio.Env(GDAL_DISABLE_READDIR_ON_OPEN="EMPTY_DIR"),
                    rasterio.open(
                        _NAME, driver="GTiff", opener=partial(self._open, ranges, lacking)
                    ) as tiff,
                ):
                    found = look(tiff)
                if not lacking:
                    self._keep_heads()
                    return found
            except (RasterioError, ServiceError) as error:
                if not lacking and isinstance(error, ServiceError):
                    raise
                if not lacking:
                    break
            start = lacking[0] // _HEAD_BYTES * _HEAD_BYTES
            kept = self._store.piece(self._key(start, _HEAD_BYTES))
            self._heads[start] = kept or self._request(start, _HEAD_BYTES, bytes)
        raise ServiceError("it sent a damaged tile", passing=True)

    def _open(self, ranges: dict[int, bytes], lacking: list[int], path: str, mode: str = "") -> Any:
        if path != _NAME:
            raise FileNotFoundError(path)
        return _Ranges(self._size, ranges, lacking)

    def _keep_heads(self) -> None:
        for start, data in self._heads.items():
            if not self._store.has_piece(key := self._key(start, _HEAD_BYTES)):
                self._store.keep_piece(key, data)

    def _key(self, start: int, size: int) -> object:
        return [self.url, self._version, start, size]

    def _request(self, start: int, size: int, judge: Callable[[bytes], _T]) -> _T:
        def whole_range(reply: Reply) -> _T:
            if reply.status == 404 and not self._version:
                raise NoSuchTileError(f"it has no tile {self.url.rpartition('/')[2]} (HTTP 404)")
            total, body = self._size + 1, b""
            if reply.status in (200, 206):
                total, body = _range_in(reply, start, size)
            version = f"{total} {reply.headers.get('ETag', '')}"
            if self._version not in ("", version):
                self._store.drop_piece([self.url])
                raise ServiceError("a tile was replaced during the download, so run this again")
            found = judge(body)
            self._version, self._size = version, total
            return found

        headers = {"Range": f"bytes={start}-{start + size - 1}", "Accept-Encoding": "identity"}
        return self._downloads.client.request(
            self.url, whole_range, headers=headers, statuses=(404, 416), most_bytes=_MOST_BYTES
        )


def _range_in(reply: Reply, start: int, size: int) -> tuple[int, bytes]:
    """Give the size of the file, and the bytes that were asked for."""
    if reply.status == 200:  # the whole file, whose size only its stated length vouches for
        whole = _tiff_header(reply.body)
        if reply.headers.get("Content-Length") == str(len(whole)):
            return len(whole), whole[start : start + size] if start else whole
    elif span := re.fullmatch(r"bytes (\d+)-\d+/(\d+)", reply.headers.get("Content-Range", "")):
        first, total = map(int, span.groups())
        if first == start and len(reply.body) == min(size, total - start):
            return total, reply.body
    raise ServiceError("the download was cut short", passing=True)


def _tiff_header(data: bytes) -> bytes:
    if not data.startswith(_SIGNATURES):
        what = "a web page" if data.lstrip().startswith(b"<") else "something else"
        raise ServiceError(f"it sent {what if data else 'nothing'} in place of a tile", True)
    return data
