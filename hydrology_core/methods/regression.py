"""A regression set applied to one basin."""

import math
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache

from hydrology_core.errors import MissingInputError
from hydrology_core.messages import Message
from hydrology_core.methods.site import Site
from hydrology_core.methods.state_sets import state_selection
from hydrology_core.methods.state_variables import with_area
from hydrology_core.model.basin import Origin
from hydrology_core.model.calculation import Band, Calculation, Method, MethodSpec, Steps
from hydrology_core.model.limits import Limits, Value, intersected
from hydrology_core.model.rules import MethodRules
from hydrology_core.regression.equations import (
    RURAL_PEAK,
    Formula,
    Part,
    Row,
    Selection,
    require_variables,
)

_STATISTICS = ("standard_error_pct", "equivalent_years")


@dataclass(slots=True)
class _Plan:
    """The equations and text for one return period, shared by the basins of a region."""

    rows: list[Row | Formula]
    variables: tuple[str, ...]
    formula: str
    steps: Steps
    notes: list[Message]
    working: dict[str, float]
    spread: float
    error: str


class Regression:
    """Computes one set's peaks for a basin, weighting its regions by area."""

    def __init__(self, site: Site, name: str) -> None:
        self._site, self._basin = site, site.basin
        self._rural: Regression | None = None
        if name in site.profile.state_sets:
            found = state_selection(site, name)
        else:
            rural = site.profile.regression_set(name).rural
            self._rural = Regression(site, rural) if rural else None
            found = _own_selection(site, name)
        self.applies = found is not None
        self._chosen = found or Selection(name, name, needs=Message("needs_equation"))
        self.parts, self.period_limits = self._chosen.parts, self._chosen.period_limits
        self.title, self.short_title = self._chosen.title, self._chosen.short_title
        self._numbers = self._chosen.numbers or range(1, len(self.parts) + 1)
        # The basins that lie in one region share their plans.
        self._plans: dict[float, _Plan] = self.parts[0].memo if len(self.parts) == 1 else {}

    @property
    def fitted_limits(self) -> Limits:
        """The range that all of the basin's regions share, and the rural set's if it needs one."""
        found = self._rural.fitted_limits if self._rural else self._chosen.limits
        for part in self.parts:
            found = intersected(found, part.equations.limits) if found else part.equations.limits
        return found

    def calculate(self, period: float, values: Mapping[str, Value] | None = None) -> Calculation:
        """Compute the peak. `values` take the place of the basin's, as for a gage nearby."""
        chosen = self._chosen
        if chosen.needs:
            raise MissingInputError(chosen.needs)
        values = self._basin.values if values is None else with_area(values, self._basin.values)
        plan = self._plans.get(period) or self._plans.setdefault(period, self._plan(period))
        notes, steps = [*plan.notes, *chosen.notes], chosen.steps + plan.steps
        working = {**chosen.working}
        if self._rural:
            rural = self._rural.calculate(period, values)
            notes += [Message("rural_peak_source", source=rural.notes[0]), *rural.notes[1:]]
            steps = renamed(rural.steps, RURAL_PEAK) + steps
            working = {n: v for n, v in rural.working.items() if n not in _STATISTICS}
            values = {**values, RURAL_PEAK: rural.peak_cfs}
        for name in plan.variables:
            if name not in values:
                require_variables(self.parts, period, values, self._site.periods)
            working[name] = float(values[name])
        working |= plan.working
        if len(plan.rows) == 1:
            peak = plan.rows[0].peak_cfs(values)
        else:
            peak = 0.0
            for number, part, row in zip(self._numbers, self.parts, plan.rows, strict=True):
                flow = working[f"region_{number}_cfs"] = row.peak_cfs(values)
                peak += part.share * flow
        band = Band(peak / plan.spread, peak * plan.spread, plan.error) if plan.error else None
        return Calculation(peak, plan.formula, working, notes, (), None, steps, band)

    def _plan(self, period: float) -> _Plan:
        parts, rows = self.parts, [part.row(period) for part in self.parts]
        notes = [Message("regression_source", title=self.title, citation=self._chosen.citation)]
        doubts = (part.equations.doubts.get(period) for part in parts)
        notes += [Message("possible_misprint", text=text) for text in doubts if text]
        working, formula = {}, rows[0].formula
        for name in _STATISTICS:
            with suppress(KeyError):
                working[name] = sum(p.share * getattr(p.equations, name)[period] for p in parts)
        if len(parts) > 1:
            notes.append(Message("regions_weighted"))
            pairs = zip(parts, rows, strict=True)
            formula = " + ".join(f"{part.share:.6g} × {row.formula}" for part, row in pairs)
            working["region_count"] = len(parts)
            numbered = zip(self._numbers, parts, strict=True)
            working |= {f"region_{number}_pct": 100 * part.share for number, part in numbered}
        # The errors are lognormal, so the band is wider above the estimate than below.
        error_pct = working.get("standard_error_pct", 0.0)
        spread = math.exp(math.sqrt(math.log(1 + (error_pct / 100) ** 2)))
        error = f"one {self._chosen.error}, {error_pct:.3g} %" if error_pct else ""
        variables = tuple(dict.fromkeys(name for row in rows for name in row.variables))
        steps = _steps(parts, rows, self._numbers, self._chosen.citation)
        return _Plan(rows, variables, formula, steps, notes, working, spread, error)


