"""SSURGO as it is downloaded: map unit polygons, and tables that give each `mukey` its group."""

import csv
import io
import re
import zipfile
from collections.abc import Iterator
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
# The first that a survey has is used. Its text files have no header: these are the columns' places.
_TABLES = {"muaggatt": ["mukey", "hydgrpdcd"], "component": ["mukey", "hydgrp", "comppct_r"]}
_TEXTS = {
    "muaggatt.txt": (40, {"mukey": 39, "hydgrpdcd": 17}),
    "comp.txt": (109, {"mukey": 107, "hydgrp": 79, "comppct_r": 1}),
}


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
    """What is read of a survey in folders. It is empty for any other source."""
    root = survey_root(path)
    texts = _text_files(root) if root.is_dir() else []
    if not texts:
        return []
    shapes = path.parent.glob(f"{path.stem}.*") if path.is_file() else path.rglob("*soilmu_a_*")
    return sorted({*texts, *shapes})


def is_survey_table(path: Path) -> bool:
    return _is_container(path) or path.name.lower() in _TEXTS


def read_groups(path: Path, required: bool) -> SoilGroups:
    groups: SoilGroups = {}
    for table in list(_text_tables(path)) or _database_tables(path):
        groups |= soil_groups(table)[1]
    if required and not groups:
        raise InputError(
            f"{path}: holds no muaggatt or component table. Give SSURGO's tabular folder or "
            "database, or a table of code and soil_group."
        )
    return groups


def _is_container(path: Path) -> bool:
    return path.is_dir() or path.suffix.lower() in (".zip", *_DATABASES)


def _layers(path: Path) -> list[StoredLayer]:
    with suppress(GisError):  # it may be a raster
        return stored_layers(path) if _is_container(path) or path.suffix.lower() == ".shp" else []
    return []


def _best(files: list[Path]) -> list[Path]:
    """Choose one table from each survey's folder."""
    best_last = (file for name in reversed(_TEXTS) for file in files if file.name.lower() == name)
    return sorted({file.parent: file for file in best_last}.values())


def _text_files(path: Path) -> list[Path]:
    return _best(list(path.rglob("*.txt")) if path.is_dir() else [path])


def _text_tables(path: Path) -> Iterator[Table]:
    try:
        if path.suffix.lower() == ".zip" and path.is_file():
            with zipfile.ZipFile(path) as archive:
                for member in _best(list(map(Path, archive.namelist()))):
                    yield _text_table(path / member, archive.read(member.as_posix()))
        else:
            yield from (_text_table(file, file.read_bytes()) for file in _text_files(path))
    except (OSError, zipfile.BadZipFile, csv.Error) as error:
        raise InputError(f"{path}: cannot be read ({error}). Download it again.") from None


def _text_table(path: Path, data: bytes) -> Table:
    width, places = _TEXTS[path.name.lower()]
    reader = csv.reader(io.StringIO(data.decode("latin-1"), newline=""), delimiter="|")
    rows = []
    for cells in filter(None, reader):
        if len(cells) != width:
            where = f"{path}, line {reader.line_num}"
            raise InputError(Message("damaged_ssurgo", where=where, count=len(cells), width=width))
        rows.append(Row(reader.line_num, [cells[place].strip() for place in places.values()]))
    return Table(str(path), list(places), rows, delimiter="|")


def _database_tables(path: Path) -> list[Table]:
    listed = _layers(path) if _is_container(path) else []
    for name, wanted in _TABLES.items():
        tables = []
        for layer in (item for item in listed if item.name.lower() == name):
            fields = [field for field in layer.fields if field.lower() in wanted]
            # A GeoPackage whose key is mukey gives it as each row's id, not as a field.
            keyed = layer.info["fid_column"].lower() == "mukey"
            if len(fields) + keyed == len(wanted):
                frame = layer.read(columns=fields, read_geometry=False, fid_as_index=keyed)
                frame = frame.rename_axis("mukey").reset_index() if keyed else frame
                tables.append(frame_table(frame, f"{path}, table {layer.name}"))
        if tables := [table for table in tables if table.rows]:
            return tables
    return []
