"""The engine's settings, as the zip lists them. See peakshed/model/settings/catalogue.py."""

from __future__ import annotations

import json
import re
from functools import lru_cache
from types import SimpleNamespace

from .errors import PluginError
from .paths import ENGINE_FOLDER

Setting = SimpleNamespace
LAYER_KINDS = ("raster", "points", "lines", "polygons", "map")


@lru_cache(maxsize=None)
def catalogue() -> dict[str, Setting]:
    listed = json.loads((ENGINE_FOLDER / "catalogue.json").read_text(encoding="utf-8"))
    return {setting["name"]: Setting(**setting) for setting in listed}


def form_settings(command: str) -> list[Setting]:
    """The settings that a form shows. A picked layer already says which layer of its file it is."""
    taken = (setting for setting in catalogue().values() if command in setting.commands)
    return [setting for setting in taken if not setting.layer_of]


def in_panel(setting: Setting) -> bool:
    """Whether the panel shows a setting.

    It has its own outlets, decides when to write a report, and runs on this computer.
    """
    own = setting.name.startswith("outlets") or setting.name in ("report", "scheduler", "workers")
    return "run" in setting.commands and not own


def panel_names() -> list[str]:
    """List the settings that the panel's study can hold."""
    return [name for name, setting in catalogue().items() if in_panel(setting)]


def profile_names() -> list[str]:
    files = (ENGINE_FOLDER / "hydrology_core" / "data" / "profiles").glob("*.toml")
    return sorted(path.stem for path in files)


def file_filter(suffixes: list[str]) -> str:
    patterns = " ".join(f"*.{suffix}" for suffix in suffixes)
    return f"Usual files ({patterns});;All files (*)"


def pairs(text: str) -> dict[str, str]:
    found = [item.partition("=") for item in re.split("[;\n]", text) if item.strip()]
    if not all(value.strip() and "=" not in value for _, _, value in found):
        raise PluginError(f"Write {text!r} like county=Campbell; region=1")
    return {name.strip(): value.strip() for name, _, value in found}
