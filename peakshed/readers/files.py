"""Finding and decoding users' files."""

import codecs
import tomllib
from pathlib import Path
from typing import Any

from peakshed.errors import InputError

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def existing(path: Path, role: str) -> Path:
    try:
        path.stat()
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: {cause}. Check the path given for {role}.") from None
    return path


def read_text(path: Path) -> str:
    """Unicode of any marked kind, or UTF-8, or else the Windows code page of the US."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Give a file that can be read.") from None
    marked = [name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)]
    if not marked and 0 in data[:2]:
        marked = ["utf-16-le" if data[0] else "utf-16-be"]
    for encoding in marked or ["utf-8", "cp1252"]:
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a")
    raise InputError(f"{path}: is not a text file. Save it as UTF-8 text (a spreadsheet, as CSV).")


def read_toml(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(read_text(path))
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"{path}: is not valid TOML: {error}. Put text in straight quotes, and write paths "
            "with / or inside single quotes."
        ) from None
