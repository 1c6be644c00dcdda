"""The manual's reference, as Markdown, made from the declarations in the source."""

import inspect
import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby
from string import Formatter
from types import ModuleType
from typing import Any

from typer.main import get_command

import hydrology_core
import peakshed
from hydrology_core.messages import FOLDERS, Declaration, declarations
from hydrology_core.model.calculation import every_method
from peakshed import cli
from peakshed.model.columns import COLUMNS, OPTIONAL, Column, describe, in_units, label, lowered
from peakshed.model.columns.tables import TABLES
from peakshed.model.columns.units import without_unit
from peakshed.model.messages import Wording
from peakshed.model.settings.catalogue import Setting, catalogue

_COMMANDS = """\
# Commands

`peakshed --help` lists the commands, and `peakshed COMMAND --help` all of one's flags. A fault in
one outlet does not stop the others.

| Exit status | Meaning |
|---|---|
| 0 | Done. Outlets may still carry warnings. |
| 1 | Some outlets failed, and the rest are written. One that gets no flow at all has failed. |
| 2 | An input or the output folder cannot be used. Nothing is written. |
| 3 | A fault in Peakshed, or in its install |
"""
_SETTINGS = """\
# Settings

A setting has one name everywhere: `land_cover` in a [study file](../formats/study.md) and in
Python, `--land-cover` on the command line, and `LAND_COVER` in [Processing](../processing.md).
The bold words are its label in QGIS.

A setting that is on or off has two flags, such as `--cache` and `--no-cache`. A name that ends in
`_layer` picks the layer of a file that has several that fit.
"""
_COLUMNS = """\
# Columns

The columns of each [result table and layer](../formats/results.md). A name's suffix is its unit,
and the name under it is the one [in SI](../formats/study.md#units).
"""
_BASINS = """\
An outlet can [give any of these](../formats/study.md#overrides), except those marked †. Some are
empty unless you give them.
"""
_OPTIONAL = """\
An outlet can give these too. They are in `basins.csv` only when one has them. T stands for any
whole return period, as in `rain_25yr_24h_in`.
"""
_METHODS = """\
# Method ids

These are the names in the `methods` setting, in `peaks.csv` and in a profile. Each
[manual](../methods/manuals.md) allows some of them. The last column has the results of a method's
working that a profile's [limits and notes](../formats/profiles.md#conditions) can test.
"""
_MESSAGES = """\
# Messages

`messages.csv` and `Results.messages` give each message's code with its text. In a script, go by the
code, since the words may change. Below, *[words like these]* stand for a message's own values.
"""
_SEVERITIES = {
    "error": (
        "Errors",
        "An error fails its outlet, or stops the run. Not all that stop it have a code.",
    ),
    "warning": ("Warnings", "A warning is a doubt or a gap that needs an engineer's answer."),
    "note": ("Notes", "A note says what was assumed, left out or not used."),
}
_HYDROLOGY_CORE = "The formulas alone, in US units, with no GIS and no files."
_PEAKSHED = "Studies, from files or DataFrames. `peakshed.__version__` is the release."


def pages() -> dict[str, str]:
    """Give each page's Markdown, by its name."""
    return {
        "commands": _commands(),
        "settings": _settings(),
        "columns": _columns(),
        "methods": _methods(),
        "messages": _messages(),
        "peakshed": _api(peakshed, _PEAKSHED),
        "hydrology_core": _api(hydrology_core, _HYDROLOGY_CORE),
    }


def _commands() -> str:
    group: Any = get_command(cli.app)
    parts = [_COMMANDS]
    for name, command in group.commands.items():
        flags = [item for item in command.params if getattr(item, "rich_help_panel", None)]
        own = [item for item in command.params if item not in flags]
        usage = [_typed(item) if item.required else f"[{_typed(item)}]" for item in own]
        usage += ["[SETTINGS]"] if flags else []
        parts += [f"## {name}\n", _plain(command.help) + "\n"]
        parts.append(f"```text\npeakshed {name} {' '.join(usage)}\n```\n")
        rows = [(f"`{_typed(item)}`", _plain(item.help)) for item in own]
        for topic, items in groupby(flags, lambda item: item.rich_help_panel):
            anchor = re.sub(r"[^\w ]", "", topic.lower()).replace(" ", "-")
            names = _codes(item.opts[0] for item in items)
            rows.append((f"[{topic}](settings.md#{anchor})", names))
        parts.append(_table(("Takes", ""), rows))
    return "\n".join(parts)


def _typed(parameter: Any) -> str:
    """An argument or an option, as it is typed."""
    flag = parameter.opts[0] if parameter.param_type_name == "option" else ""
    return f"{flag} {(parameter.metavar or '').strip('[]')}".strip()


