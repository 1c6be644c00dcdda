"""The requests of the Processing algorithms. Their layers go back in a GeoPackage."""

from pathlib import Path

from hydrology_core.model.calculation import every_method
from hydrology_core.place.counties import counties_of
from hydrology_core.rainfall.storms import storm_titles
from hydrology_core.regression.states import postal_code, state_names, states_with_sets
from peakshed.model.cache import Cache
from peakshed.model.messages import Wording
from peakshed.model.run import Command
from peakshed.pipeline import execute
from peakshed.progress import Progress
from peakshed.readers.profile_inputs import profile_inputs
from peakshed.readers.profiles import read_profile
from peakshed.readers.study import build_study
from peakshed.worker.details import Reply, Settings
from peakshed.writers.formats import write_layer
from peakshed.writers.tables import result_table

CACHE = Cache(resident=True)


def run_command(
    command: Command, settings: Settings, layers: list[str], geopackage: str, progress: Progress
) -> Reply:
    if not settings.get("out"):
        settings = settings | {"report": False}
    run = execute(command, settings, progress, CACHE)
    for name in layers:
        write_layer(result_table(run, name), run.crs, Path(geopackage), name)
    texts = Wording(run.study.units, in_form=True).texts
    outlets = [
        {"outlet_id": outlet.id, "failed": outlet.failed, "warnings": texts(outlet.basin.warnings)}
        for outlet in run.outlets
    ]
    doubts, notes = map(texts, run.notices_by_severity())
    return {"notices": notes, "warnings": doubts, "outlets": outlets}


def frequency(settings: Settings, layers: list[str], geopackage: str, progress: Progress) -> Reply:
    from peakshed.flood_frequency import frequency as fit
    from peakshed.report.gage_files import HTML

    progress(0.1, "Fitting the annual peaks")
    # The probability plot is wanted even where no folder is.
    out = Path(settings.pop("out", None) or Path(geopackage).parent / "frequency")
    found = fit(out=out, **settings)
    for name in layers:
        write_layer(found.tables[name], None, Path(geopackage), name)
    statistics = [
        f"{name}: {value:.6g}" if isinstance(value, float) else f"{name}: {value}"
        for name, value in found.statistics.items()
        if value is not None
    ]
    texts = Wording(found.units, in_form=True).texts
    return {
        "notices": statistics + texts(found.fit.remarks),
        "warnings": texts(found.doubts),
        "report": str(out / HTML),
    }


def report(settings: Settings, progress: Progress) -> Reply:
    from peakshed.report.files import write_report

    results, ids = Path(settings.pop("results")), settings.pop("outlet_ids", "")
    outlets = [name.strip() for name in ids.split(";") if name.strip()] or None
    return {"report": str(write_report(results, outlets, progress=progress, **settings))}


def choices(file: str | None, settings: Settings, progress: Progress) -> Reply:
    """List what a dialog can offer under a manual and in a state, as titles by value.

    A title is empty where the value serves as one.
    """
    study = build_study(Path(file) if file else None, settings)
    profile, state = read_profile(study.profile), study.state or str(study.set.get("state", ""))
    inputs = profile_inputs(profile, state)
    found = {item["name"]: dict.fromkeys(item["choices"], "") for item in inputs}
    if not found.get("county") and (code := postal_code(state)) in states_with_sets():
        counties = sorted(counties_of(str(code)).values(), key=lambda county: county.name)
        found["county"] = {f"{county.name} {county.kind}".strip(): "" for county in counties}
    found["state"] = dict(sorted(state_names().items(), key=lambda state: state[1]))
    found["storm"] = storm_titles()
    found["methods"] = {name: every_method()[name].title for name in profile.method_names}
    return {"choices": found}
