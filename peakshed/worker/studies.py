"""Passing a study between the dock and a study file."""

import shutil
from pathlib import Path
from typing import Any

from peakshed.errors import InputError, OutputError
from peakshed.model.cache import Cache
from peakshed.model.columns import COLUMNS, column, unit_symbol
from peakshed.model.messages import Message, Wording
from peakshed.model.study import Study
from peakshed.progress import Progress
from peakshed.readers.files import existing, read_toml
from peakshed.readers.profile_inputs import describe
from peakshed.readers.profiles import read_profile
from peakshed.readers.study import build_study, origin_file
from peakshed.readers.values import CHOICES, Vocabulary
from peakshed.readers.worksheets.outlet_values import read_outlet_values
from peakshed.worker.details import OutletRows, Reply, Settings
from peakshed.writers.formats import write_table
from peakshed.writers.table import ResultTable
from peakshed.writers.toml import toml_value

_OF_ONE_OUTLET = ("former_id", "diversion_to_id")
_MARK = "# Exported from QGIS by Peakshed."
_ORIGIN = "If this folder is moved without its inputs, Peakshed looks for them from where it was:"


def describe_profile(settings: Settings, progress: Progress) -> Reply:
    """Describe a manual for a form. Its `own` variables mean nothing to another."""
    study = build_study(None, settings)
    profile = read_profile(study.profile)
    own = [name for name in profile.variables() if not column(name)]
    settable = [
        {"name": name, "label": one.label, "kind": one.kind, "unit": unit_symbol(name, "us")}
        | {"choices": CHOICES.get(name, ())}
        for name, one in COLUMNS.items()
        if one.settable and name not in _OF_ONE_OUTLET
    ]
    described = describe(profile, study.state or str(study.set.get("state", "")))
    return described | {"own": own, "settable": settable}


def open_study(file: str | None, settings: Settings, progress: Progress) -> Reply:
    """Read a study: its settings as a form holds them, and its outlets in the DEM's CRS.

    They are in degrees if the DEM is yet to be downloaded.
    """
    progress(0.0, "Reading the outlets")
    study = build_study(Path(file) if file else None, settings)
    if file and study.dem is None and not study.fetch:
        raise InputError(f"{file}: names no DEM, so it cannot be shown on a map.")
    stored = _with_paths(read_toml(Path(file)), study) if file else {}
    notices: list[Message] = []
    return {
        "settings": {name: _as_typed(value) for name, value in stored.items()},
        "values": study.set,
        "outlets": _outlets(study, notices) if study.outlets is not None or study.at else [],
        "outlet_values": _outlet_values(study, notices) if file else {},
        "notices": Wording(study.units, in_form=True).texts(notices),
    }


def _outlet_values(study: Study, notices: list[Message]) -> dict[str, Settings]:
    vocabulary = Vocabulary(read_profile(study.profile))
    source = study.outlet_values and existing(study.outlet_values, "outlet_values")
    found = {}
    for (name, _), [line] in read_outlet_values(source, vocabulary, notices).lines.items():
        if line.fault:
            raise InputError(f"{line.where}: {line.fault}.")
        found[name] = dict(line.values)
    return found


def _as_typed(value: Any) -> str | bool:
    if isinstance(value, list):
        return ",".join(str(_as_typed(item)) for item in value)
    if isinstance(value, Path):
        return str(value.resolve())
    return value if isinstance(value, bool) else str(value)


def _outlets(study: Study, notices: list[Message]) -> OutletRows:
    from peakshed.fetch.seeds import DEGREES
    from peakshed.readers.layers.outlets import read_outlets
    from peakshed.readers.layers.points import with_points_as_outlets
    from peakshed.readers.map_inputs import dem_bounds, open_dem, refusing_bad_maps

    with refusing_bad_maps():
        dem = open_dem(study, Cache()) if study.dem else None
        crs, bounds = (dem.grid.crs, dem_bounds(dem)) if dem else (DEGREES, (-180, -90, 180, 90))
        vocabulary = Vocabulary(read_profile(study.profile))
        outlets = read_outlets(with_points_as_outlets(study), crs, vocabulary, {}, notices, bounds)
    for outlet in outlets:
        if outlet.failed:
            raise InputError(Message("sentences", sentences=tuple(outlet.basin.warnings)))
        if outlet.line is not None:
            raise InputError(
                f"The outlet {outlet.id} is a line, and the panel holds only points. Run these "
                "outlets from the Processing Toolbox."
            )
        outlet.basin.values.pop("area_mi2", None)
    return [{"id": o.id, "x": o.point.x, "y": o.point.y, "values": o.basin.values} for o in outlets]


def export_study(
    file: str,
    settings: Settings,
    outlets: OutletRows,
    copies: list[str],
    may_replace: bool,
    progress: Progress,
) -> Reply:
    """Write a study file, and beside it the outlets and QGIS's `copies` of layers with no file."""
    path = Path(file)
    study = build_study(None, settings)
    beside = {key: path.with_name(f"{path.stem}_{Path(settings[key]).name}") for key in copies}
    if outlets:
        beside["outlets"] = path.with_name(f"{path.stem}_outlets.csv")
    given = _with_paths(settings, study) | beside
    lines = [_MARK, "format_version = 1"]
    lines += [f"{key} = {toml_value(value, path.parent)}" for key, value in given.items()]
    if study.set:
        lines += [
            "",
            "[set]",
            *(f"{toml_value(k)} = {toml_value(v)}" for k, v in study.set.items()),
        ]
    try:
        _check_free(path, [*beside.values(), origin_file(path), *([] if may_replace else [path])])
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text("\n".join(lines) + "\n", encoding="utf-8")
        origin_file(path).write_text(f"{_ORIGIN}\n{path.parent.resolve()}\n", encoding="utf-8")
        for key in copies:
            shutil.copyfile(settings[key], beside[key])
        if outlets:
            # As text, since the usual seven figures would move an outlet.
            rows = [{name: str(value) for name, value in row.items()} for row in outlets]
            kinds = {name: "text" for row in rows for name in row}
            write_table(ResultTable(kinds, rows), beside["outlets"])
    except OSError as error:
        raise OutputError(f"{path}: cannot be written ({error.strerror}).") from None
    return {}


def _check_free(path: Path, files: list[Path]) -> None:
    is_ours = path.is_file() and path.read_bytes().startswith(_MARK.encode())
    for file in files:
        if file.exists() and not is_ours:
            raise OutputError(
                f"{file}: is not from an earlier export of this study, and would be replaced. "
                "Move it, or choose another place."
            )


def _with_paths(settings: Settings, study: Study) -> Settings:
    """The settings as they were written, but with each file's whole path."""
    return {
        name: path.absolute() if isinstance(path := getattr(study, name), Path) else value
        for name, value in settings.items()
        if name not in ("format_version", "set")
    }