def _settings() -> str:
    parts = [_SETTINGS]
    for topic, settings in groupby(catalogue().values(), lambda setting: setting.topic):
        rows = [_setting_row(setting) for setting in settings if not setting.layer_of]
        parts += [f"## {topic}\n", _table(("Setting", "Value", "Meaning"), rows)]
    return "\n".join(parts)


def _setting_row(setting: Setting) -> tuple[str, str, str]:
    layers = [other.name for other in catalogue().values() if other.layer_of == setting.name]
    kinds = {"flag": "on or off", "map": "raster or polygons", "pairs": "name=value"}
    value = _codes(setting.choices) or setting.metavar.lower().replace("|", " or ")
    title = _plain(setting.label.partition(", such as ")[0])
    return (
        "<br>".join(f"`{name}`" for name in (setting.name, *layers)),
        value or kinds.get(setting.kind, setting.kind),
        f"**{title}**<br>{_plain(setting.help)}",
    )


def _columns() -> str:
    parts = [_COLUMNS, "## basins\n", _BASINS, _column_table(COLUMNS, marked=True)]
    parts += ["### Optional columns\n", _OPTIONAL, _column_table(OPTIONAL)]
    for name, columns in TABLES.items():
        parts += [f"## {name}\n", _column_table(columns)]
    return "\n".join(parts)


def _column_table(columns: Mapping[str, Column], marked: bool = False) -> str:
    rows = []
    for name, column in columns.items():
        names = "<br>".join(f"`{each}`" for each in dict.fromkeys((name, in_units(name, "si")[0])))
        mark = " †" if marked and not column.settable else ""
        rows.append((names, _plain(column.label) + mark, _plain(column.meaning)))
    return _table(("Column", "Label", "Meaning"), rows)


def _methods() -> str:
    rows = [
        (f"`{name}`", f"**{spec.title}**<br>{_plain(spec.summary)}", _codes(spec.working_numbers))
        for name, spec in every_method().items()
    ]
    return f"{_METHODS}\n{_table(('Id', 'Method', 'A profile can test'), rows)}"


def _messages() -> str:
    parts, declared = [_MESSAGES], sorted(declarations(*FOLDERS).items())
    for severity, (heading, meaning) in _SEVERITIES.items():
        rows = [(f"`{code}`", readable(it)) for code, it in declared if it.severity == severity]
        parts += [f"## {heading}\n", f"{meaning}\n", _table(("Code", "Text"), rows)]
    return "\n".join(parts)


def readable(declaration: Declaration) -> str:
    """Put a message's template into words, with a placeholder for each of its values."""
    parts = [f"{declaration.topic}: " if declaration.topic else ""]
    for words, name, spec, _ in Formatter().parse(declaration.template):
        parts += [_plain(words), _field(name, spec or "") if name else ""]
    return "".join(parts)


def _field(name: str, spec: str) -> str:
    if spec == "s":
        return "(s)"
    if spec == "setting" and name in catalogue():
        return f"{_plain(Wording(in_form=True).setting(name))} (`{name}`)"
    if spec in ("label", "give") and (describe(name).meaning or name in COLUMNS):
        return _plain(getattr(Wording(), spec)(name))
    words = lowered(label(name)) if name in COLUMNS else without_unit(name).replace("_", " ")
    return rf"<i>\[{words}\]</i>"


def _api(package: ModuleType, summary: str) -> str:
    """List a package's public names for autodoc: functions, then classes, then errors."""
    kinds = {"function": "Functions", "class": "Classes", "exception": "Errors"}
    directives: dict[str, list[str]] = {kind: [] for kind in kinds}
    for name in package.__all__:
        item = getattr(package, name)
        if inspect.isclass(item) and issubclass(item, Exception):
            directives["exception"].append(f"{name}\n   :show-inheritance:")
        elif inspect.isclass(item):
            directives["class"].append(f"{name}\n   :members:")
        elif callable(item):
            directives["function"].append(name)
    guide = "[Script it in Python](../guides/scripting.md) has examples."
    parts = [f"# Python: {package.__name__}\n", f"{summary} {guide}\n"]
    for kind, heading in kinds.items():
        lines = "".join(f".. auto{kind}:: {package.__name__}.{it}\n\n" for it in directives[kind])
        parts += [f"## {heading}\n", f"```{{eval-rst}}\n{lines}```\n"]
    return "\n".join(parts)


def _table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def _codes(names: Iterable[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)


def _plain(text: str) -> str:
    """Escape a text for Markdown, and set the names that one types as code."""
    pieces = re.split(r"((?<![\w-])--[a-z][a-z-]*|\b[a-z][a-z0-9]*(?:_[A-Za-z0-9]+)+\b)", text)
    return "".join(
        f"`{piece}`" if index % 2 else re.sub(r"([\\`*_\[\]<>|&{}])", r"\\\1", piece)
        for index, piece in enumerate(pieces)
    ).replace("\n", " ")
