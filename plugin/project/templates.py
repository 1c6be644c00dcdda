"""Files to fill in, for the settings that have no editor. No number in them could pass for data."""

from __future__ import annotations

import csv
import io
from pathlib import Path
from typing import NamedTuple

from ..errors import PluginError

_OUTLET = "{outlet}"
_PROFILE = """format_version = 1
extends = "generic"
title = "My agency's manual"
# return_periods = [10, 25, 100]

# [methods.rational]
# limits.area_ac = { below = 20 }
"""
_ADDRESSES = """format_version = 1

# [limits]
# timeout_s = 120

# [elevation]
# url = "https://"
"""


class Template(NamedTuple):
    """A table's `headings` and first `rows`, or else the text of a `toml` file."""

    advice: str
    headings: str = ""
    rows: tuple[tuple[str, ...], ...] = ()
    toml: str = ""


TEMPLATES = {
    "profile": Template(
        "It starts as general practice. Help has the keys, under Profile files.", toml=_PROFILE
    ),
    "addresses": Template("Take the # from each line that you need.", toml=_ADDRESSES),
    "land_cover_table": Template(
        "Add a row for each class of your map. Any column but class may stay empty.",
        "class name cn_a cn_b cn_c cn_d runoff_c impervious_pct storage_pct sheet_n",
    ),
    "soils_table": Template(
        "Add a row for each code of your map, with a group such as B or B/D.", "code soil_group"
    ),
    "variable_maps": Template(
        "Add a row for each variable: its StreamStats code, its raster and the raster's units.",
        "variable file units",
    ),
    "development": Template(
        "The rows are the lower, middle and upper thirds of the selected outlet's basin.",
        "outlet_id channel_ft tributary_ft road_ft improved_ft lined_ft storm_drain_ft curbed_ft",
        ((_OUTLET,),) * 3,
    ),
    "gages": Template(
        "Name the selected outlet's file of annual peaks, from the table's own folder.",
        "outlet_id file gage_area_mi2",
        ((_OUTLET,),),
    ),
    "storm": Template(
        "Give the share of the depth that has fallen by each time.",
        "time_hr depth_fraction",
        (("0", "0"), *((str(hour),) for hour in range(1, 24)), ("24", "1")),
    ),
    "scenarios": Template(
        "Give the values that differ in the scenario. A row with no outlet is for all.",
        "scenario outlet_id curve_number runoff_c tc_min",
        (("proposed", _OUTLET),),
    ),
}


def template_name(setting: str) -> str:
    return f"{setting}.{'toml' if TEMPLATES[setting].toml else 'csv'}"


def write_template(setting: str, file: Path, outlet: str) -> None:
    template, text = TEMPLATES[setting], io.StringIO()
    headings = template.headings.split()
    # A spreadsheet would run a name such as =A1 as a formula.
    name = f"'{outlet}" if outlet.startswith(("=", "+", "-", "@")) else outlet
    rows = ([name if cell == _OUTLET else cell for cell in row] for row in template.rows)
    padded = (row + [""] * (len(headings) - len(row)) for row in rows)
    csv.writer(text).writerows([headings, *padded])
    data = template.toml.encode() or text.getvalue().encode("utf-8-sig")
    try:
        file.write_bytes(data)
    except OSError as error:
        raise PluginError(f"{file}: cannot be written ({error.strerror}).") from None
