"""Putting the frequency curve of its gage on each outlet that has one."""

from collections.abc import Collection
from pathlib import Path

from hydrology_core.model.basin import Origin
from peakshed.errors import InputError
from peakshed.model.columns import Column, column
from peakshed.model.messages import Message
from peakshed.model.outlet import Outlet
from peakshed.model.study import Study
from peakshed.readers.files import existing
from peakshed.readers.gage_fit import GageFit, fit_gage
from peakshed.readers.worksheets.worksheet import Line, read_worksheet

_OF_THE_SITE = ("gage_area_mi2", "gage_flow_length_ft", "gage_slope_10_85_ft_mi")
_OF_THE_FIT = {
    "regional_skew": Column("Regional skew", low=-3, high=3),
    "regional_skew_mse": Column("Its mean square error", low=0, high=10, above_low=True),
    "historic_start": Column("First year of the historic period", low=0, high=3000),
}
_COLUMNS = {
    "file": Column("File of annual peaks", "text"),
    **{name: found for name in _OF_THE_SITE if (found := column(name))},
    **_OF_THE_FIT,
}


class Gages:
    """The gages table. A gage's file is read when its outlet is, and is then among `files`."""

    def __init__(self, study: Study, notices: list[Message]) -> None:
        self.sheet = read_worksheet(study.gages, "gages", _COLUMNS, ["file"], notices)
        self.sheet.one_row_each = True
        self.files: list[Path] = []
        self._study = study
        self._fits: dict[tuple[object, ...], GageFit] = {}

    def apply(self, outlet: Outlet, periods: Collection[float]) -> None:
        if not (lines := self.sheet.of(outlet.id)):
            return
        if len(lines) > 1:
            raise lines[1].error("is a second gage for this outlet; keep one")
        basin, fit, values = outlet.basin, self._fit(lines[0]), lines[0].numbers()
        basin.supersede("gage_area_mi2", fit.area_mi2, Origin.COMPUTED)
        basin.supersede("gage_record_yr", float(fit.curve.record_years), Origin.COMPUTED)
        for name in _OF_THE_SITE:
            if name in values and not basin.is_given(name):
                basin.put(name, values[name])
        for period in sorted(periods):
            if period > 1:
                flows = (fit.curve.peak_cfs(period), *fit.curve.limits_cfs(period))
                for side, flow in zip(("", "lower_", "upper_"), flows, strict=True):
                    basin.supersede(f"gage_{side}{period:g}yr_cfs", flow or None, Origin.COMPUTED)
        for warning in fit.warnings:
            basin.warn(Message("at_gage", site=fit.site, message=warning))

    def _fit(self, line: Line) -> GageFit:
        """A file's path is relative to the table that names it."""
        if not line.text("file"):
            raise line.error("names no file")
        study, path = self._study, Path(line.text("file").replace("\\", "/")).expanduser()
        if isinstance(study.gages, Path):
            path = study.gages.parent / path
        own: dict[str, float] = {n: v for n, v in line.numbers().items() if n in _OF_THE_FIT}
        if "historic_start" in own:
            own["historic_start"] = round(own["historic_start"])
        if (key := (path, *own.items())) not in self._fits:
            try:
                self._fits[key] = fit_gage(existing(path, "gage"), study.model_copy(update=own))
            except InputError as error:
                raise line.error(str(error).rstrip(".")) from None
            self.files.append(path)
        return self._fits[key]
