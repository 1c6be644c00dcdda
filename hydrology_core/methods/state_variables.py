"""The values that one basin gives the variables of a state's equations."""

import math
from collections.abc import Mapping
from contextlib import suppress

from hydrology_core.errors import HydrologyError
from hydrology_core.messages import Message
from hydrology_core.methods.site import Site
from hydrology_core.model.basin import Origin
from hydrology_core.model.expressions import evaluate, names_in
from hydrology_core.model.limits import Value
from hydrology_core.regression.states import Report, StateSet
from hydrology_core.regression.variables import Variable, variables

_AREAS = ("DRNAREA", "CONTDA")
_TYPED = (Origin.GIVEN, Origin.CARRIED)
_DOUBT = 0.10
_DOUBT_POINTS = 2.0  # between two percents, which may both be near 0
_ATLAS_14_IN_USE_FROM = 2014


class Inputs:
    """Finds a value for each variable, and keeps what is to be said of them.

    A value under the code is used as it is. Failing that, the column that is the same thing takes
    the code's place in the equations, or the value is worked out from other columns or rainfall.
    """

    def __init__(self, site: Site) -> None:
        self._site, self._basin = site, site.basin
        self.columns: dict[str, str] = {}
        self.steps: dict[str, str] = {}
        self.working: dict[str, float] = {}
        self.notes: list[Message] = []
        self._differing: list[Message] = []
        self._from_newer_atlas: dict[tuple[str, int], list[str]] = {}
        self._seen: set[str] = set()

    @property
    def warnings(self) -> list[Message]:
        return self._differing + [
            Message("older_atlas", names=tuple(codes), source=source, year=str(year))
            for (source, year), codes in self._from_newer_atlas.items()
        ]

    def gather(self, item: StateSet, report: Report) -> None:
        for code in item.variables:
            if code not in self._seen:
                self._seen.add(code)
                self._find(variables()[code], item, report)

    def _find(self, wanted: Variable, item: StateSet, report: Report) -> None:
        basin, code = self._basin, wanted.code
        column, held = item.stand_ins.get(code, wanted.column), basin.origins.get(code)
        limit = item.limits.get(code)
        sign = math.copysign(1, limit.bounds[0]) if wanted.either_sign and limit else 0
        if held in _TYPED:
            if sign:
                basin.values[code] = sign * abs(basin.number(code))
            self._compare(wanted, column or wanted.formula)
        elif column in basin.values and (held is None or basin.is_given(column)):
            self.columns[code] = column
            if code in item.stand_ins:
                self.notes.append(Message("stands_in", name=column, code=code))
            elif wanted.differs and code in item.terms and basin.origins[column] not in _TYPED:
                self.notes.append(Message("source_differs", name=column, text=wanted.differs))
        elif held in (None, Origin.LOOKED_UP):
            if wanted.rain:
                self._from_rainfall(wanted, *wanted.rain, report)
            if wanted.formula:
                self._from_formula(wanted, "-" * (sign > 0) + wanted.formula)

    def _from_rainfall(
        self, wanted: Variable, minutes: float, years: float, report: Report
    ) -> None:
        with suppress(HydrologyError):
            depth, source = self._site.rainfall.depth_in(minutes, years)
            if not wanted.formula:
                self._basin.offer(wanted.code, depth, Origin.LOOKED_UP)
            if self._basin.is_given(f"rain_{years:g}yr_{minutes / 60:g}h_in"):
                return
            if report.year < _ATLAS_14_IN_USE_FROM:
                self._from_newer_atlas.setdefault((source, report.year), []).append(wanted.code)
            elif (note := Message("rainfall_may_differ", source=source)) not in self.notes:
                self.notes.append(note)

    def _from_formula(self, wanted: Variable, formula: str) -> None:
        basin, code = self._basin, wanted.code
        with suppress(HydrologyError):
            value = evaluate(formula, basin.values)
            basin.offer(code, value, Origin.LOOKED_UP)
            self.steps[code] = f"{code} = {formula}"
            self.working |= {name: basin.number(name) for name in (*names_in(formula), code)}
            if wanted.differs:
                self.notes.append(Message("source_differs", name=code, text=wanted.differs))

    def _compare(self, wanted: Variable, formula: str) -> None:
        """Warn where a typed value hides a different one that was measured, or a scenario's."""
        basin = self._basin
        with suppress(HydrologyError):
            ours, typed = evaluate(formula, basin.values), basin.number(wanted.code)
            if wanted.code in _AREAS:  # the basin's own may be either of the two
                areas = (basin.number(code) for code in _AREAS if code in basin.values)
                gap = min(abs(ours - area) for area in areas)
            else:
                gap = abs(abs(ours) - abs(typed))
            if gap > _DOUBT * abs(typed) and (wanted.unit != "%" or gap > _DOUBT_POINTS):
                self._differing.append(
                    Message("variable_differs", name=wanted.code, typed=typed, ours=ours)
                )


def with_area(values: Mapping[str, Value], own: Mapping[str, Value]) -> Mapping[str, Value]:
    """Carry a change in a basin's `area_mi2`, as for a gage nearby, to the areas under codes."""
    held = [code for code in _AREAS if code in own and values.get(code) == own[code]]
    if not held or "area_mi2" not in own:
        return values
    ratio = float(values["area_mi2"]) / float(own["area_mi2"])
    return {**values, **{code: float(own[code]) * ratio for code in held}}
