"""The data on places that ships with the package, under ``data/places``."""

import json
from functools import cache
from pathlib import Path
from typing import Any

_FOLDER = Path(__file__).parents[1] / "data" / "places"


@cache
def load(name: str) -> Any:
    """Read a file's content. It is shared between callers: do not change it."""
    return json.loads((_FOLDER / f"{name}.json").read_bytes())
