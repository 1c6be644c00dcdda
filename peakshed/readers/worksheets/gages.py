"""Putting the frequency curve of its gage on each outlet that has one."""

from collections.abc import Collection, Iterable
from pathlib import Path

from hydrology_core.model.basin import Origin
from hydrology_core.profiles.profile import Profile
from peakshed.errors import InputError
from peakshed.model.columns import Column, column
from peakshed.model.messages import Message
from peakshed.model.outlet import Outlet
from peakshed.model.settings.gages import GageSettings
from peakshed.model.study import Study
from peakshed.readers.files import existing
from peakshed.readers.gages.entry import gage_entry
from peakshed.readers.gages.fit import GageFit, fit_gage, usual_bulletin
from peakshed.readers.study import validated
from peakshed.readers.worksheets.worksheet import Line, read_worksheet

_OF_THE_SITE = ("gage_area_mi2", "gage_flow_length_ft", "gage_slope_10_85_ft_mi")
_OF_ONE_GAGE = {
    "thresholds": Column("File of perception thresholds", "text"),
    "gage_id": Column("Number of the gage", "text"),
    "gage_location": Column("Location of the gage", "text"),
}
_OF_THE_FIT = {
    "regional_skew": Column("Regional skew", low=-3, high=3),
    "regional_skew_mse": Column("Its mean square error", low=0, high=10, above_low=True),
    "historic_start": Column("First year of the historic period", low=0, high=3000),
    "bulletin": Column("Bulletin", "text"),
    "gage_years": Column("Water years to use", "text"),
    "low_outlier_threshold": Column("Low outlier threshold", "text"),
    **_OF_ONE_GAGE,
}
_COLUMNS = {
    "file": Column("File of annual peaks", "text"),
    **{name: found for name in _OF_THE_SITE if (found := column(name))},
    **_OF_THE_FIT,
}


class Gages:
    """The gages table. A gage's files are read when its outlet is, and are then among `files`.

    `notes` are of the fits, for the study as a whole.
    """

    def __init__(self, study: Study, profile: Profile, notices: list[Message]) -> None:
        for name in _OF_ONE_GAGE:
            if getattr(study, name) is not None:
                raise InputError(Message("setting_of_one_gage", name=name))
        self.sheet = read_worksheet(study.gages, "gages", _COLUMNS, ["file"], notices)
        self.sheet.one_row_each = True
        self.files: list[Path] = []
        self.notes: list[Message] = []
        self._study, self._bulletin = study, usual_bulletin(profile)
        self._fits: dict[tuple[object, ...], GageFit] = {}

    def apply(self, outlet: Outlet, names: Iterable[str], periods: Collection[float]) -> None:
        """Give an outlet the gage that has any of its `names`."""
        if not (lines := [line for name in names for line in self.sheet.of(name)]):
            return
        if len(lines) > 1:
            raise lines[1].error("is a second gage for this outlet; keep one")
        basin, values = outlet.basin, lines[0].numbers()
        lon, lat = basin.optional("outlet_lon"), basin.optional("outlet_lat")
        is_needed = self._study.regional_skew_from
        fit = self._fit(lines[0], (lon, lat) if is_needed and lon and lat else None)
        basin.supersede("gage_area_mi2", fit.area_mi2, Origin.COMPUTED)
        basin.supersede("gage_record_yr", float(fit.curve.record_years), Origin.COMPUTED)
        for name in _OF_THE_SITE:
            if name in values and not basin.is_given(name):
                basin.put(name, values[name])
        outlet.gage = gage_entry(fit, sorted(period for period in periods if period > 1))
        for flood in outlet.gage["frequency"]:
            period = f"{flood['return_period_yr']:g}yr"
            for name, value in (
                (f"gage_{period}_cfs", flood["peak_cfs"]),
                (f"gage_lower_{period}_cfs", flood["lower_cfs"]),
                (f"gage_upper_{period}_cfs", flood["upper_cfs"]),
                (f"gage_variance_{period}_log", flood["variance_log"]),
            ):
                basin.supersede(name, value or None, Origin.COMPUTED)
        for warning in fit.warnings:
            basin.warn(Message("at_gage", site=fit.site, message=warning))

    def _fit(self, line: Line, near: tuple[float, float] | None) -> GageFit:
        if not line.text("file"):
            raise line.error("names no file")
        path = self._path(line.text("file"))
        own: dict[str, object] = {n: v for n, v in line.values.items() if n in _OF_THE_FIT}
        if start := line.numbers().get("historic_start"):
            own["historic_start"] = round(start)
        if "thresholds" in own:
            own["thresholds"] = self._path(line.text("thresholds"))
        if (key := (path, near, *own.items())) not in self._fits:
            shared = {name: getattr(self._study, name) for name in GageSettings.model_fields}
            try:
                settings = validated(GageSettings, shared | own)
                fit = fit_gage(existing(path, "gage"), settings, self._bulletin, near)
            except InputError as error:
                raise line.error(str(error).rstrip(".")) from None
            self._fits[key] = fit
            self.files += filter(None, fit.sources.values())
            notes = (
                Message("gage_note", site=fit.site or path.name, message=m) for m in fit.remarks
            )
            self.notes += [note for note in notes if note not in self.notes]
        return self._fits[key]

    def _path(self, text: str) -> Path:
        """A file's path is relative to the table that names it."""
        path, table = Path(text.replace("\\", "/")).expanduser(), self._study.gages
        return table.parent / path if isinstance(table, Path) else path
