"""A study's results, as (Geo)DataFrames."""

import os
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from peakshed.model.run import Run
from peakshed.pipeline import write_folder
from peakshed.writers.tables import result_table

if TYPE_CHECKING:
    from pandas import DataFrame


class Results:
    """What `run`, `delineate` and `peaks` return. docs/columns.md lists the columns.

    A table that the command did not make is empty. Tables with geometry are GeoDataFrames in the
    DEM's CRS; after `peaks`, which reads no DEM, they are plain DataFrames.
    """

    def __init__(self, run: Run) -> None:
        self._run = run

    @cached_property
    def basins(self) -> "DataFrame":
        """A row for each outlet, failed ones included, with its basin's polygon."""
        return self._frame("basins")

    @cached_property
    def peaks(self) -> "DataFrame":
        """A row for each estimate."""
        return self._frame("peaks")

    @cached_property
    def outlets(self) -> "DataFrame":
        """The outlets where they were snapped to, or where they were given if they failed."""
        return self._frame("outlets")

    @cached_property
    def flow_paths(self) -> "DataFrame":
        """Each basin's longest flow path, drawn from the divide down."""
        return self._frame("flow_paths")

    @cached_property
    def streams(self) -> "DataFrame":
        """A line for each link of the streams in the basins, or after `streams`, of all of them."""
        return self._frame("streams")

    @cached_property
    def overlay(self) -> "DataFrame":
        """The table of cover × soil × area behind each basin's composite values."""
        return self._frame("overlay")

    @cached_property
    def hydrographs(self) -> "DataFrame":
        """The flow at each time, for each estimate that has a hydrograph."""
        return self._frame("hydrographs")

    @cached_property
    def changes(self) -> "DataFrame":
        """Each scenario against existing conditions, by outlet and return period."""
        return self._frame("changes")

    @cached_property
    def routing(self) -> "DataFrame":
        """The flows into and out of each pond, diversion and reach."""
        return self._frame("routing")

    @cached_property
    def stage_storage(self) -> "DataFrame":
        """Each pond's storage and outflow by stage."""
        return self._frame("stage_storage")

    @cached_property
    def alternatives(self) -> "DataFrame":
        """The other basins that each outlet may mean: where to put it, and the area there."""
        return self._frame("alternatives")

    @cached_property
    def missing_culverts(self) -> "DataFrame":
        """Lines across banks that pond deep water. The layer can be given as `culverts`."""
        return self._frame("missing_culverts")

    @cached_property
    def noncontributing(self) -> "DataFrame":
        """The ground within each basin that drains to kept sinks."""
        return self._frame("noncontributing")

    @cached_property
    def messages(self) -> "DataFrame":
        """Every error, warning and note on the study and its outlets, each with its code."""
        return self._frame("messages")

    @property
    def notices(self) -> list[str]:
        """What was assumed about the inputs as a whole, such as the DEM's elevation unit."""
        return self._run.wording.texts(self._run.notices)

    @property
    def failed(self) -> list[str]:
        """The ids of the outlets that failed. Their `warnings` say why."""
        return [outlet.id for outlet in self._run.outlets if outlet.failed]

    def write(self, out: str | os.PathLike[str]) -> None:
        """Write the files that the CLI writes. Changes made to the DataFrames are not in them."""
        write_folder(self._run, Path(out))

    def __repr__(self) -> str:
        return f"<Results of {len(self._run.outlets)} outlets, {len(self.failed)} failed>"

    def _frame(self, name: str) -> "DataFrame":
        return result_table(self._run, name).frame(self._run.crs)
