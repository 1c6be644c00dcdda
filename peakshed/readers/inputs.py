"""Reading and checking all that a command is given, before any long work."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from hydrology_core.profiles.profile import Profile
from hydrology_core.rainfall.storms import Storm, design_storm
from peakshed.errors import InputError
from peakshed.model.cache import Cache
from peakshed.model.codec import Encoded
from peakshed.model.messages import Message, Wording
from peakshed.model.outlet import Outlet
from peakshed.model.run import Command, Run
from peakshed.model.settings.catalogue import catalogue, settings_of
from peakshed.model.settings.kinds import as_source
from peakshed.model.study import SOURCES, Study
from peakshed.readers.basins import read_basins
from peakshed.readers.files import existing, files_in, input_files
from peakshed.readers.profiles import read_profile
from peakshed.readers.streamstats import apply_downloads
from peakshed.readers.study import build_study
from peakshed.readers.values import Vocabulary
from peakshed.readers.worksheets.scenarios import Plans, read_plans
from peakshed.readers.worksheets.worksheet import Worksheet

if TYPE_CHECKING:  # slow to import, and `peaks` needs no layers, nor `delineate` any flows
    from peakshed.readers.layers.regions import Regions
    from peakshed.readers.map_inputs import MapInputs
    from peakshed.readers.rainfall.rainfall import Rainfall
    from peakshed.readers.worksheets.gages import Gages
    from peakshed.readers.worksheets.subareas import Subareas

_OVERLAID = ("land_cover", "land_cover_table", "soils", "soils_table", "impervious")


@dataclass(frozen=True)
class FlowInputs:
    """What the peak flows are computed from, beside each basin's own values."""

    study: Study
    profile: Profile
    rainfall: "Rainfall | None"
    storm: Storm
    plans: Plans
    subareas: "Subareas"
    segments: Worksheet
    development: Worksheet
    gages: "Gages"
    regions: "Regions | None"

    @property
    def sheets(self) -> tuple[Worksheet, ...]:
        return self.subareas.sheet, self.segments, self.development, self.gages.sheet


class Inputs(NamedTuple):
    """The run as it was read, and the inputs of each stage that the command has."""

    run: Run
    maps: "MapInputs | None"
    flows: FlowInputs | None


class Request(NamedTuple):
    """A command's settings, with the study file and the table of basins that came with them."""

    study: Study
    file: Path | None
    basins: Any


def read_request(command: Command, given: Mapping[str, Any]) -> Request:
    """Check the settings. `given` holds the fields of `Study`, and `study` and `basins`."""
    settings = {key: value for key, value in given.items() if value is not None}
    file = Path(settings.pop("study")) if "study" in settings else None
    basins = _basins(settings) if command == "peaks" else None
    study = build_study(file, settings)
    if command == "delineate" and "report" not in study.model_fields_set:
        study = study.model_copy(update={"report": False})
    if placed := study.model_dump(include={"state", "usgs_region"}, exclude_none=True):
        study = study.model_copy(update={"set": study.set | placed})
    if study.at is not None and study.outlets is not None:
        if ("at" in settings) == ("outlets" in settings):
            raise InputError(Message("at_and_outlets"))
        study = study.model_copy(update={"outlets" if "at" in settings else "at": None})
    _check_sources(command, study, study.fetch and command in catalogue()["fetch"].commands)
    return Request(study, file, basins)


def read_inputs(command: Command, request: Request, cache: Cache, may_pack: bool = False) -> Inputs:
    """Read all that a command's settings name. If it `may_pack`, the outlets may come `packed`."""
    study, file, basins = request
    _check_sources(command, study)
    profile = read_profile(study.profile)
    if lacking := [name for name in study.methods or [] if name not in profile.method_names]:
        raise InputError(
            Message(
                "method_not_in_profile",
                profile=profile.name,
                method=lacking[0],
                known=tuple(profile.method_names),
            )
        )
    vocabulary, notices, maps = Vocabulary(profile), list[Message](), None
    files = _table_files(command, study, file, basins)
    run = Run(command, study, profile, [], notices, files, Wording(study.units))
    if basins is not None:
        outlets = read_basins(basins, vocabulary, vocabulary.settings(study.set), notices)
        run = replace(run, outlets=outlets)
    else:
        from peakshed.readers.map_inputs import layer_files, variable_files

        packed = Encoded[Outlet]() if may_pack else None
        maps, outlets = _read_maps(run, vocabulary, cache, packed)
        layers = layer_files(command, study) + variable_files(maps)
        run = replace(run, outlets=outlets, packed=packed or {}, inputs=run.inputs + layers)
        run = replace(run, crs=maps.dem.grid.crs, culverts=maps.edits.culverts, roads=maps.roads)
    if study.streamstats is not None and command in catalogue()["streamstats"].commands:
        apply_downloads(study.streamstats, outlets, vocabulary, notices)
    if not run.has_flows:
        return Inputs(run, maps, None)
    flows = _read_flow_inputs(study, profile, vocabulary, run.crs, notices)
    return Inputs(run, maps and replace(maps, plans=flows.plans), flows)


