"""Choosing each outlet's storm from those that NRCS lists for its county."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from hydrology_core.errors import HydrologyError
from hydrology_core.methods.design_storm import Options
from hydrology_core.model.basin import Basin, Origin
from hydrology_core.place.basins import rain_of
from hydrology_core.place.rainfall import CountyRain
from hydrology_core.rainfall.storms import find_storm, nrcs_title
from hydrology_core.runoff import tr55
from hydrology_core.units import MIN_PER_DAY
from peakshed.model.messages import Message

_MUCH_SHARPER = 1.10
_TC_MIN = 30  # at which storms are compared


@dataclass(frozen=True)
class LocalStorm:
    """An outlet's storm, and what is doubtful in the choice of it.

    `name` is None where Peakshed has nothing of the county's storms. `warning` is for an outlet
    whose recommended flow rests on the storm, and `note` for the others. `lacking` has the titles
    of the storms whose mass curves Peakshed lacks, for which the profile's storm stands in.
    """

    name: str | None
    options: Options
    note: Message | None = None
    warning: Message | None = None
    lacking: tuple[str, ...] = ()


class LocalStorms:
    """The storms of a study's outlets. Each has the study's `options` but for its storm."""

    def __init__(self, options: Options) -> None:
        self._options = options
        self._of_county: dict[str, LocalStorm] = {}
        self._given = cache(self._named)

    def of(self, basin: Basin) -> LocalStorm | None:
        """Choose a basin's storm, and record it. None if nothing is known of its place."""
        rain, local = rain_of(basin), None
        if rain:
            key = rain.county.fips
            local = self._of_county.get(key) or self._of_county.setdefault(key, self._choose(rain))
            origin = Origin.ASSUMED if local.note else Origin.LOOKED_UP
            basin.offer("nrcs_storm", local.name, origin)
        if "nrcs_storm" not in basin.values or (local and _is_ours(basin)):
            return local
        name = "-".join(str(basin.values["nrcs_storm"]).lower().replace("_", " ").split())
        if not _is_known(name):
            choices = ("type-ii", "noaa-b", "mse-4", "or another NRCS storm")
            given = str(basin.values["nrcs_storm"])
            raise HydrologyError(
                Message("not_a_choice", name="nrcs_storm", choices=choices, given=given)
            )
        return self._given(name)

    def _choose(self, rain: CountyRain) -> LocalStorm:
        place, titles = rain.county.title, tuple(map(short_title, rain.storms))
        if not all(map(_is_known, rain.storms)):
            return LocalStorm(None, replace(self._options, storm_assumed=True), lacking=titles)
        ranked = sorted(rain.storms, key=_sharpness)
        name, is_assumed = ranked[-1], len(ranked) > 1 or rain.is_rough
        note = warning = None
        if len(ranked) > 1:
            facts = {"storms": titles, "place": place, "used": short_title(name)}
            note = Message("storm_among_alike", **facts)
            if _sharpness(name) >= _MUCH_SHARPER * _sharpness(ranked[0]):
                warning = Message("storm_among", **facts)
        elif rain.is_rough:
            note = Message("storm_roughly_placed", place=place, used=short_title(name))
        return replace(self._named(name, is_assumed), note=note, warning=warning)

    def _named(self, name: str, is_assumed: bool = False) -> LocalStorm:
        if storm := find_storm(name):
            return LocalStorm(name, replace(self._options, storm=storm, storm_assumed=is_assumed))
        options = replace(
            self._options, storm_assumed=True, unit_peak_storm=name, unit_peak_assumed=is_assumed
        )
        return LocalStorm(name, options, lacking=(short_title(name),))


def short_title(name: str) -> str:
    return nrcs_title(name).removeprefix("NRCS ")


def _is_ours(basin: Basin) -> bool:
    return basin.origins["nrcs_storm"] in (Origin.LOOKED_UP, Origin.ASSUMED)


def _is_known(name: str) -> bool:
    """Test whether Peakshed has a 24-hour storm's mass curve, or its unit peak curves."""
    storm = find_storm(name)
    return list(storm.curves) == [MIN_PER_DAY] if storm else tr55.has_curves(name, later=True)


@cache
def _sharpness(name: str) -> float:
    """Rate a storm against others of its family: by its unit peak, or else its heaviest burst."""
    if tr55.has_curves(name, later=True) or not (storm := find_storm(name)):
        return tr55.unit_peak_working(_TC_MIN, 0.1, name)["unit_peak_csm_in"]
    fallen = storm.curve(MIN_PER_DAY).at_steps(MIN_PER_DAY, 1.0)
    return float(np.max(fallen[_TC_MIN:] - fallen[:-_TC_MIN]))
