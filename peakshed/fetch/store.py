"""The downloads on disk. Each is a folder with its record, and is there whole or not at all."""

import hashlib
import json
import shutil
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple

from filelock import FileLock, Timeout

from peakshed.errors import OutputError
from peakshed.fetch.addresses import Service
from peakshed.fetch.client import ServiceError, mirror
from peakshed.model.messages import Message
from peakshed.readers.citations import RECORD, Citation, read_citation
from peakshed.readers.files import fingerprint

_STALE_S = 7 * 86_400


@dataclass
class Draft:
    """A download in the making. A source writes its files here, and says where they came from.

    The `notes`, whose values must be plain, are given whenever a study uses one of the files.
    """

    folder: Path
    urls: list[str] = field(default_factory=list)
    notes: list[Message] = field(default_factory=list)
    facts: dict[str, Any] = field(default_factory=dict)
    names: list[str] = field(default_factory=list)

    def file(self, name: str) -> Path:
        """Give the path at which to write a file. The first is the download's `path`."""
        self.names.append(name)
        return self.folder / name


class Stored(NamedTuple):
    folder: Path
    citation: Citation

    @property
    def path(self) -> Path:
        return self.folder / next(iter(self.citation.files))


def digest_of(key: object) -> str:
    """Name a download. What a mirror gave is never taken for the service's own."""
    return hashlib.sha256(json.dumps([bool(mirror()), key], sort_keys=True).encode()).hexdigest()[
        :16
    ]


class Store:
    """`on_wait` is called while another run holds a download, and may raise to cancel."""

    def __init__(
        self, folder: Path, notices: list[Message], on_wait: Callable[[], None] = lambda: None
    ) -> None:
        self.folder, self._notices, self._on_wait = folder, notices, on_wait

    def keep(
        self, name: str, service: Service, key: object, make: Callable[[Draft], None]
    ) -> Stored:
        """Give the download that `key` describes, which `make` writes unless it is here intact."""
        folder = self.folder / f"{name}-{digest_of([service.url, key])}"
        if found := _intact(folder):
            return found
        with self._writing(), self._locked(folder):
            if found := _intact(folder):
                return found
            if folder.exists():
                self._notices.append(Message("download_damaged", folder=str(folder)))
            with self._draft() as draft:
                try:
                    make(draft)
                except ServiceError as error:
                    if folder.exists():
                        error.cause += f", and the earlier download in {folder} has been changed"
                    raise
                citation = _citation(name, service, draft)
                (draft.folder / RECORD).write_text(citation.model_dump_json(indent=1), "utf-8")
                if folder.exists():  # it may have been edited on purpose
                    folder.rename(folder.with_name(f"{folder.name}-changed-{_token()}"))
                draft.folder.rename(folder)
        return Stored(folder, citation)

    def piece(self, key: object) -> bytes | None:
        """Give a part of a download that was kept, so that an interrupted one can resume."""
        with suppress(OSError):
            data = self._piece_file(key).read_bytes()
            if hashlib.sha256(data[32:]).digest() == data[:32]:
                return data[32:]
            self.drop_piece(key)
        return None

    def keep_piece(self, key: object, data: bytes) -> None:
        file = self._piece_file(key)
        draft = file.with_name(f".draft-{_token()}")
        with self._writing():
            file.parent.mkdir(exist_ok=True)
            try:
                draft.write_bytes(hashlib.sha256(data).digest() + data)
                with suppress(PermissionError):  # on Windows, while another run reads the same
                    draft.replace(file)
            finally:
                draft.unlink(missing_ok=True)

    def has_piece(self, key: object) -> bool:
        return self._piece_file(key).exists()

    def drop_piece(self, key: object) -> None:
        with suppress(OSError):
            self._piece_file(key).unlink()

    def _piece_file(self, key: object) -> Path:
        # A piece has no record, so one mirror's would be cited as another's.
        return self.folder / "pieces" / digest_of([mirror(), key])

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            yield
        except OSError as error:
            cause = error.strerror or str(error)
            said = Message("store_unwritable", folder=str(self.folder), cause=cause)
            raise OutputError(said) from error

    @contextmanager
    def _locked(self, folder: Path) -> Iterator[None]:
        lock = FileLock(self.folder / ".locks" / folder.name)
        while not lock.is_locked:
            try:
                lock.acquire(timeout=0.2)
            except Timeout:
                self._on_wait()
        try:
            yield
        finally:
            lock.release()

    @contextmanager
    def _draft(self) -> Iterator[Draft]:
        # The drafts of runs that were killed, and pieces of tiles that may since have been revised.
        for old in [*self.folder.glob(".draft-*"), *self.folder.glob("pieces/*")]:
            with suppress(OSError):
                if old.stat().st_mtime < time.time() - _STALE_S:
                    shutil.rmtree(old) if old.is_dir() else old.unlink()
        folder = self.folder / f".draft-{_token()}"
        folder.mkdir()
        try:
            yield Draft(folder)
        finally:
            shutil.rmtree(folder, ignore_errors=True)


def _token() -> str:
    return uuid.uuid4().hex[:8]


def _intact(folder: Path) -> Stored | None:
    citation = read_citation(folder)
    return Stored(folder, citation) if citation and citation.is_whole_in(folder) else None


def _citation(name: str, service: Service, draft: Draft) -> Citation:
    return Citation(
        service=name,
        title=service.title,
        credit=service.credit,
        urls=list(dict.fromkeys(draft.urls)) or [service.url],
        retrieved=datetime.now(UTC).isoformat(timespec="seconds"),
        mirror=mirror().rpartition("@")[2],
        files={file: fingerprint(draft.folder / file)["sha256"] for file in draft.names},
        notes=[(note.code, dict(note.values)) for note in draft.notes],
        facts=draft.facts,
    )
