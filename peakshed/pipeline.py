"""The one function behind the API, the CLI and QGIS, so that they cannot disagree."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

from peakshed.errors import InputError
from peakshed.flows.stage import add_flows
from peakshed.model.run import Command, Run
from peakshed.model.settings.catalogue import catalogue, settings_of
from peakshed.model.settings.kinds import as_source
from peakshed.model.study import SOURCES, Study
from peakshed.progress import Progress, silent, stage
from peakshed.readers.basins import read_basins
from peakshed.readers.files import existing
from peakshed.readers.profiles import read_profile
from peakshed.readers.rainfall.rainfall import rainfall_files, read_rainfall
from peakshed.readers.size_limits import require_room_for_outlets
from peakshed.readers.study import build_study
from peakshed.readers.values import Vocabulary
from peakshed.report.files import needed_of, report_files, write_report_files
from peakshed.writers.export import exportable
from peakshed.writers.folder import Stamp, check_folder, results_folder, write_results
from peakshed.writers.swmm import stand_in_notices


def execute(
    command: Command,
    settings: Mapping[str, Any],
    progress: Progress | None = None,
    resident: bool = False,
) -> Run:
    """Run a command. `settings` holds the fields of `Study`, and `study`, `basins` and `out`.

    A `resident` process keeps the terrain in memory for its next request.
    """
    progress = progress or silent
    settings = {key: value for key, value in settings.items() if value is not None}
    file, out = (Path(settings.pop(key)) if key in settings else None for key in ("study", "out"))
    basins = _basins(settings) if command == "peaks" else None
    study = build_study(file, settings)
    if command == "delineate" and "report" not in study.model_fields_set:
        study = study.model_copy(update={"report": False})
    _check_sources(command, study)
    profile = read_profile(study.profile)
    if lacking := [name for name in study.methods or [] if name not in profile.method_names]:
        raise InputError(
            f"methods: the {profile.name} profile has no {lacking[0]} method. Use another "
            f"profile, or choose from {', '.join(profile.method_names)}."
        )
    record = Run(command, study, profile)
    for role, source in (
        ("study", file),
        ("profile", study.profile),
        ("basins", basins),
        ("storm", study.storm),
    ):
        record.add_input(role, source)
    vocabulary = Vocabulary(profile)
    for_all = vocabulary.settings(study.set)
    rainfall = None
    if record.has_flows and study.rainfall is not None:
        rainfall = read_rainfall(study.rainfall, record.notices)
    for ask in settings_of(command):
        if ask.kind == "file" or (command == "peaks" and ask.name in SOURCES):
            files = rainfall_files if ask.name == "rainfall" else None
            record.add_input(ask.name, getattr(study, ask.name), files)
    seen = check_folder(record, out, report_files(record)) if out else None

    share = {"peaks": 0.0, "run": 0.8}.get(command, 0.9)
    if command == "peaks":
        record.outlets = read_basins(basins, vocabulary, for_all, record.notices)
        require_room_for_outlets(record)
    else:
        from peakshed.delineation.stage import (
            map_basins,  # slow to import, and `peaks` needs none of it
        )

        map_basins(record, vocabulary, for_all, stage(progress, 0.0, share), resident)
    if record.has_flows:
        add_flows(record, rainfall, stage(progress, share, 0.9))
    if record.networks:
        record.networks = exportable(record.networks, record.notices)
        if "swmm" in (study.export or ()):
            record.notices += stand_in_notices(record.networks)
    if out:
        progress(0.9, "Writing the results")
        record.files = write_folder(record, out, seen, stage(progress, 0.9, 1.0))
    for tidy in record.on_success:
        tidy()
    progress(1.0, "Done")
    return record


def write_folder(
    record: Run, out: Path, seen: Stamp | None = None, progress: Progress = silent
) -> list[str]:
    """Write the results and their report, all or none. Gives the files' names."""
    with results_folder(record, out, seen) as (draft, names):
        document = write_results(record, draft, partial(needed_of, record))
        write_report_files(record, document, draft, progress)
    return names


def _basins(settings: dict[str, Any]) -> Any:
    try:
        source = as_source(settings.pop("basins", None))
    except ValueError as error:
        raise InputError(f"basins: {error}.") from None
    if source is None:
        raise InputError("basins is not given. Give a table with a row for each basin.")
    taken = {ask.name for ask in settings_of("peaks")}
    if unused := sorted((settings.keys() & catalogue().keys()) - taken):
        raise InputError(f"peaks reads no maps, so it takes no {unused[0]}. Use run for that.")
    return existing(source, "basins") if isinstance(source, Path) else source


def _check_sources(command: Command, study: Study) -> None:
    for role in (ask.name for ask in settings_of(command) if ask.name in SOURCES):
        source = getattr(study, role)
        if isinstance(source, Path):
            existing(source, role)
        elif source is None and _is_required(role, study):
            raise InputError(f"{role} is not given. Give it (--{role}), or a study file that does.")
        explained = role.removesuffix("_table")
        if source is not None and explained in SOURCES and getattr(study, explained) is None:
            raise InputError(f"{role} is given without {explained}. Give the map that it explains.")


def _is_required(role: str, study: Study) -> bool:
    if role == "outlets":
        return all(getattr(study, other, None) is None for other in ("basin_polygons", "road"))
    return role in ("dem", "starts")
