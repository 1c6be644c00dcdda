"""Finding, decoding and fingerprinting users' files."""

import codecs
import hashlib
import locale
import re
import sys
import threading
import tomllib
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from peakshed.errors import InputError
from peakshed.readers.size_limits import require_table_size

MOST_LEVELS = 32
# A key of a thousand parts. tomllib's memory grows with the square of their number.
_ENDLESS_KEY = re.compile(r"\.(?:[^.,=\n]*+\.){1000}")
_LARGEST_HASHED, _LARGEST_HASHED_AHEAD = 2**30, 2**28
_HASH_BLOCK = 2**22  # large, since a thread waits for the GIL after each
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What Excel writes in the US as CSV, CSV (Macintosh) and CSV (MS-DOS).
CODE_PAGES = {"cp1252": "Windows-1252", "mac_roman": "Mac Roman", "cp437": "MS-DOS 437"}
_MARKS = "°º²³µ×½¼¾©®™…·§´\xa0\u2013\u2014\u2018\u2019\u201c\u201d"  # noqa: RUF001
_SIGNS = "±•€£¢«»¿¡"
_LETTERS = "À-ÖØ-öø-ÿŒœŠšŽž"
_ODD = re.compile(
    rf"[^\x00-\x7f{_LETTERS}{_MARKS}{_SIGNS}]|[{_LETTERS}]{{3}}|[a-zß-öø-ÿ][À-ÖØ-ÞŒŠŽ]"
    rf"|[±•€£¢][A-Za-z{_LETTERS}]|[A-Za-z{_LETTERS}][±•€£¢¿¡]|[^\x00-\x7f\xa0]{{4}}"
    rf"|[a-z][º²³µ×½¼¾©®™…·§\u2018\u201c][a-z]"
)


class Decoded(NamedTuple):
    """`guess` names the code page that was assumed, and is empty for Unicode."""

    text: str
    guess: str = ""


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


def decode(data: bytes) -> Decoded | None:
    """Decode a file's bytes, or give None if they are not text.

    >>> decode("Café".encode("mac_roman"))
    Decoded(text='Café', guess='Mac Roman')
    """
    marked = [name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)]
    if not marked and 0 in data[:2]:
        marked = ["utf-16-le" if data[0] else "utf-16-be"]
    try:
        text, guess = data.decode(marked[0] if marked else "utf-8"), ""
    except UnicodeDecodeError:
        if marked:
            return None
        text, guess = _from_code_page(data)
    if "\0" in text:
        return None
    text = text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a")
    return Decoded(text, guess)


def looks_garbled(text: str) -> bool:
    """Whether text that was read in a Western code page was written in another.

    >>> looks_garbled("Peña Blanca"), looks_garbled("Ручей".encode("cp1251").decode("cp1252"))
    (False, True)
    """
    return not text.isascii() and bool(_ODD.search(text))


def _from_code_page(data: bytes) -> Decoded:
    own = locale.getencoding()
    if sys.platform == "win32" and own != "cp1252":
        with suppress(UnicodeDecodeError, LookupError):
            return Decoded(data.decode(own), own)
    readings = [Decoded(data.decode(page, "replace"), name) for page, name in CODE_PAGES.items()]
    return next((item for item in readings if not looks_garbled(item.text)), readings[0])


def read_toml(path: Path) -> dict[str, Any]:
    text = read_decoded(path).text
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


def files_in(path: Path) -> list[Path]:
    return sorted(file for file in path.rglob("*") if file.is_file()) if path.is_dir() else [path]


def fingerprint(path: Path) -> dict[str, Any]:
    """A file's hash, or the size and date of one that would take longer to hash than to use."""
    stat = path.stat()
    if stat.st_size > _LARGEST_HASHED:
        modified = datetime.fromtimestamp(stat.st_mtime, UTC).isoformat()
        return {"sha256": None, "bytes": stat.st_size, "modified": modified}
    return {"sha256": _file_hash(path, stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns)}


@lru_cache(maxsize=4096)
def _file_hash(path: Path, size: int, *times: int) -> str:
    try:
        digest, block = hashlib.sha256(), memoryview(bytearray(min(size + 1, _HASH_BLOCK)))
        with path.open("rb") as file:
            while count := file.readinto(block):
                digest.update(block[:count])
        return digest.hexdigest()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Give a file that can be read.") from None


def hash_ahead(path: Path, first: Callable[[], None]) -> None:
    """Start on a file's `fingerprint` in a thread, which does something else `first`.

    A fault shows when the fingerprint is asked for.
    """

    def work() -> None:
        first()
        with suppress(OSError, ValueError, RuntimeError, InputError):
            if path.is_file() and path.stat().st_size <= _LARGEST_HASHED_AHEAD:
                fingerprint(path.resolve())

    threading.Thread(target=work, daemon=True).start()


def input_files(
    role: str, source: Any, files_of: Callable[[Path], list[Path]] = files_in
) -> list[dict[str, Any]]:
    """Describe an input for results.json: each of its files, or a DataFrame, with its hash."""
    if isinstance(source, Path):
        paths = dict.fromkeys(file.resolve() for file in files_of(source))
        return [{"role": role, "path": str(path), **fingerprint(path)} for path in paths]
    if source is None or isinstance(source, str):
        return []
    digest = hashlib.sha256(source.to_csv().encode()).hexdigest()
    return [{"role": role, "path": None, "sha256": digest}]