def read_basin_inputs(study: Study, profile: Profile, cache: Cache) -> tuple[Run, "MapInputs"]:
    """Read only what it takes to find the basins."""
    study = study.model_copy(update={**dict.fromkeys(_OVERLAID), "report": False})
    run = Run("delineate", study, profile, [], [], [], Wording(study.units))
    maps, outlets = _read_maps(run, Vocabulary(profile), cache)
    return replace(run, outlets=outlets, crs=maps.dem.grid.crs, roads=maps.roads), maps


def _read_maps(
    run: Run, vocabulary: Vocabulary, cache: Cache, packed: Encoded[Outlet] | None = None
) -> tuple["MapInputs", list[Outlet]]:
    from peakshed.readers.layers.points import require_point_on_dem, with_points_as_outlets
    from peakshed.readers.map_inputs import dem_bounds, read_map_inputs

    study = with_points_as_outlets(run.study)
    maps, outlets = read_map_inputs(
        run.command, study, vocabulary, run.profile, cache, run.notices, packed
    )
    if study.at and run.command in catalogue()["at"].commands:
        require_point_on_dem(study, outlets, dem_bounds(maps.dem))
    return maps, outlets


def _read_flow_inputs(
    study: Study, profile: Profile, vocabulary: Vocabulary, crs: Any, notices: list[Message]
) -> FlowInputs:
    from peakshed.readers.rainfall.rainfall import read_rainfall
    from peakshed.readers.rainfall.storms import read_storm
    from peakshed.readers.worksheets.development import read_development
    from peakshed.readers.worksheets.gages import Gages
    from peakshed.readers.worksheets.segments import read_segments
    from peakshed.readers.worksheets.subareas import Subareas

    rainfall = None if study.rainfall is None else read_rainfall(study.rainfall, notices)
    if isinstance(study.storm, Path):
        storm = read_storm(study.storm, notices)
    else:
        storm = design_storm(study.storm or profile.storm)
    covers, regions = {}, None
    if crs and study.proposed_cover is not None:
        from peakshed.readers.layers.proposed import read_proposed_cover

        covers = read_proposed_cover(study, crs)
    if crs and study.regions is not None:
        from peakshed.readers.layers.regions import Regions

        regions = Regions(study, profile, crs)
    subareas, gages = Subareas(study, profile, notices), Gages(study, profile, notices)
    sheets = read_segments(study, notices), read_development(study, notices)
    plans = read_plans(study, vocabulary, covers, (subareas.sheet, *sheets), notices)
    return FlowInputs(study, profile, rainfall, storm, plans, subareas, *sheets, gages, regions)


def _table_files(
    command: Command, study: Study, file: Path | None, basins: Any
) -> list[dict[str, Any]]:
    """Describe the inputs that are not map layers."""
    storm = existing(study.storm, "storm") if isinstance(study.storm, Path) else None
    sources = {"study": file, "profile": study.profile, "basins": basins, "storm": storm}
    for setting in settings_of(command):
        if setting.kind == "file" or (basins is not None and setting.name in SOURCES):
            sources[setting.name] = getattr(study, setting.name)
    return [
        entry
        for role, source in sources.items()
        for entry in input_files(role, source, _rainfall_files if role == "rainfall" else files_in)
    ]


def _rainfall_files(path: Path) -> list[Path]:
    from peakshed.readers.rainfall.rainfall import rainfall_files

    return rainfall_files(path)


def _basins(settings: dict[str, Any]) -> Any:
    try:
        source = as_source(settings.pop("basins", None))
    except ValueError as error:
        raise InputError(f"basins: {error}.") from None
    if source is None:
        raise InputError("basins is not given. Give a table with a row for each basin.")
    taken = {setting.name for setting in settings_of("peaks")}
    if unused := sorted((settings.keys() & catalogue().keys()) - taken):
        raise InputError(f"peaks reads no maps, so it takes no {unused[0]}. Use run for that.")
    return existing(source, "basins") if isinstance(source, Path) else source


def _check_sources(command: Command, study: Study, will_fetch: bool = False) -> None:
    for role in (setting.name for setting in settings_of(command) if setting.name in SOURCES):
        source = getattr(study, role)
        if isinstance(source, Path):
            existing(source, role)
        elif source is None and _is_required(role, study) and not (will_fetch and role == "dem"):
            if role == "dem" and command in ("run", "delineate"):
                raise InputError(Message("dem_or_fetch"))
            raise InputError(Message("not_given", name=role))
        explained = "" if will_fetch else role.removesuffix("_table")
        if source is not None and explained in SOURCES and getattr(study, explained) is None:
            raise InputError(Message("table_without_map", table=role, layer=explained))


def _is_required(role: str, study: Study) -> bool:
    if role == "outlets":
        return all(
            getattr(study, other, None) is None for other in ("at", "basin_polygons", "road")
        )
    return role in ("dem", "starts")
