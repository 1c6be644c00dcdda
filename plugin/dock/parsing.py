"""Reading a value that is typed into a table or a form."""

from __future__ import annotations

import math
import re
from typing import Any

from qgis.PyQt.QtCore import QLocale

from ..errors import PluginError


def parsed(text: str, row: dict[str, Any]) -> Any:
    """Read what is typed for a row, in US units. It is None if nothing is."""
    if not text or row["kind"] == "text":
        return text or None
    if row["kind"] == "flag":
        if text.lower() not in ("yes", "no"):
            raise PluginError(f"{row['label']}: type yes or no.")
        return text.lower() == "yes"
    if re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+(\.\d*)?", text):
        if QLocale().decimalPoint() == ",":
            raise PluginError(f"{text} can be read two ways. Type it with a point, or no comma.")
        text = text.replace(",", "")
    try:
        value = float(text.replace(",", ".")) / row["factor"]
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise PluginError(f"{row['label']}: {text} is not a number. Leave out the unit.")
    low, high = row["low"], row["high"]
    if value < low or (row["above_low"] and value == low):
        least = "above" if row["above_low"] else "at least"
        raise PluginError(f"{row['label']} must be {least} {low * row['factor']:g}, not {text}.")
    if value > high:
        raise PluginError(f"{row['label']} must be at most {high * row['factor']:g}, not {text}.")
    return value
