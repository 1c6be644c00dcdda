"""Putting the frequency curve of its gage on each outlet that has one."""

from collections.abc import Collection, Iterable
from pathlib import Path

from hydrology_core.model.basin import Basin, Origin
from hydrology_core.place.basins import point_of
from hydrology_core.place.counties import locate
from hydrology_core.place.gages import farthest_mi, gage_place
from hydrology_core.place.nearby import miles_between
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
from peakshed.readers.gages.records import site_number, text_of, usgs_number
from peakshed.readers.study import validated
from peakshed.readers.worksheets.worksheet import Line, Worksheet, read_worksheet

_MOST_AREA_RATIO = 2  # of a gage whose floods any manual carries to an outlet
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


def _read_sheet(source: object, notices: list[Message]) -> Worksheet:
    return read_worksheet(source, "gages", _COLUMNS, ["file", "gage_id"], notices)


def numbers_without_files(source: object) -> list[str]:
    """List the gages of a gages table that are named only by their numbers."""
    lines = (line for own in _read_sheet(source, []).lines.values() for line in own)
    numbers = (usgs_number(line.text("gage_id")) for line in lines if not line.text("file"))
    return sorted(set(filter(None, numbers)))


def _check_place(basin: Basin, fit: GageFit) -> None:
    """Warn of a gage that is too far from the outlet to be a little way up or down its stream."""
    outlet, area_mi2 = point_of(basin), basin.optional("area_mi2")
    if not (outlet and area_mi2 and (place := fit.place or gage_place(fit.site))):
        return
    if (miles := miles_between(outlet, place)) > farthest_mi(_MOST_AREA_RATIO * area_mi2):
        where = Message("in_county", place=at.county.title) if (at := locate(*place)) else None
        fact = Message("gage_elsewhere", site=fit.site, distance_mi=miles, where=where)
        basin.warn(Message("place_mismatch", fix=Message("check_gage"), fact=fact))


class Gages:
    """The gages table. A gage's files are read when its outlet is, and are then among `files`.

    `notes` are of the fits, for the study as a whole.
    """

    def __init__(self, study: Study, profile: Profile, notices: list[Message]) -> None:
        for name in _OF_ONE_GAGE:
            if getattr(study, name) is not None:
                raise InputError(Message("setting_of_one_gage", name=name))
        self.sheet = _read_sheet(study.gages, notices)
        self.sheet.one_row_each = True
        self._named = {name for name, _ in self.sheet.lines}
        self.files: list[Path] = []
        self.notes: list[Message] = []
        self._study, self._bulletin = study, usual_bulletin(profile)
        self._fits: dict[tuple[object, ...], GageFit] = {}

    def has_rows(self, names: Iterable[str]) -> bool:
        """Test whether the table has a row for any of an outlet's names."""
        return not self._named.isdisjoint(names)

    def forget(self) -> None:
        """Start again, with no gage read."""
        self.files, self.notes, self._fits = [], [], {}

    def apply(self, outlet: Outlet, names: Iterable[str], periods: Collection[float]) -> None:
        """Give an outlet the gage that has any of its `names`."""
        if not (lines := [line for name in names for line in self.sheet.of(name)]):
            return
        if len(lines) > 1:
            raise lines[1].error("is a second gage for this outlet; keep one")
        basin, values = outlet.basin, lines[0].numbers()
        lon, lat = basin.optional("outlet_lon"), basin.optional("outlet_lat")
        is_needed = self._study.regional_skew_from
        if not lines[0].text("file") and not self._has_peaks(lines[0]):
            basin.warn(Message("gage_has_no_peaks", site=site_number(lines[0].text("gage_id"))))
            return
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
        _check_place(basin, fit)
        for warning in fit.warnings:
            basin.warn(Message("at_gage", site=fit.site, message=warning))

    def _has_peaks(self, line: Line) -> bool:
        """Test whether the study's `gage_peaks` has the gage of a row that names no file."""
        if not (given := line.text("gage_id")):
            raise line.error("names no file, and no gage_id")
        if not (number := usgs_number(given)):
            raise line.error(str(Message("not_a_gage_number", given=given)).rstrip("."))
        path = self._study.gage_peaks
        return path is not None and number.lstrip("0") in text_of(existing(path, "gage_peaks"))

    def _fit(self, line: Line, near: tuple[float, float] | None) -> GageFit:
        path = self._path(line.text("file")) if line.text("file") else self._study.gage_peaks
        if path is None:
            raise line.error("names no file of annual peaks")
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
