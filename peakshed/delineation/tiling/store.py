"""The groups of a batch that are done, kept on disk until the whole batch is."""

import os
import zlib
from contextlib import suppress
from pathlib import Path
from typing import Any

from peakshed.model.codec import dumps, loads


class StoredGroups:
    """A folder of measured groups. One that cannot be written or read only costs time."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def get(self, key: str) -> Any:
        try:
            return loads(zlib.decompress((self._folder / key).read_bytes()))
        except Exception:  # whatever the damage, the group is measured again
            return None

    def __setitem__(self, key: str, group: Any) -> None:
        with suppress(OSError):
            self._folder.mkdir(parents=True, exist_ok=True)
            draft = self._folder / f"draft-{os.getpid()}"
            draft.write_bytes(zlib.compress(dumps(group), 1))
            draft.replace(self._folder / key)
