"""The published data that ships with the package, under ``data/``.

A file goes by its folder and its own name, whatever subfolder holds it:
``regressions/tn_urban_1984`` is ``data/regressions/TN/tn_urban_1984.toml``.
"""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any

_DATA = Path(__file__).parent / "data"


@cache
def load(name: str) -> dict[str, Any]:
    """Read a file's content. It is shared between callers: do not change it."""
    folder, _, stem = name.rpartition("/")
    return tomllib.loads(_files(folder)[stem].read_text(encoding="utf-8"))


def names(folder: str) -> tuple[str, ...]:
    """List the files in a folder and its subfolders."""
    return tuple(sorted(_files(folder)))


@cache
def _files(folder: str) -> dict[str, Path]:
    return {path.stem: path for path in (_DATA / folder).rglob("*.toml")}
