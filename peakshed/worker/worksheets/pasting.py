"""Reading what is pasted into an editor."""

import csv
import io
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from hydrology_core.model.basin import EXISTING
from peakshed.errors import InputError
from peakshed.model.columns import in_units
from peakshed.model.columns.units import without_unit as stem_of
from peakshed.model.messages import Message, Wording
from peakshed.progress import Progress
from peakshed.readers.rainfall.layouts import is_rainfall_header
from peakshed.readers.rainfall.periods import rarity
from peakshed.readers.tables import layout
from peakshed.readers.tables.cells import cell_text, key_of, split_unit, trimmed
from peakshed.readers.tables.tables import Row, Table
from peakshed.readers.worksheets import ponds
from peakshed.readers.worksheets.worksheet import meaning_among
from peakshed.worker.details import Reply, Settings
from peakshed.worker.worksheets.fields import Cells, Editors, Field
from peakshed.worker.worksheets.taking import READERS, cells_of, rainfall_rows

_PASTED = "The pasted table"
_MOST_ROWS = 2000
_NUMBER = re.compile(r"[-+]?[\d.,]+")
_UNIT_NAMED = re.compile(
    r"\binch|\(in\b|\bin ?/ ?h|_in\b|(\b|_)mm\b|millimet|\bcm\b", re.IGNORECASE
)
# What else people call a column, before its unit.
_OTHER_STEMS = {
    "stage_ft": ("depth", "height"),
    "area_ac": ("area",),
    "storage_ac_ft": ("volume", "cumulative_storage"),
    "outflow_cfs": ("outflow", "discharge"),
    "orifice_diameter_in": ("orifice",),
    "weir_length_ft": ("weir",),
    "class": ("land_use",),
}
_DESCRIPTIONS = ("description", "cover_description", "cover_type", "land_use_description")
_ELEVATION = ("elevation", "elev")


def paste(
    settings: Settings,
    kind: str,
    text: str,
    columns: list[str],
    owner: Cells,
    decimal_mark: str,
    progress: Progress,
) -> Reply:
    """Read the clipboard's text, whose cells go under `columns` unless it has headings.

    With headings it is the `whole` table. `owner` holds the `outlet_id` and the `scenario` that it
    is pasted into, and `decimal_mark` is the computer's.
    """
    editors, notes = Editors(settings), list[str]()
    fields = editors.fields(kind, [dict.fromkeys(columns)])
    # The delimiter tells a table how to read 1,234 where none of its other numbers does.
    delimiter = "," if decimal_mark == "." else ";"
    if kind == "rainfall":
        whole = _rainfall(text, editors, delimiter, notes)
    else:
        whole = _headed(text, kind, fields, editors, owner, delimiter, notes)
    if whole is not None:
        return {"rows": whole, "whole": True, "notes": notes}
    rows = _split(text, "\t")
    if (width := max((len(row.cells) for row in rows), default=0)) > len(columns):
        raise InputError(
            f"{_PASTED} is {width} cells wide, and there is room for {len(columns)}. Paste it "
            "further left, or copy its headings too."
        )
    width = max(width, min(text.partition("\n")[0].count("\t") + 1, len(columns)))
    headings = [in_units(name, editors.units)[0] for name in columns]
    table = Table(_PASTED, headings, rows, delimiter=delimiter)
    meanings = {at: (fields[n], 1 / fields[n].factor) for at, n in enumerate(columns[:width])}
    found = [dict.fromkeys(columns[:width]) | cells_of(table, row, meanings, True) for row in rows]
    return {"rows": found, "whole": False, "notes": notes}


def _split(text: str, delimiter: str) -> list[Row]:
    """Split text into rows. An empty one is kept, but for those at the end."""
    lines = io.StringIO(text.lstrip("\ufeff").rstrip("\r\n\0"), newline=None)
    try:
        read = list(csv.reader(lines, delimiter=delimiter, strict=False))
    except csv.Error as error:
        raise InputError(f"{_PASTED} cannot be read: {error}.") from None
    if len(read) > _MOST_ROWS:
        raise InputError(f"{_PASTED} has over {_MOST_ROWS:,} rows. Copy only those that you need.")
    return [Row(at, trimmed(list(map(cell_text, cells)))) for at, cells in enumerate(read, 1)]


def _readings(text: str) -> list[list[Row]]:
    """A spreadsheet parts its cells by tabs. Text from a file may not."""
    marks = "\t" if "\t" in text else ",;"
    return [[row for row in _split(text, mark) if row.cells] for mark in marks]


