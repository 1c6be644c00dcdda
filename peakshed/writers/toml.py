"""The values of a study file, as TOML."""

import json
import os
from contextlib import suppress
from pathlib import Path
from typing import Any


def toml_value(value: Any, folder: Path | None = None) -> str:
    """Write one value. A path is relative to `folder`.

    >>> print(toml_value({"county": "Macon", "years": [2, 10]}))
    { "county" = "Macon", "years" = [2, 10] }
    """
    if isinstance(value, dict):
        pairs = (f"{toml_value(key)} = {toml_value(item)}" for key, item in value.items())
        return f"{{ {', '.join(pairs)} }}"
    if isinstance(value, Path) and folder:
        with suppress(ValueError):  # on Windows, no relative path leads to another drive
            value = Path(os.path.relpath(value.parent.resolve() / value.name, folder.resolve()))
        value = value.as_posix()
    return json.dumps(value, ensure_ascii=False, default=str).replace("\x7f", "\\u007f")
