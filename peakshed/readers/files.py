"""Finding and decoding users' files."""

import re
import tomllib
from pathlib import Path
from typing import Any

from peakshed.errors import InputError
from peakshed.readers.encodings import Decoded, decode
from peakshed.readers.size_limits import require_table_size

MOST_LEVELS = 32
# A key of a thousand parts. tomllib's memory grows with the square of their number.
_ENDLESS_KEY = re.compile(r"\.(?:[^.,=\n]*+\.){1000}")


def existing(path: Path, role: str) -> Path:
    try:
        path.stat()
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: {cause}. Check the path given for {role}.") from None
    return path


def read_decoded(path: Path) -> Decoded:
    try:
        require_table_size(path, path.stat().st_size)
        decoded = decode(path.read_bytes())
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Give a file that can be read.") from None
    if decoded is None:
        raise InputError(f"{path}: is not a text file. Save it as UTF-8 text, or as .xlsx.")
    return decoded


def read_text(path: Path) -> str:
    return read_decoded(path).text


def read_toml(path: Path) -> dict[str, Any]:
    text = read_text(path)
    try:
        if _ENDLESS_KEY.search(text) or _levels(data := tomllib.loads(text)) > MOST_LEVELS:
            raise RecursionError
        return data
    except RecursionError:
        raise InputError(
            f"{path}: nests its tables or lists more than {MOST_LEVELS} deep, which is the limit. "
            "Remove the extra brackets, or the extra dots in a name."
        ) from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"{path}: is not valid TOML: {error}. Put text in straight quotes, and write paths "
            "with / or inside single quotes."
        ) from None


def _levels(value: Any) -> int:
    if not isinstance(value, dict | list):
        return 0
    return 1 + max(map(_levels, value.values() if isinstance(value, dict) else value), default=0)
