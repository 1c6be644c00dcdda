"""SSURGO as it is downloaded: map unit polygons, and tables that give each `mukey` its group."""

import csv
import io
import re
import zipfile
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from gis.errors import GisError
from gis.io.vectors import StoredLayer, stored_layers
from peakshed.errors import InputError
from peakshed.model.messages import Message
from peakshed.readers.layers.lookups import SoilGroups, soil_groups
from peakshed.readers.tables.tables import Row, Table, frame_table, has_any

_MAP_UNITS = re.compile(r"(gsm)?soilmu_a_.*|mupolygon", re.IGNORECASE)
_DATABASES = (".gdb", ".gpkg", ".sqlite")
# The first that a survey has gives the groups.
_GROUPS = {"muaggatt": ("mukey", "hydgrpdcd"), "component": ("mukey", "hydgrp", "comppct_r")}
_FILES = {"muaggatt": "muaggatt.txt", "component": "comp.txt", "chorizon": "chorizon.txt"}
# The text files have no header: these are their widths, and the columns' places.
_TEXTS = {
    "muaggatt.txt": (40, {"muname": 1, "drclassdcd": 15, "hydgrpdcd": 17, "mukey": 39}),
    "comp.txt": (
        109,
        {"comppct_r": 1, "compname": 3, "drainagecl": 23, "hydgrp": 79, "mukey": 107, "cokey": 108},
    ),
    "chorizon.txt": (171, {"hzdept_r": 6, "hzdepb_r": 9, "ksat_r": 82, "cokey": 169}),
}
_GROUP_FILES = {_FILES[name]: columns for name, columns in _GROUPS.items()}


def map_units(path: Path, layer: str | None) -> list[StoredLayer]:
    """The polygons of every survey area under `path`. There are none if it is not SSURGO."""
    listed = _layers(path)
    if layer:
        listed = [item for item in listed if item.name.casefold() == layer.casefold()]
    found = [item for item in listed if _MAP_UNITS.fullmatch(item.name)]
    others = [item for item in listed if "Polygon" in str(item.kind)]
    return found or (others if len(others) == 1 and has_any(others[0].fields, ["mukey"]) else [])


def survey_root(path: Path) -> Path:
    """What holds the tables of these polygons."""
    spatial = (path.parent if path.suffix.lower() == ".shp" else path).resolve()
    return spatial.parent if spatial.name.lower() == "spatial" else path


def soil_files(path: Path) -> list[Path]:
    """What may be read of a survey in folders. It is empty for any other source."""
    root = survey_root(path)
    texts = [file for name in _TEXTS for file in _text_files(root, [name])] if root.is_dir() else []
    if not texts:
        return []
    shapes = path.parent.glob(f"{path.stem}.*") if path.is_file() else path.rglob("*soilmu_a_*")
    return sorted({*texts, *shapes})


def is_survey_table(path: Path) -> bool:
    return _is_container(path) or path.name.lower() in _GROUP_FILES


def read_groups(path: Path, required: bool) -> SoilGroups:
    groups: SoilGroups = {}
    for table in list(_text_tables(path, _GROUP_FILES)) or _database_tables(path, _GROUPS):
        groups |= soil_groups(table)[1]
    if required and not groups:
        raise InputError(
            f"{path}: holds no muaggatt or component table. Give SSURGO's tabular folder or "
            "database, or a table of code and soil_group."
        )
    return groups


def read_columns(path: Path, name: str, columns: Sequence[str]) -> list[Table]:
    """Read some columns of one of SSURGO's tables, from each survey under `path` that has it."""
    texts = list(_text_tables(path, {_FILES[name]: columns}))
    return texts or _database_tables(path, {name: columns})


def _is_container(path: Path) -> bool:
    return path.is_dir() or path.suffix.lower() in (".zip", *_DATABASES)


def _layers(path: Path) -> list[StoredLayer]:
    with suppress(GisError):  # it may be a raster
        return stored_layers(path) if _is_container(path) or path.suffix.lower() == ".shp" else []
    return []


def _best(files: list[Path], names: Collection[str]) -> list[Path]:
    """Choose one table from each survey's folder: the first of `names` that it has."""
    best_last = (file for name in [*names][::-1] for file in files if file.name.lower() == name)
    return sorted({file.parent: file for file in best_last}.values())


def _text_files(path: Path, names: Collection[str]) -> list[Path]:
    return _best(list(path.rglob("*.txt")) if path.is_dir() else [path], names)


def _text_tables(path: Path, wanted: Mapping[str, Sequence[str]]) -> Iterator[Table]:
    try:
        if path.suffix.lower() == ".zip" and path.is_file():
            with zipfile.ZipFile(path) as archive:
                for member in _best(list(map(Path, archive.namelist())), wanted):
                    yield _text_table(path / member, archive.read(member.as_posix()), wanted)
        else:
            for file in _text_files(path, wanted):
                yield _text_table(file, file.read_bytes(), wanted)
    except (OSError, zipfile.BadZipFile, csv.Error) as error:
        raise InputError(f"{path}: cannot be read ({error}). Download it again.") from None


def _text_table(path: Path, data: bytes, wanted: Mapping[str, Sequence[str]]) -> Table:
    (width, places), columns = _TEXTS[path.name.lower()], wanted[path.name.lower()]
    reader = csv.reader(io.StringIO(data.decode("latin-1"), newline=""), delimiter="|")
    rows = []
    for cells in filter(None, reader):
        if len(cells) != width:
            where = f"{path}, line {reader.line_num}"
            raise InputError(Message("damaged_ssurgo", where=where, count=len(cells), width=width))
        rows.append(Row(reader.line_num, [cells[places[column]].strip() for column in columns]))
    return Table(str(path), list(columns), rows, delimiter="|")


def _database_tables(path: Path, choices: Mapping[str, Sequence[str]]) -> list[Table]:
    listed = _layers(path) if _is_container(path) else []
    for name, wanted in choices.items():
        tables = []
        for layer in (item for item in listed if item.name.lower() == name):
            fields = [field for field in layer.fields if field.lower() in wanted]
            # A GeoPackage gives a table's own key as each row's id, not as a field.
            key = layer.info["fid_column"].lower()
            keyed = key in wanted
            if len(fields) + keyed == len(wanted):
                frame = layer.read(columns=fields, read_geometry=False, fid_as_index=keyed)
                frame = frame.rename_axis(key).reset_index() if keyed else frame
                tables.append(frame_table(frame, f"{path}, table {layer.name}"))
        if tables := [table for table in tables if table.rows]:
            return tables
    return []