def _headed(
    text: str,
    kind: str,
    fields: Mapping[str, Field],
    editors: Editors,
    owner: Cells,
    delimiter: str,
    notes: list[str],
) -> list[Cells] | None:
    """Read a table by its headings, or give None if it has none."""

    def is_header(cells: Sequence[str]) -> bool:
        meant = [_meant(cell, kind, fields, editors) for cell in cells if len(cell) > 1]
        named = [found[0][0] for found in meant if found]
        if (
            len(named) == 1
            and named[0].column.kind != "text"
            and not re.search(r"(?m)^\W*\d", text)
        ):
            return False  # a cover or a surface, such as Paved
        return len(named) >= min(len(meant), 2) > 0 and not any(map(_NUMBER.fullmatch, cells))

    headed = [(rows, layout.find_header(_PASTED, rows, is_header)) for rows in _readings(text)]
    found = [(rows, header) for rows, header in headed if header and rows[header.end :]]
    if not found:
        return None
    rows, header = max(found, key=lambda pair: len(pair[1].headings))
    width = max(len(row.cells) for row in rows[header.start :])
    headings = header.headings + [""] * (width - len(header.headings))
    body = [
        Row(row.line, row.cells + [""] * (width - len(row.cells))) for row in rows[header.end :]
    ]
    table = Table(_PASTED, headings, body, delimiter=delimiter)
    if closing := layout.closing_rows(body, table.number):
        notes.append("Its totals and footnotes were left out.")
    meanings, unused = {}, []
    found_as = [_meant(heading, kind, fields, editors) for heading in headings]
    lacks_cover = "cover" in fields.keys() - {one.name for meant in found_as for one, _ in meant}
    if lacks_cover and (described := table.find(_DESCRIPTIONS)) is not None:
        found_as[described] = [(fields["cover"], 1.0)]
    for at, (heading, meant) in enumerate(zip(headings, found_as, strict=True)):
        if len({factor for _, factor in meant}) > 1 or len({one.unit for one, _ in meant}) > 1:
            units = " or ".join(one.heading for one, _ in meant)
            raise InputError(f"{_PASTED}: put a unit in the heading {heading}, as in {units}.")
        if meant:
            meanings[at] = meant[0]
        elif any(table.column(at)) and table.keys[at] not in (*ponds.IDS, "scenario"):
            unused.append(heading or "one with no heading")
    if unused:
        notes.append(f"These columns were left out: {', '.join(unused)}.")
    # A weir's coefficient has a unit, which goes with that of its length.
    weir = next((factor for one, factor in meanings.values() if one.name == "weir_length_ft"), 0)
    for at, (one, _) in meanings.items():
        if one.name == "weir_c" and weir:
            meanings[at] = one, weir**0.5
    is_level = kind == "ponds" and any(split_unit(key)[0] in _ELEVATION for key in table.keys)
    own = _own_rows(table, body[: len(body) - len(closing)], owner if "class" not in fields else {})
    return [
        cells_of(table, row, meanings, True) | ({"elevations": True} if is_level else {})
        for row in own
    ]


def _own_rows(table: Table, rows: list[Row], owner: Cells) -> list[Row]:
    """Of a table for several outlets or scenarios, keep the rows of the one that is open."""
    for name, keys in (("outlet_id", ("outlet_id", "outlet", "pond")), ("scenario", ("scenario",))):
        if name not in owner or (at := table.find(keys)) is None:
            continue
        names = [row.cells[at].casefold() or EXISTING for row in rows]
        if len(set(names)) > 1:
            rows = [
                row for row, one in zip(rows, names, strict=True) if one == owner[name].casefold()
            ]
            if not rows:
                raise InputError(
                    f"{_PASTED} has several names under {table.headings[at]}, and {owner[name]} is "
                    "not among them. Copy only the rows for this one."
                )
    return rows


