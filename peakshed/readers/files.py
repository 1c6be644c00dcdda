"""Finding, decoding and fingerprinting users' files."""

import hashlib
import re
import tomllib
from collections.abc import Callable
from datetime import UTC, datetime
from functools import lru_cache
from pathlib import Path
from typing import Any

from peakshed.errors import InputError
from peakshed.readers.encodings import Decoded, decode
from peakshed.readers.size_limits import require_table_size

MOST_LEVELS = 32
# A key of a thousand parts. tomllib's memory grows with the square of their number.
_ENDLESS_KEY = re.compile(r"\.(?:[^.,=\n]*+\.){1000}")
_LARGEST_HASHED = 2**30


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
def _file_hash(path: Path, *stamp: int) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Give a file that can be read.") from None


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
