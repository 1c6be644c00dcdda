"""The requests of the Processing algorithms. Their layers go back in a GeoPackage."""

from pathlib import Path

from peakshed.model.cache import Cache
from peakshed.model.messages import Wording
from peakshed.model.run import Command
from peakshed.pipeline import execute
from peakshed.progress import Progress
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
