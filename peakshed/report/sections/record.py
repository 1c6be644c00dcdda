"""The report's last pages: all that it takes to repeat the run."""

import re
import shlex
from collections.abc import Iterator, Mapping

from peakshed.model.columns import unit_symbol
from peakshed.model.document import Document
from peakshed.model.settings.catalogue import catalogue, settings_of
from peakshed.model.study import SOURCES, Study
from peakshed.report.blocks import Block, Heading, Paragraph, Row, Section, Span, Table, with_lead
from peakshed.report.quantities import NONE, label, method_title
from peakshed.report.results import StudyResults
from peakshed.report.storms import stored_storm
from peakshed.version import __version__

_IN_MEMORY = "a table given in Python"
_REPEATING = "The workbook has the command that repeats the run, from files with the hashes above."
_ON_THE_COVER = ("report", "title", "project", "location", "designer", "checker", "date")
_MOST_URLS = 8
_OF_DOWNLOADING = ("fetch", "resolution", "download_limit", "data_folder")
_CHOICES = {"auto": "automatic", "17b": "Bulletin 17B", "17c": "Bulletin 17C"}


def record_section(results: StudyResults) -> Section:
    """The input files, the settings, and the software. The workbook also has the command."""
    document = results.document
    files = []
    for item in document["inputs"]:
        name = re.split(r"[/\\]", item["path"] or _IN_MEMORY)[-1]
        size = f"Too large to hash: {item.get('bytes', 0):,} bytes"
        digest = [Span(item["sha256"], "code")] if item["sha256"] else size
        files.append(Row([_label(item["role"]), name, item.get("modified", NONE)[:10], digest]))
    software = {"Peakshed": document["peakshed_version"], **document["software"]}
    when = document["created"].replace("T", " at ").replace("+00:00", " UTC")
    writer = f" This report was written by Peakshed {__version__}."
    writer *= document["peakshed_version"] != __version__
    command = Table(
        "Command", ["The command that repeats the run"], "w", [Row([_command(document)])]
    )
    versions = ", ".join(f"{name} {version}" for name, version in software.items())
    blocks: list[Block] = [
        Heading("Input files"),
        Table("Inputs", ["Input", "File", "Modified", "SHA-256"], "lwlw", files),
        *_sources(document),
        Heading("Settings"),
        *_settings(results),
        Paragraph(
            with_lead("Software.", f"Computed on {when}, by {versions}.{writer} {_REPEATING}")
        ),
    ]
    listed = Table("Software", ["Item", "Version"], "ww", list(map(Row, software.items())))
    section = Section("record", "Record", "Inputs, settings and software", blocks, runs_on=True)
    section.unprinted += [(None, "", listed), (None, "", command)]
    return section


def _sources(document: Document) -> Iterator[Block]:
    """Cite and credit each download once, however many files it has."""
    rows: dict[str, Row] = {}
    for item in document["inputs"]:
        if not (source := item.get("source")):
            continue
        urls, more = source["urls"][:_MOST_URLS], len(source["urls"][_MOST_URLS:])
        notes = [f"Credit: {source['credit']}", *urls]
        notes += [f"{more} more addresses are in results.json."] if more else []
        notes += [f"It came from the mirror {source['mirror']}."] if source["mirror"] else []
        notes += ["The file has been changed since it was downloaded."] if source["edited"] else []
        when = source["retrieved"][:16].replace("T", " ")
        row = Row([_label(item["role"]), source["title"], f"{when} UTC"], notes=notes)
        rows.setdefault(repr(row), row)
    if rows:
        yield Heading("Sources of the data")
        headings = ["Input", "Source", "Downloaded"]
        yield Table("Sources", headings, "lwl", list(rows.values()), "Credit and addresses")


def _settings(results: StudyResults) -> Iterator[Block]:
    """The settings, but for the files. One left to its default shows what that came to."""
    settings, resolved = _taken(results.document), dict(results.document["resolved"])
    rows: list[Row] = []
    for name, value in settings.items():
        if name in _OF_DOWNLOADING and not settings.get("fetch"):
            continue
        settled = next((key for key in resolved if re.fullmatch(f"{name}(_ft|_ac)?", key)), name)
        found = resolved.pop(settled, None)
        is_default = value == _default(name) or (name == "profile" and found is not None)
        if is_default and found is not None:
            value = results.units.amount(settled, found) if settled != name else found
        origin = "default" if is_default or value != settings[name] else "given"
        if name == "set" and isinstance(value, dict):
            shown = ((key, results.units.number(key, _shown(item))) for key, item in value.items())
            rows += (
                Row([f"{label(k)}, for all", f"{v} {unit_symbol(k, 'us')}", origin])
                for k, v in shown
            )
        elif value not in (None, {}, [], ()) and name not in (*SOURCES, *_ON_THE_COVER):
            rows.append(Row([_label(name), _worded(results, name, value), origin]))
    rest = ((name, value) for name, value in resolved.items() if value)
    rows += [Row([_label(name), _worded(results, name, value), "default"]) for name, value in rest]
    yield Table("Settings", ["Setting", "Value", "Origin"], "lwl", rows)
    yield Paragraph("No other setting was given.", "note")


def _label(name: str) -> str:
    """The label of a setting in a form, without its hint."""
    if (setting := catalogue().get(name)) is None:
        return label(name)
    return f"{_label(setting.layer_of)}: layer" if setting.layer_of else setting.title


def _worded(results: StudyResults, name: str, value: object) -> str:
    """A setting's value, with titles in place of the names of manuals, methods and storms."""
    if name == "profile":
        return results.document["profile"]["title"]
    if name == "storm":
        storms = ((one, stored_storm(results, one)) for one in str(value).split(", "))
        return ", ".join(storm.title if storm else one for one, storm in storms)
    if name in ("methods", "routed_runoff"):
        names = value if isinstance(value, list | tuple) else [value]
        return "; ".join(method_title(str(one)) for one in names)
    if name == "units":
        return "SI" if value == "si" else "US customary"
    is_choice = name in catalogue() and catalogue()[name].kind == "choice"
    return (
        _CHOICES.get(text := _shown(value), text.replace("_", " ")) if is_choice else _shown(value)
    )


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
        if value and isinstance(value[0], list | tuple):  # points
            return "; ".join(_shown(point, separator) for point in value)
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
