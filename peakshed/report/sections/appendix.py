"""The report's last pages: all that it takes to repeat the run."""

import re
import shlex
from typing import Any

from peakshed.model.settings.catalogue import catalogue, settings_of
from peakshed.model.study import Study
from peakshed.report.blocks import Heading, Paragraph, Row, Section, Span, Table
from peakshed.report.quantities import NONE, label
from peakshed.report.results import Stored
from peakshed.version import __version__

_IN_MEMORY = "a table given in Python"


def closing(study: Stored) -> Section:
    document = study.document
    files = []
    for item in document["inputs"]:
        name = re.split(r"[/\\]", item["path"] or _IN_MEMORY)[-1]
        size = f"Too large to hash: {item.get('bytes', 0):,} bytes"
        digest = [Span(item["sha256"], "code")] if item["sha256"] else size
        files.append(Row([label(item["role"]), name, item.get("modified", NONE)[:10], digest]))
    software = {"Peakshed": document["peakshed_version"], **document.get("software", {})}
    versions = [Row([name, version]) for name, version in software.items()]
    versions.append(
        Row(["Computed", document["created"].replace("T", " ").replace("+00:00", " UTC")])
    )
    if document["peakshed_version"] != __version__:
        versions.append(Row(["Report written by", f"Peakshed {__version__}"]))
    return Section(
        "record",
        "Run",
        "Inputs, settings and software",
        [
            Heading("Input files"),
            Table("Inputs", ["Input", "File", "Modified", "SHA-256"], "lwll", files),
            Heading("Settings"),
            *_settings(study),
            Heading("Software"),
            Table("Software", ["Item", "Version or time"], "ww", versions),
            Heading("To repeat the run"),
            Paragraph("With files that have the hashes above, and this version of Peakshed:"),
            Paragraph(_command(document), "code"),
        ],
    )


def _settings(study: Stored) -> list[Table | Paragraph]:
    """A setting left to its default shows what that came to, where the run settled it."""
    settings, resolved = _taken(study.document), dict(study.document["resolved"])
    rows, unset = [], []
    for name, value in settings.items():
        settled = next((key for key in resolved if re.fullmatch(f"{name}(_ft|_ac)?", key)), name)
        found, is_default = resolved.pop(settled, None), value == _default(name)
        if is_default and found is not None:
            value = study.writer.amount(settled, found) if settled != name else found
        if value in (None, {}, []):
            unset.append(name)
        else:
            rows.append(
                Row(
                    [
                        name,
                        _shown(value),
                        "default" if is_default or value != settings[name] else "given",
                    ]
                )
            )
    rows += [Row([name, _shown(value), "default"]) for name, value in resolved.items() if value]
    return [
        Table("Settings", ["Setting", "Value", "Origin"], "lwl", rows),
        Paragraph(f"Not set: {', '.join(unset)}.", "note"),
    ]


def _taken(document: dict[str, Any]) -> dict[str, Any]:
    """The settings that the run's command takes."""
    asks = settings_of(document["command"])
    return {
        ask.name: document["settings"][ask.name] for ask in asks if ask.name in document["settings"]
    }


def _default(name: str) -> Any:
    return Study.model_fields[name].get_default(call_default_factory=True)


def _shown(value: Any, separator: str = ", ") -> str:
    if isinstance(value, dict):
        return "; ".join(f"{key}={_shown(item)}" for key, item in value.items())
    if isinstance(value, list | tuple):
        return separator.join(map(_shown, value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)


def _command(document: dict[str, Any]) -> str:
    words = ["peakshed", document["command"]]
    words += [
        item["path"] or "BASINS.csv" for item in document["inputs"] if item["role"] == "basins"
    ]
    for name, value in _taken(document).items():
        flag, kind = name.replace("_", "-"), catalogue()[name].kind
        if value == _default(name):
            continue
        if kind == "flag":
            words.append(f"--{flag}" if value else f"--no-{flag}")
        elif kind == "pairs":
            words += [
                word for key in value for word in (f"--{flag}", f"{key}={_shown(value[key])}")
            ]
        else:
            words += [f"--{flag}", _shown(value, ",")]
    quote = (
        _quoted_for_windows
        if any("\\" in (i["path"] or "") for i in document["inputs"])
        else shlex.quote
    )
    return " ".join(map(quote, [*words, "--out", "repeated"]))


def _quoted_for_windows(word: str) -> str:
    return word if re.fullmatch(r"[\w./:\\=-]+", word) else '"{}"'.format(word.replace('"', '""'))
