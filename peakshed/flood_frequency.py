"""Flood frequency at a gage, as tables and files, for the API, the CLI and QGIS alike."""

import os
from collections.abc import Mapping, Sequence
from contextlib import closing
from datetime import UTC, datetime
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import AfterValidator, Field

from peakshed.errors import InputError
from peakshed.model.columns import Units, in_units
from peakshed.model.columns.tables import TABLES
from peakshed.model.messages import Message, Wording
from peakshed.model.settings.flows import ReturnPeriods
from peakshed.model.settings.gages import GageSettings
from peakshed.model.settings.kinds import Source, name_or_path
from peakshed.readers.citations import read_citation
from peakshed.readers.files import existing, input_files
from peakshed.readers.gages.entry import gage_entry
from peakshed.readers.gages.fit import GageFit, fit_gage, usual_bulletin
from peakshed.readers.gages.records import usgs_number
from peakshed.readers.profiles import read_profile
from peakshed.readers.study import validated
from peakshed.report import gage_files
from peakshed.version import __version__
from peakshed.writers.atomic import drafting, refuse_open, require_writable
from peakshed.writers.folder import checksums, listed_files, refuse_edited
from peakshed.writers.formats import write_json, write_table
from peakshed.writers.table import ResultTable

if TYPE_CHECKING:
    from pandas import DataFrame

_INDEX, _FORMAT = "frequency.json", "peakshed-frequency"


def _over_one_year(periods: list[float]) -> list[float]:
    if periods[0] <= 1:
        raise ValueError("annual peaks give floods only for return periods over 1 year")
    return periods


class _Request(GageSettings):
    peaks: Source = None
    fetch: bool = False
    data_folder: Path | None = None
    addresses: Path | None = None
    profile: Annotated[str | Path, name_or_path()] | None = None
    units: Units = "us"
    return_periods: Annotated[ReturnPeriods, AfterValidator(_over_one_year)] = Field(
        default=[2.0, 5.0, 10.0, 25.0, 50.0, 100.0, 200.0, 500.0]
    )


class Frequency:
    """What `frequency` returns. docs/formats/gages.md lists the columns and the statistics."""

    def __init__(self, fit: GageFit, request: _Request) -> None:
        self.fit, self.units, self._request = fit, request.units, request
        self._entry = entry = gage_entry(fit, request.return_periods)
        self._tables = {
            "frequency": _table("frequency", entry["frequency"]),
            "annual_peaks": _table("annual_peaks", entry["annual_peaks"]),
        }
        self.tables = {name: table.in_units(self.units) for name, table in self._tables.items()}
        self.files = [*(f"{name}.csv" for name in self.tables), *gage_files.FILES, _INDEX]
        self._inputs = [item for pair in fit.sources.items() for item in input_files(*pair)]

    @cached_property
    def frequency(self) -> "DataFrame":
        """A row for each return period, with the 90 % confidence limits."""
        return self.tables["frequency"].frame(None)

    @cached_property
    def annual_peaks(self) -> "DataFrame":
        """A row for each year, with how it was used and its plotting position."""
        return self.tables["annual_peaks"].frame(None)

    @property
    def statistics(self) -> dict[str, Any]:
        """The steps of the fit. Logarithms are of cfs, whatever the units."""
        found = self._entry["statistics"].items()
        named = ((*in_units(name, self.units), value) for name, value in found)
        return {name: v * factor if isinstance(v, float) else v for name, factor, v in named}

    @property
    def warnings(self) -> list[str]:
        """What is doubtful in the record or the fit."""
        return list(map(Wording(self.units).text, self.doubts))

    @property
    def doubts(self) -> list[Message]:
        """The warnings, before they are put into words."""
        said, share = list(self.fit.warnings), self.fit.curve.share_above_base
        if self._request.return_periods[0] * share < 1:
            said.append(Message("floods_below_fit", period=1 / share))
        return said

    @property
    def notes(self) -> list[str]:
        """What else is worth knowing of the fit."""
        peaks = self.fit.sources["peaks"]
        cited = read_citation(peaks.parent) if isinstance(peaks, Path) else None
        of_download = cited.messages() if cited and peaks.name in cited.files else []
        return Wording(self.units).texts([*of_download, *self.fit.remarks])

    def write(self, out: str | os.PathLike[str]) -> None:
        """Write the files that the CLI writes, all of them or none."""
        content = {
            "format": _FORMAT,
            "format_version": 1,
            "peakshed_version": __version__,
            "created": datetime.now(UTC).isoformat(timespec="seconds"),
            "files": self.files,
            "settings": self._request.model_dump(mode="json", exclude={"peaks", "thresholds"}),
            "inputs": self._inputs,
            "warnings": self.warnings,
            "notes": self.notes,
            **self._entry,
        }
        with drafting(Path(out)) as draft:
            for name, table in self.tables.items():
                write_table(table, draft.folder / f"{name}.csv")
            gage_files.write_gage_report(
                self._entry, self.units, self.warnings, self.notes, draft.folder
            )
            write_json(content | {"file_sha256": checksums(draft.folder)}, draft.folder / _INDEX)
            refuse_edited(draft.out / _INDEX, _FORMAT)
            earlier = listed_files(draft.out / _INDEX, _FORMAT)
            draft.publish(_INDEX, earlier, [Path(i["path"]) for i in self._inputs if i["path"]])


