"""Exceptions, and the wording of checks that several readers share."""

import difflib
from collections.abc import Iterable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pydantic import ValidationError


class PeakshedError(Exception):
    """The root of Peakshed's exceptions. The message names the file, the cause and the fix."""


class InputError(PeakshedError):
    """An input or setting cannot be used. Nothing was written."""


class LargeDownloadError(InputError):
    """A download is over `download_limit`, and was not agreed to."""


class OutputError(PeakshedError):
    """The results cannot be written. The folder is as it was."""


def suggestion(name: str, known: Iterable[str]) -> str:
    close = difflib.get_close_matches(name, list(known), n=1)
    return f" Did you mean {close[0]}?" if close else ""


def explain(error: "ValidationError", known: Iterable[str] = ()) -> str:
    """pydantic's findings as sentences that name each key."""
    sentences = []
    for item in error.errors():
        key = ".".join(map(str, item["loc"]))
        if item["type"] == "extra_forbidden":
            sentences.append(f"{key} is not a known setting.{suggestion(key, known)}")
        elif item["type"] == "missing":
            sentences.append(f"{key} is missing.")
        elif key == "format_version" and isinstance(item["input"], int):
            sentences.append(f"format_version {item['input']} needs a newer Peakshed.")
        else:
            cause = item["msg"].removeprefix("Value error, ").rstrip(".")
            given = "" if item["type"] == "value_error" else f", not {item['input']!r}"
            sentences.append(f"{key + ': ' if key else ''}{cause}{given}.")
    return " ".join(sentences)