def _own_selection(site: Site, name: str) -> Selection:
    """Select the basin's equations from a set that a manual prints, or that a profile holds."""
    chosen, needs = site.profile.regression_set(name), None
    parts: list[Part] = []
    if "rain_2yr_2h_in" in chosen.names:
        with suppress(MissingInputError):
            depth = site.rainfall.depth_in(120, 2)[0]
            site.basin.offer("rain_2yr_2h_in", depth, Origin.LOOKED_UP)
    try:
        parts = chosen.parts(site.basin.values)
    except MissingInputError as error:
        needs = error.message
    memo = parts[0].memo if len(parts) == 1 else {}
    if name not in memo:
        regions = tuple(part.equations.region for part in parts)
        titles = _titles(name, chosen.title, chosen.short_title, regions)
        memo[name] = Selection(*titles, chosen.citation, chosen.error, parts, needs)
    return memo[name]


@lru_cache(maxsize=1024)
def _titles(name: str, title: str, short_title: str, names: tuple[str, ...]) -> tuple[str, str]:
    """Give a set's title, with the `names` of the basin's regions, and its short title."""
    regions = " and ".join(filter(None, names))
    word = "region " if regions[:1].isdigit() or len(regions.split(" ")[0]) == 1 else ""
    title = title.strip() or f"{name.replace('_', ' ').capitalize()} regression"
    return f"{title}{regions and f', {word}{regions}'}", short_title or title


def regression_methods(site: Site) -> list[Method]:
    """Set up each of the profile's sets whose conditions the basin meets."""
    found = []
    for name, rules in site.profile.methods.regression.items():
        if site.applies(rules) and (one := Regression(site, name)).applies:
            facts = one.fitted_limits, one.title, one.short_title, one.period_limits
            found.append(Method(REGRESSION, name, rules, one.calculate, *facts))
    return found


REGRESSION: MethodSpec[dict[str, MethodRules]] = MethodSpec(
    name="regression",
    title="Regional regression",
    short_title="Regression",
    summary="Applies the equations fitted to a region's gages to the basin's characteristics.",
    rules=dict[str, MethodRules],
    build=lambda site, rules, options: regression_methods(site),
    working_numbers=("region_count", RURAL_PEAK),
    has_sets=True,
    blind_to_cover=True,
    band_needs_range=True,
)


@lru_cache(maxsize=1024)
def renamed(steps: Steps, name: str) -> Steps:
    """Rename the peak in a regression's steps, where it is an input to another peak."""
    return tuple(re.sub("^peak_cfs", name, step) for step in steps)


def _steps(
    parts: Sequence[Part], rows: Sequence[Row | Formula], numbers: Sequence[int], citation: str
) -> Steps:
    products = [row.formula.replace("×", "*") for row in rows]
    regions = [part.equations.region for part in parts]
    if len(products) == 1:
        return (f"peak_cfs = {products[0]}  # {citation}",)
    numbered = list(zip(numbers, zip(products, regions, strict=True), strict=True))
    total = " + ".join(f"region_{n}_pct * region_{n}_cfs" for n, _ in numbered)
    return (
        *(f"region_{n}_cfs = {text}  # {citation}, region {name}" for n, (text, name) in numbered),
        f"peak_cfs = ({total}) / 100  # weighted by area",
    )
