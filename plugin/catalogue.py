"""The engine's settings, as the zip lists them. See peakshed/model/settings/catalogue.py."""

from __future__ import annotations

import json
import re
from functools import lru_cache
from types import SimpleNamespace
from typing import Any

from .errors import PluginError
from .paths import ENGINE_FOLDER

Setting = SimpleNamespace
LAYER_KINDS = ("raster", "points", "lines", "polygons", "map")
# The names of the choices that are not plain words already, by setting or column.
_PLAIN_NAMES = {
    "profile": {
        "generic": "General practice (TR-55)",
        "usgs": "USGS, for any state",
        "fdot": "Florida DOT",
        "indot": "Indiana DOT",
        "nashville": "Metro Nashville",
        "tdot": "Tennessee DOT",
    },
    "units": {"us": "US customary", "si": "Metric (SI)"},
    "z_units": {"m": "Metres", "ft": "Feet"},
    "precipitation_units": {"mm": "Millimetres", "in": "Inches"},
    "engine": {"auto": "By the DEM's size", "pysheds": "pysheds", "native": "Peakshed's own"},
    "windows": {"auto": "If the DEM is large"},
    "land_cover_legend": {"nlcd": "NLCD", "worldcover": "ESA WorldCover", "corine": "CORINE"},
    "bulletin": {"17b": "Bulletin 17B", "17c": "Bulletin 17C"},
    "regional_skew_from": {"location": "USGS's study of the region", "map": "Bulletin 17B's map"},
    "detail": {"full": "Every method, with its working", "summary": "Only the recommended flows"},
    "hydrographs": {"auto": "Thinned, for up to 200 outlets", "full": "Every step"},
    "routed_runoff": {"nrcs_uh": "NRCS unit hydrograph", "modified_rational": "Modified Rational"},
    "resolution": {"auto": "By the basins' size", "10m": "10 m", "1m": "1 m"},
    "export": {"swmm": "EPA SWMM", "hms": "HEC-HMS"},
    "calibrate": {"none": "Nothing", "recommended": "The recommended flows", "gage": "A gage"},
    "tc_method": {"tr55": "TR-55", "faa": "FAA", "nrcs_lag": "NRCS lag"},
    "edition": {"manual": "The manual's", "current": "USGS's current"},
    "road_class": {
        "two_lane_high": "Two lanes, 3,000 vehicles a day or more",
        "two_lane_medium": "Two lanes, 1,000 to 3,000 a day",
        "two_lane_low": "Two lanes, under 1,000 a day",
    },
}
_UNITS = {
    "LENGTH": ["ft", "m", "mi", "km"],
    "AREA": ["ac", "mi2", "ha", "km2", "m2"],
    "FLOW": ["cfs", "cms"],
    "SIZE": ["MB", "GB"],
    "TIME": ["min", "h", "s"],
}
OPEN_LIST = {"from_engine": True, "takes_others": True}
_LISTS: dict[str, dict[str, Any]] = {
    "state": OPEN_LIST,
    "usgs_region": OPEN_LIST,
    "storm": OPEN_LIST,
    "methods": {"from_engine": True, "several": True},
    "export": {"choices": ["swmm", "hms"], "several": True},
}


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

    It has its own outlets, shows all the working, decides when to download or write a report, and
    runs on this computer.
    """
    decided = ("at", "detail", "fetch", "report", "scheduler", "workers")
    own = setting.name.startswith(("outlets", "outlet_values")) or setting.name in decided
    return "run" in setting.commands and not own


def panel_names() -> list[str]:
    """List the settings that the panel's study can hold."""
    return [name for name, setting in catalogue().items() if in_panel(setting)]


def profile_names() -> list[str]:
    files = (ENGINE_FOLDER / "hydrology_core" / "data" / "profiles").glob("*.toml")
    return sorted(path.stem for path in files)


def plain_name(name: str, value: str) -> str:
    """Name a choice of a setting or a column for people: storm_drain is Storm drain."""
    is_code = re.fullmatch("[a-z][a-z0-9_]*", value)
    words = value.replace("_", " ").capitalize() if is_code else value
    return _PLAIN_NAMES.get(name, {}).get(value, words)


def text_form(setting: Setting) -> dict[str, Any]:
    """Say what a text setting takes: a number's `units`, or choices, or a file. It may be empty."""
    form = dict(_LISTS.get(setting.name, {}))
    if setting.metavar in _UNITS:
        form["units"] = _UNITS[setting.metavar]
    if "FILE" in setting.metavar:
        form["suffixes"] = setting.suffixes
    return form


def file_filter(suffixes: list[str]) -> str:
    patterns = " ".join(f"*.{suffix}" for suffix in suffixes)
    return f"Usual files ({patterns});;All files (*)"


def pairs(text: str) -> dict[str, str]:
    found = [item.partition("=") for item in re.split("[;\n]", text) if item.strip()]
    if not all(value.strip() and "=" not in value for _, _, value in found):
        raise PluginError(
            f"“{catalogue()['set'].title}”: write {text!r} like curve_number=75; tc_min=20"
        )
    return {name.strip(): value.strip() for name, _, value in found}
