"""The report's last pages: all that it takes to repeat the run."""

import re
import shlex
from collections.abc import Mapping

from peakshed.model.document import Document
from peakshed.model.settings.catalogue import catalogue, settings_of
from peakshed.model.study import Study
from peakshed.report.blocks import Block, Heading, Paragraph, Row, Section, Span, Table
from peakshed.report.quantities import NONE, label
from peakshed.report.results import StudyResults
from peakshed.version import __version__

_IN_MEMORY = "a table given in Python"


def appendix(results: StudyResults) -> Section:
    """The input files, the settings, the software and the command that repeats the run."""
    document = results.document
    files = []
    for item in document["inputs"]:
        name = re.split(r"[/\\]", item["path"] or _IN_MEMORY)[-1]
        size = f"Too large to hash: {item.get('bytes', 0):,} bytes"
        digest = [Span(item["sha256"], "code")] if item["sha256"] else size
        files.append(Row([label(item["role"]), name, item.get("modified", NONE)[:10], digest]))
    software = {"Peakshed": document["peakshed_version"], **document["software"]}
    software["Computed"] = document["created"].replace("T", " ").replace("+00:00", " UTC")
    if document["peakshed_version"] != __version__:
        software["Report written by"] = f"Peakshed {__version__}"
    blocks: list[Block] = [
        Heading("Input files"),
        Table("Inputs", ["Input", "File", "Modified", "SHA-256"], "lwll", files),
        Heading("Settings"),
        *_settings(results),
        Heading("Software"),
        Table("Software", ["Item", "Version or time"], "ww", list(map(Row, software.items()))),
        Heading("To repeat the run"),
        Paragraph("With files that have the hashes above, and this version of Peakshed:"),
        Paragraph(_command(document), "code"),
    ]
    return Section("record", "Record", "Inputs, settings and software", blocks)


def _settings(results: StudyResults) -> list[Table | Paragraph]:
    """The table of settings. One left to its default shows what that came to, if it is known."""
    settings, resolved = _taken(results.document), dict(results.document["resolved"])
    rows, unset = [], []
    for name, value in settings.items():
        settled = next((key for key in resolved if re.fullmatch(f"{name}(_ft|_ac)?", key)), name)
        found, is_default = resolved.pop(settled, None), value == _default(name)
        if is_default and found is not None:
            value = results.units.amount(settled, found) if settled != name else found
        if value in (None, {}, []):
            unset.append(name)
        else:
            origin = "default" if is_default or value != settings[name] else "given"
            rows.append(Row([name, _shown(value), origin]))
    rows += [Row([name, _shown(value), "default"]) for name, value in resolved.items() if value]
    return [
        Table("Settings", ["Setting", "Value", "Origin"], "lwl", rows),
        Paragraph(f"Not set: {', '.join(unset)}.", "note"),
    ]


def _taken(document: Document) -> dict[str, object]:
    """The settings that the run's command takes."""
    stored: Mapping[str, object] = document["settings"]
    names = (setting.name for setting in settings_of(document["command"]))
    return {name: stored[name] for name in names if name in stored}


def _default(name: str) -> object:
    return Study.model_fields[name].get_default(call_default_factory=True)


def _shown(value: object, separator: str = ", ") -> str:
    if isinstance(value, dict):
        return "; ".join(f"{key}={_shown(item)}" for key, item in value.items())
    if isinstance(value, list | tuple):
        return separator.join(map(_shown, value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)


def _command(document: Document) -> str:
    inputs, words = document["inputs"], ["peakshed", document["command"]]
    words += [item["path"] or "BASINS.csv" for item in inputs if item["role"] == "basins"]
    for name, value in _taken(document).items():
        flag, kind = name.replace("_", "-"), catalogue()[name].kind
        if value == _default(name):
            continue
        if kind == "flag":
            words.append(f"--{flag}" if value else f"--no-{flag}")
        elif isinstance(value, dict):
            for key, item in value.items():
                words += [f"--{flag}", f"{key}={_shown(item)}"]
        else:
            words += [f"--{flag}", _shown(value, ",")]
    on_windows = any("\\" in (item["path"] or "") for item in inputs)
    quote = _quoted_for_windows if on_windows else shlex.quote
    return " ".join(map(quote, [*words, "--out", "repeated"]))


def _quoted_for_windows(word: str) -> str:
    return word if re.fullmatch(r"[\w./:\\=-]+", word) else '"{}"'.format(word.replace('"', '""'))