def _meant(
    heading: str, kind: str, fields: Mapping[str, Field], editors: Editors
) -> list[tuple[Field, float]]:
    """List what a heading may be: as a file names a column, or as the editor does."""
    stem, unit = split_unit(key_of(heading))
    if exact := _in_a_file(heading, kind, fields):
        return exact
    found = []
    for name, one in fields.items():
        stems = (stem_of(name), key_of(one.label), *_OTHER_STEMS.get(name, ()))
        if key_of(heading) == key_of(one.heading) and one.unit:
            return [(one, 1 / one.factor)]
        if stem in stems or key_of(heading) in stems or (name == "stage_ft" and stem in _ELEVATION):
            if unit and key_of(heading) not in stems:
                found += _in_a_file(f"{stem_of(name)}_{unit}", kind, fields)
            else:
                found.append((one, 1 / one.factor))
    usual = [pair for pair in found if pair[0].name == "area_ac"]
    return usual or list({one.name: (one, factor) for one, factor in found}.values())


def _in_a_file(heading: str, kind: str, fields: Mapping[str, Field]) -> list[tuple[Field, float]]:
    key = key_of(heading)
    if kind == "ponds":
        named = ponds.HEADINGS | {"stage_ft": ponds.HEADINGS["stage_ft"] | ponds.ELEVATIONS}
        if key == "weir_c":
            return [(fields[key], 1 / fields[key].factor)]
        return [(fields[name], of[key]) for name, of in named.items() if key in of]
    columns = {name: one.column for name, one in fields.items()}
    found = meaning_among(columns, READERS[kind][2] if kind in READERS else {}, heading)
    if not found and "area_ac" in fields and key in ponds.HEADINGS["area_ac"]:
        return [(fields["area_ac"], ponds.HEADINGS["area_ac"][key])]
    return [(fields[found.name], found.factor)] if found else []


def _rainfall(text: str, editors: Editors, delimiter: str, notes: list[str]) -> list[Cells] | None:
    """Read a whole table of rainfall as its file would be, or give None if it has no headings."""

    def is_header(cells: Sequence[str]) -> bool:
        # A row of depths could pass for a header whose corner is cut, but for its duration.
        is_whole = all(cell.isdecimal() or not _NUMBER.fullmatch(cell) for cell in cells)
        return is_rainfall_header(cells) and is_whole

    headed = [(rows, layout.find_header(_PASTED, rows, is_header)) for rows in _readings(text)]
    if not (found := [(rows, header) for rows, header in headed if header]):
        return None
    said, title = list[Message](), ""
    if not _UNIT_NAMED.search(text):
        title = "mm" if editors.units == "si" else "inches"
        notes.append(f"It names no unit, so it was read in {title}.")
    with TemporaryDirectory() as folder:
        file = Path(folder, "pasted.txt")
        file.write_text(f"({title})\n" * bool(title) + text, encoding="utf-8", newline="")
        try:
            rows = rainfall_rows(file, said)
        except InputError as error:
            if kept := _as_it_stands(*found[0], editors, delimiter, text):
                return kept
            raise InputError(_without_file(Wording().error(error), file, bool(title))) from None
    texts = Wording(editors.units, in_form=True).texts(said)
    notes += [_without_file(one, file, bool(title)) for one in texts]
    return rows


def _without_file(text: str, file: Path, has_added_line: bool) -> str:
    text = text.replace(str(file), _PASTED)
    return re.sub(r"(?<=, line )\d+", lambda line: str(int(line[0]) - has_added_line), text)


def _as_it_stands(
    rows: list[Row], header: layout.Header, editors: Editors, delimiter: str, text: str
) -> list[Cells]:
    """Keep a plain table of depths in the study's units that has a slip, so that it is marked."""
    periods = [rarity(heading) for heading in header.headings[1:]]
    other = r"\binch|\(in\b|_in\b" if editors.units == "si" else r"(\b|_)mm\b|millimet"
    unclear = re.search(rf"{other}|\bcm\b|intensit|/ ?h|bound|aep|%|chance", text, re.IGNORECASE)
    if unclear or not all(one and one.number >= 1 for one in periods):
        return []
    names = ["duration", *(f"{one.number:g}-yr" for one in periods if one)]
    body = [row for row in rows[header.end :] if len(row.cells) > 1]
    if any(len(row.cells) > len(names) for row in body):
        return []
    fields = editors.fields("rainfall", [dict.fromkeys(names)])
    table = Table(_PASTED, names, body, delimiter=delimiter)
    meanings = {at: (fields[name], 1 / fields[name].factor) for at, name in enumerate(names)}
    found = [cells_of(table, row, meanings, True) for row in body]
    if unit := split_unit(key_of(header.headings[0]))[1]:
        for row in (row for row in found if _NUMBER.fullmatch(row.get("duration", ""))):
            row["duration"] += f"-{unit}"
    return found
