"""A temporary file for what a large study would otherwise hold in memory."""

import tempfile
import weakref
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO, Any

from peakshed.errors import OutputError
from peakshed.model import codec

_SIZE_BYTES = 8


class Spool:
    """Holds records, each under the place that `put` gives.

    No other program can open the file, and the system removes it even if the run is killed.
    """

    def __init__(self) -> None:
        with _needing_room():
            self._file = tempfile.TemporaryFile()  # noqa: SIM115
        self._end = 0
        weakref.finalize(self, _close, self._file)

    def put(self, data: bytes) -> int:
        place, self._end = self._end, self._end + _SIZE_BYTES + len(data)
        with _needing_room():
            self._file.seek(place)
            self._file.writelines([len(data).to_bytes(_SIZE_BYTES), data])
            self._file.flush()
        return place

    def get(self, place: int) -> bytes:
        self._file.seek(place)
        return self._file.read(int.from_bytes(self._file.read(_SIZE_BYTES)))

    def dump(self, value: object) -> int:
        return self.put(codec.dumps(value))

    def load(self, place: int) -> Any:
        return codec.loads(self.get(place))


def _close(file: IO[bytes]) -> None:
    with suppress(OSError):  # a full disk has been reported already
        file.close()


@contextmanager
def _needing_room() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise OutputError(
            f"{tempfile.tempdir or 'The temporary folder'}: a large study keeps its work there, "
            f"and cannot ({error.strerror or error}). Free some space, or set the environment "
            "variable TMPDIR to another folder."
        ) from None
