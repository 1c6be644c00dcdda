"""What a study found, and what it was run on."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import lru_cache
from pathlib import Path
from typing import Any, Literal, TypeVar

from hydrology_core.profiles.profile import Profile
from peakshed.errors import InputError
from peakshed.model.outlet import Outlet
from peakshed.model.study import Study

_LARGEST_HASHED = 2**30
_T = TypeVar("_T")
Command = Literal["run", "delineate", "peaks", "streams", "trace"]


@dataclass
class Run:
    """`resolved` holds the settings that were left to a default, as they were then settled.

    `crs` and `bounds` are the DEM's. `streams` gives the stream lines with the area in m² that each
    drains. `files` names what was written, and `on_success` is called after that.
    """

    command: Command
    study: Study
    profile: Profile
    outlets: list[Outlet] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    inputs: list[dict[str, Any]] = field(default_factory=list)
    resolved: dict[str, Any] = field(default_factory=dict)
    files: list[str] = field(default_factory=list)
    crs: Any = None
    bounds: tuple[float, float, float, float] | None = None
    streams: Callable[[], tuple[Any, Any]] = field(default=lambda: ((), ()))
    networks: list[Any] = field(default_factory=list)
    culverts: list[Any] = field(default_factory=list)
    roads: list[tuple[str, Any]] = field(default_factory=list)
    on_success: list[Callable[[], None]] = field(default_factory=list)
    _read: dict[Callable[..., Any], Any] = field(default_factory=dict)

    @property
    def has_flows(self) -> bool:
        return self.command in ("run", "peaks")

    def read_once(self, reader: Callable[["Run"], _T]) -> _T:
        """An input that is needed again for each window of the DEM."""
        if reader not in self._read:
            self._read[reader] = reader(self)
        return self._read[reader]

    def add_input(
        self, role: str, source: Any, files_of: Callable[[Path], list[Path]] | None = None
    ) -> None:
        if isinstance(source, Path):
            for file in (files_of or files_in)(source):
                path = file.resolve()
                entry = {"role": role, "path": str(path), **fingerprint(path)}
                if entry not in self.inputs:
                    self.inputs.append(entry)
        elif source is not None and not isinstance(source, str):
            digest = hashlib.sha256(source.to_csv().encode()).hexdigest()
            self.inputs.append({"role": role, "path": None, "sha256": digest})


def files_in(path: Path) -> list[Path]:
    return sorted(file for file in path.rglob("*") if file.is_file()) if path.is_dir() else [path]


def fingerprint(path: Path) -> dict[str, Any]:
    """A state's raster is read only in part, and hashing it all would cost more than the study."""
    stat = path.stat()
    if stat.st_size > _LARGEST_HASHED:
        modified = datetime.fromtimestamp(stat.st_mtime, UTC).isoformat()
        return {"sha256": None, "bytes": stat.st_size, "modified": modified}
    return {"sha256": _file_hash(path, stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns)}


@lru_cache(maxsize=4096)
def _file_hash(path: Path, *stamp: int) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Give a file that can be read.") from None
