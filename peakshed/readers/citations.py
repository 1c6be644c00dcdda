"""The record that lies beside each download: its address, date, hash and credit."""

import json
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, ValidationError

from peakshed.model.messages import Message
from peakshed.readers.files import fingerprint

RECORD = "peakshed-source.json"


class Citation(BaseModel):
    """One download, which is the files of one folder.

    Attributes:
        urls: The service's own addresses that were read.
        retrieved: When, in UTC.
        mirror: The server that answered in the service's place, if any.
        files: Each file's SHA-256, by its name. The first is the one that a setting names.
        notes: The code and values of each message that goes with the data, wherever it is used.
        facts: Whatever else the source must remember.
    """

    format_version: Literal[1] = 1
    service: str
    title: str
    credit: str
    urls: list[str]
    retrieved: str
    mirror: str = ""
    files: dict[str, str | None]
    notes: list[tuple[str, dict[str, Any]]] = []
    facts: dict[str, Any] = {}

    def messages(self) -> list[Message]:
        """Give the notes, less any that this release cannot put into words."""
        found = []
        for code, values in self.notes:
            try:
                said = Message(code, **{key: _hashable(value) for key, value in values.items()})
                found += [said] if str(said) else []
            except (KeyError, TypeError, ValueError):
                continue
        return found

    def is_intact(self, file: Path) -> bool:
        return file.is_file() and fingerprint(file)["sha256"] == self.files[file.name]


def _hashable(value: Any) -> Any:
    return tuple(map(_hashable, value)) if isinstance(value, list) else value


def read_citation(folder: Path) -> Citation | None:
    try:
        return Citation.model_validate(json.loads((folder / RECORD).read_bytes()))
    except (OSError, ValueError, ValidationError, RecursionError):
        return None
