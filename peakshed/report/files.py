"""The report of a run, written into its results folder."""

from operator import itemgetter
from pathlib import Path
from typing import Any

import numpy as np

from peakshed.model.extents import RUN_MOST
from peakshed.model.run import Run
from peakshed.progress import Progress, silent
from peakshed.report.names import HTML, MAP_CLIPS, PDF, WORKBOOK

COMMANDS = ("run", "delineate", "peaks")


def report_files(run: Run) -> list[str]:
    """The files that are known before the outlets are."""
    return [HTML, PDF, WORKBOOK] if run.study.report and run.command in COMMANDS else []


def needed_of(run: Run, outlet: dict[str, Any]) -> dict[str, Any]:
    """What the run's report reads of an outlet's entry. A large study's is only an index."""
    if not report_files(run):
        return {}
    if len(run.outlets) <= RUN_MOST or "scenarios" in outlet:
        return outlet
    named = itemgetter("method", "equation")
    chosen = {named(peak) for peak in outlet["peaks"] if peak["recommended"]}
    return outlet | {"peaks": [peak for peak in outlet["peaks"] if named(peak) in chosen]}


def write_report_files(
    run: Run, document: dict[str, Any], draft: Path, progress: Progress = silent
) -> None:
    """`draft` already holds the other results, and `document` what is needed of results.json."""
    if not report_files(run):
        return
    from peakshed.report.package import write_package
    from peakshed.report.results import Stored

    map_clips = {
        f"{index}_{name}": plate
        for index, outlet in enumerate(run.outlets)
        for name, plate in outlet.map_clips.items()
    }
    if map_clips:
        np.savez_compressed(draft / MAP_CLIPS, **map_clips)
    study = Stored(draft, document, {})
    write_package(study, study.places, draft, progress, index_only=len(study.places) > RUN_MOST)
