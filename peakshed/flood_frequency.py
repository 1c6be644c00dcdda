"""Flood frequency at a gage, as tables and files, for the API, the CLI and QGIS alike."""

import os
from datetime import UTC, datetime
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import AfterValidator, Field

from peakshed.model.columns import Units, in_units
from peakshed.model.messages import Message, Wording
from peakshed.model.settings.flows import ReturnPeriods
from peakshed.model.settings.gages import GageSettings
from peakshed.model.settings.kinds import Source
from peakshed.readers.files import existing, input_files
from peakshed.readers.gage_fit import GageFit, fit_gage
from peakshed.readers.study import validated
from peakshed.version import __version__
from peakshed.writers.atomic import drafting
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
    peaks: Source
    units: Units = "us"
    return_periods: Annotated[ReturnPeriods, AfterValidator(_over_one_year)] = Field(
        default=[2.0, 5.0, 10.0, 25.0, 50.0, 100.0, 200.0, 500.0]
    )


class Frequency:
    """What `frequency` returns. docs/formats/gages.md lists the columns and the statistics."""

    def __init__(self, fit: GageFit, request: _Request) -> None:
        self.fit, self.units, self._request = fit, request.units, request
        self._tables = {
            "frequency": _flows_table(fit, request.return_periods),
            "annual_peaks": _peaks_table(fit),
        }
        self.tables = {name: table.in_units(self.units) for name, table in self._tables.items()}
        self.files = [*(f"{name}.csv" for name in self.tables), _INDEX]
        self._inputs = input_files("peaks", request.peaks)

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
        named = ((*in_units(name, self.units), value) for name, value in self._statistics().items())
        return {name: value if factor == 1 else value * factor for name, factor, value in named}

    @property
    def warnings(self) -> list[str]:
        said, share = list(self.fit.warnings), self.fit.curve.share_above_base
        if self._request.return_periods[0] * share < 1:
            said.append(Message("floods_below_fit", period=1 / share))
        return list(map(Wording(self.units).text, said))

    def write(self, out: str | os.PathLike[str]) -> None:
        """Write the files that the CLI writes, all of them or none."""
        content = {
            "format": _FORMAT,
            "format_version": 1,
            "peakshed_version": __version__,
            "created": datetime.now(UTC).isoformat(timespec="seconds"),
            "files": self.files,
            "settings": self._request.model_dump(exclude={"peaks"}),
            "inputs": self._inputs,
            "warnings": self.warnings,
            "statistics": self._statistics(),
            **{name: table.rows for name, table in self._tables.items()},
        }
        with drafting(Path(out)) as draft:
            for name, table in self.tables.items():
                write_table(table, draft.folder / f"{name}.csv")
            write_json(content | {"file_sha256": checksums(draft.folder)}, draft.folder / _INDEX)
            refuse_edited(draft.out / _INDEX, _FORMAT)
            earlier = listed_files(draft.out / _INDEX, _FORMAT)
            draft.publish(_INDEX, earlier, [Path(i["path"]) for i in self._inputs if i["path"]])

    def _statistics(self) -> dict[str, Any]:
        fit, curve = self.fit, self.fit.curve
        return {
            "site": fit.site,
            "title": fit.title,
            "record_years": curve.record_years,
            "systematic_mean_log": curve.systematic.mean,
            "systematic_std_log": curve.systematic.std,
            "systematic_skew": curve.systematic.skew,
            "low_threshold_cfs": curve.low_threshold_cfs,
            "high_threshold_cfs": curve.high_threshold_cfs,
            "historic_start": fit.historic_start,
            "historic_weight": curve.historic_weight,
            "share_above_base": curve.share_above_base,
            "mean_log": curve.mean_log,
            "std_log": curve.std_log,
            "station_skew": curve.station_skew,
            "station_skew_mse": curve.station_skew_mse,
            "regional_skew": self._request.regional_skew,
            "skew": curve.skew,
        }


def frequency(
    peaks: Any, *, out: str | os.PathLike[str] | None = None, **settings: Any
) -> Frequency:
    """Fit log-Pearson type III to a gage's annual peaks, by Bulletin 17B.

    Args:
        peaks: A USGS RDB or WATSTORE file, or a table or DataFrame of `water_year` and `peak_cfs`.
        out: A folder to write the results to. Without it, none are written.
        **settings: `regional_skew`, `regional_skew_mse`, `historic_start`,
            `low_outlier_threshold`, `gage_years`, `return_periods` and `units`.

    Raises:
        InputError: The record cannot be read or fitted.
        OutputError: `out` cannot be written.
    """
    given = {**settings, "peaks": peaks}
    request = validated(_Request, {key: value for key, value in given.items() if value is not None})
    if isinstance(request.peaks, Path):
        existing(request.peaks, "peaks")
    results = Frequency(fit_gage(request.peaks, request), request)
    if out is not None:
        results.write(out)
    return results


def _flows_table(fit: GageFit, periods: list[float]) -> ResultTable:
    curve = fit.curve
    rows = [
        (t, curve.peak_cfs(t), *curve.limits_cfs(t), curve.frequency_factor(t)) for t in periods
    ]
    return _table(
        rows, "return_period_yr", "peak_cfs", "lower_cfs", "upper_cfs", "frequency_factor"
    )


def _peaks_table(fit: GageFit) -> ResultTable:
    rows = []
    for peak in fit.peaks:
        fitted = fit.curve.peaks.get(peak.water_year)
        use = str(fitted.use) if fitted else f"left out: {fit.left_out[peak.water_year]}"
        period = 1 / fitted.exceedance if fitted else None
        rows.append((peak.water_year, peak.peak_cfs, " ".join(peak.codes), use, period))
    return _table(rows, "water_year", "peak_cfs", "codes", "use", "return_period_yr")


def _table(rows: list[Any], *names: str) -> ResultTable:
    kinds = {name: "text" if name in ("codes", "use") else "number" for name in names}
    return ResultTable(kinds, [dict(zip(names, row, strict=True)) for row in rows])
