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


class _Table(cached_property["DataFrame"]):
    """The result table of the attribute's own name, which is made when it is first read."""

    def __init__(self, doc: str) -> None:
        super().__init__(self._frame)
        self.__doc__ = doc

    def _frame(self, results: "Results") -> "DataFrame":
        return result_table(results._run, str(self.attrname)).frame(results._run.crs)


class Results:
    """What `run`, `delineate` and `peaks` return. The manual's reference lists the columns.

    A table that the command did not make is empty. Tables with geometry are GeoDataFrames in the
    DEM's CRS; after `peaks`, which reads no DEM, they are plain DataFrames.
    """

    basins = _Table("A row for each outlet, failed ones included, with its basin's polygon.")
    peaks = _Table("A row for each estimate.")
    outlets = _Table("The outlets where they were snapped to, or as given if they failed.")
    flow_paths = _Table("Each basin's longest flow path, drawn from the divide down.")
    streams = _Table("A line for each stream link in the basins, or after `streams`, in the DEM.")
    overlay = _Table("The table of cover × soil × area behind each basin's composite values.")
    hydrographs = _Table("The flow at each time, for each estimate that has a hydrograph.")
    changes = _Table("Each scenario against existing conditions, by outlet and return period.")
    routing = _Table("The flows into and out of each pond, diversion and reach.")
    calibration = _Table("The adjustment and the misfit at each outlet that is calibrated at.")
    stage_storage = _Table("Each pond's storage and outflow by stage.")
    alternatives = _Table("The other basins that each outlet may mean, with their place and area.")
    missing_culverts = _Table("Lines across embankments that pond deep water, for `culverts`.")
    noncontributing = _Table("The ground within each basin that drains to kept sinks.")
    messages = _Table("Every error, warning and note on the study and its outlets, with its code.")

    def __init__(self, run: Run) -> None:
        self._done = run

    @cached_property
    def _run(self) -> Run:
        """The run with all its outlets. One that workers wrote is computed again to have them."""
        return self._done.excerpt.whole() if self._done.excerpt else self._done

    @property
    def notices(self) -> list[str]:
        """What was assumed about the inputs as a whole, such as the DEM's elevation unit."""
        return self._done.wording.texts(self._done.notices)

    @property
    def failed(self) -> list[str]:
        """The ids of the outlets that failed. Their `warnings` say why."""
        return [outlet.outlet_id for outlet in self._done.standings() if outlet.failed]

    def write(self, out: str | os.PathLike[str]) -> None:
        """Write the files that the CLI writes. Changes made to the DataFrames are not in them."""
        write_folder(self._run, Path(out))

    def __repr__(self) -> str:
        return f"<Results of {self._done.outlet_count} outlets, {len(self.failed)} failed>"