def frequency(
    peaks: Any = None, *, out: str | os.PathLike[str] | None = None, **settings: Any
) -> Frequency:
    """Fit log-Pearson type III to a gage's annual peaks, by Bulletin 17B or 17C.

    Args:
        peaks: A USGS file (Water Data, RDB or WATSTORE), PeakFQ's .psf file, or a table or
            DataFrame of `water_year` and `peak_cfs`. With `fetch`, it may be a USGS gage's number.
        out: A folder to write the results to. Without it, none are written.
        **settings: `bulletin`, `profile`, `thresholds`, `regional_skew`, `regional_skew_mse`,
            `regional_skew_from`, `gage_location`, `gage_id`, `historic_start`,
            `low_outlier_threshold`, `gage_years`, `return_periods`, `units`, `fetch`,
            `data_folder` and `addresses`.

    Raises:
        InputError: The record cannot be downloaded, read or fitted.
        OutputError: `out` cannot be written.
    """
    given = {**settings, "peaks": str(peaks) if isinstance(peaks, int) else peaks}
    request = validated(_Request, {key: value for key, value in given.items() if value is not None})
    if out is not None:
        _check_folder(Path(out))
    if number := _number_to_fetch(request):
        profile = request.profile or "usgs"
        request = request.model_copy(
            update={"peaks": _download(number, request), "profile": profile}
        )
    if isinstance(request.peaks, Path):
        existing(request.peaks, "peaks")
    usual = usual_bulletin(read_profile(request.profile)) if request.profile else "17b"
    results = Frequency(fit_gage(request.peaks, request, usual), request)
    if out is not None:
        results.write(out)
    return results


def _check_folder(out: Path) -> None:
    require_writable(out)
    refuse_open(out, listed_files(out / _INDEX, _FORMAT))


def _number_to_fetch(request: _Request) -> str | None:
    """Give the gage's number, where that is all that is given."""
    peaks, number = request.peaks, None
    if peaks is None:
        if not (request.fetch and request.gage_id):
            raise InputError(Message("no_peaks_given"))
        if not (number := usgs_number(request.gage_id)):
            raise InputError(Message("not_a_gage_number", given=request.gage_id))
    elif isinstance(peaks, Path) and not peaks.is_file():
        number = usgs_number(str(peaks))
        if number and not request.fetch:
            raise InputError(Message("gage_number_needs_fetch", number=str(peaks)))
        if not number and request.fetch and str(peaks).isalnum():
            raise InputError(Message("not_a_gage_number", given=str(peaks)))
    return number


def _download(number: str, request: _Request) -> Path:
    from peakshed.fetch.client import ServiceError
    from peakshed.fetch.downloads import Downloads
    from peakshed.fetch.sources import gages
    from peakshed.model.study import Study

    own = request.model_dump(include={"data_folder", "addresses"}, exclude_none=True)
    downloads = Downloads(validated(Study, own))
    with closing(downloads.client):
        try:
            return gages.annual_peaks([number], downloads)
        except ServiceError as error:
            raise gages.failure(error, downloads) from None


def _table(name: str, rows: Sequence[Mapping[str, object]]) -> ResultTable:
    return ResultTable(
        {key: item.kind for key, item in TABLES[name].items()}, list(map(dict, rows))
    )
