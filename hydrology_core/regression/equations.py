"""Regional regression equations of the form Q = c × x1^e1 × x2^e2 ..., held as data."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Annotated, Any, Self

from pydantic import AfterValidator, Field, PositiveFloat, model_validator

from hydrology_core import published
from hydrology_core.errors import HydrologyError, MissingInputError, lacking
from hydrology_core.messages import Message
from hydrology_core.model.arrays import elementwise
from hydrology_core.model.expressions import evaluate, names_in
from hydrology_core.model.limits import Limits, Model, Value, all_hold, plain_name, shares
from hydrology_core.regression.variables import definitions

RURAL_PEAK = "rural_peak_cfs"
_SHARES_AGREE_PCT = 1.5


def _checked_term(term: str) -> str:
    if not names_in(term):
        raise ValueError(f"{term!r} names no variable")
    return term


Terms = Annotated[list[Annotated[str, AfterValidator(_checked_term)]], Field(min_length=1)]


@dataclass(frozen=True)
class Row:
    """One return period's equation: a constant, and each term with its exponent, if not 0."""

    constant: float
    powers: Sequence[tuple[str, float]]

    @cached_property
    def variables(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(name for term, _ in self.powers for name in names_in(term)))

    @cached_property
    def formula(self) -> str:
        bases = ((t if t.isidentifier() else f"({t})", power) for t, power in self.powers)
        return " × ".join([f"{self.constant:g}", *(f"{base}^{power:g}" for base, power in bases)])

    def peak_cfs(self, values: Mapping[str, Value]) -> float:
        peak = self.constant
        for term, power in self.powers:
            base = values[term] if term in values else evaluate(term, values)
            if isinstance(base, str) or not 0 < base < math.inf:
                raise MissingInputError(Message("needs_positive", name=term))
            try:
                peak *= base**power
            except OverflowError:
                peak = math.inf
        if peak == math.inf:
            raise HydrologyError(f"{self.formula} is too large to compute")
        return peak


@dataclass(frozen=True)
class Formula:
    """One return period's equation in any form, as plain arithmetic."""

    expression: str

    @cached_property
    def variables(self) -> tuple[str, ...]:
        return names_in(self.expression)

    @cached_property
    def formula(self) -> str:
        return self.expression.replace("*", "×")

    def peak_cfs(self, values: Mapping[str, Value]) -> float:
        with suppress(HydrologyError):
            peak = evaluate(self.expression, values)
            if 0 < peak < math.inf or not self.variables:
                return peak
        raise MissingInputError(Message("needs_values_in_range", names=self.variables))


class Fit(Model):
    """Where some equations apply, the range that they were fitted to, and their errors."""

    region: str | None = None
    when: Limits = Field(default_factory=dict)
    limits: Limits = Field(default_factory=dict)
    standard_error_pct: dict[PositiveFloat, PositiveFloat] = Field(default_factory=dict)
    equivalent_years: dict[PositiveFloat, PositiveFloat] = Field(default_factory=dict)
    doubts: dict[PositiveFloat, str] = Field(default_factory=dict)


class Equations(Fit):
    """One region's equations. Each row of `coefficients` is the constant, then the exponents."""

    variables: Terms | None = None
    coefficients: dict[PositiveFloat, list[float]] = Field(min_length=1)


@dataclass(slots=True)
class Part:
    """The equations of one of a basin's regions, and that region's share of its area.

    `memo` is a cache, shared by all basins, for what a caller derives from these equations alone.
    """

    equations: Fit
    rows: Mapping[float, Row | Formula]
    share: float
    memo: dict[Any, Any]

    def row(self, period: float) -> Row | Formula:
        if period not in self.rows:
            raise MissingInputError(Message("needs_equation_period", periods=tuple(self.rows)))
        return self.rows[period]


@dataclass(slots=True)
class Selection:
    """The equations that a set has for one basin. With no `parts`, `needs` says why.

    `steps` and `working` show how variables follow from the basin's other values, and `limits`
    hold beside those of the parts. `period_limits` hold for one return period alone. `numbers`
    are those of the parts in the working, if they are not counted from 1.
    """

    title: str
    short_title: str
    citation: str = ""
    error: str = "standard error"
    parts: Sequence[Part] = ()
    needs: Message | None = None
    limits: Limits = field(default_factory=dict)
    period_limits: Mapping[float, Limits] | None = None
    numbers: Sequence[int] = ()
    notes: Sequence[Message] = ()
    steps: tuple[str, ...] = ()
    working: Mapping[str, float] = field(default_factory=dict)


class RegressionSet(Model):
    """A published set of equations, by region.

    `variables` are names, or arithmetic on them. In an urban set, `rural` names the set that gives
    the variable `rural_peak_cfs`.
    """

    title: str
    short_title: str = ""
    citation: str
    variables: Terms
    region_column: str = "region"
    error: str = "standard error"
    rural: str | None = None
    equations: list[Equations] = Field(min_length=1)

    @model_validator(mode="after")
    def _check_rows(self) -> Self:
        for equations in self.equations:
            terms = equations.variables or self.variables
            for period, row in equations.coefficients.items():
                if len(row) != len(terms) + 1 or row[0] <= 0:
                    raise ValueError(
                        f"the {period:g}-year row must hold a positive constant, then an exponent "
                        f"for each of {', '.join(terms)}"
                    )
        if (RURAL_PEAK in self.names) != bool(self.rural):
            raise ValueError(f"rural names the set that gives {RURAL_PEAK}: give both or neither")
        return self

    @cached_property
    def regions(self) -> list[str]:
        return list(dict.fromkeys(item.region for item in self.equations if item.region))

    @cached_property
    def _plain_regions(self) -> set[str]:
        return set(map(plain_name, self.regions))

    @cached_property
    def names(self) -> list[str]:
        """Every variable that any of the equations uses."""
        terms = (term for item in self.equations for term in item.variables or self.variables)
        return list(dict.fromkeys(name for term in terms for name in names_in(term)))

    @cached_property
    def _whole_parts(self) -> list[Part]:
        """Each region's equations, for a basin that lies wholly in it."""
        parts = []
        for item in self.equations:
            terms, rows = item.variables or self.variables, {}
            for period, (constant, *powers) in item.coefficients.items():
                rows[period] = Row(constant, [p for p in zip(terms, powers, strict=True) if p[1]])
            parts.append(Part(item, rows, 1.0, {}))
        return parts

    def parts(self, values: Mapping[str, Value]) -> list[Part]:
        """Select the equations for a basin's regions and size."""
        if not self.regions:
            return [self._part("", 1.0, values)]
        given = values.get(self.region_column, "")
        if (found := self._shares.get(key := str(given))) is None:
            found = self._shares_in(given)
            if len(found) == 1:
                self._shares[key] = found
        return [self._part(name, share, values) for name, share in found]

    @cached_property
    def _shares(self) -> dict[str, list[tuple[str, float]]]:
        """What `_shares_in` gave for each name of a single region."""
        return {}

    def _shares_in(self, given: Value) -> list[tuple[str, float]]:
        found = {plain_name(name): pct for name, pct in shares(given).items() if pct}
        column = self.region_column
        if not found or not found.keys() <= self._plain_regions:
            wrong = Message("not_this", given=given) if given else None
            raise MissingInputError(
                Message("needs_region", name=column, regions=tuple(self.regions), wrong=wrong)
            )
        total = sum(found.values())
        require_whole(column, total)
        return [(name, pct / total) for name, pct in found.items()]

    @cached_property
    def _by_region(self) -> dict[str, list[Part]]:
        """The equations that may be each region's. Those that name none are every region's."""
        named = [(plain_name(part.equations.region or ""), part) for part in self._whole_parts]
        return {
            region: [part for name, part in named if name == region or not part.equations.region]
            for region in self._plain_regions or [""]
        }

    def _part(self, region: str, share: float, values: Mapping[str, Value]) -> Part:
        for whole in self._by_region[region]:
            if all_hold(whole.equations.when, values):
                return whole if share == 1 else Part(whole.equations, whole.rows, share, whole.memo)
        raise MissingInputError(Message("needs_equation"))


def require_variables(
    parts: Sequence[Part], period: float, values: Mapping[str, Value], others: Sequence[float] = ()
) -> None:
    """Raise MissingInputError, naming every variable that the equations need and lack.

    It names those of the `others` periods too, so that all are asked for at once.
    """
    missing = [name for part in parts for name in part.row(period).variables if name not in values]
    if missing:
        rows = (part.rows[other] for part in parts for other in others if other in part.rows)
        lacked = [name for row in rows for name in row.variables if name not in values]
        names = tuple(dict.fromkeys(lacked + missing))
        raise lacking(*names, other=definitions(names))


def require_whole(column: str, total_pct: float) -> None:
    """Raise MissingInputError unless the shares of a basin's regions make up all of it."""
    if abs(total_pct - 100) > _SHARES_AGREE_PCT:
        raise MissingInputError(Message("needs_shares", name=column, total=total_pct))


@cache
def built_in_set(name: str) -> RegressionSet:
    """Load a built-in regression set by name."""
    known = published.names("regressions")
    if name not in known:
        raise HydrologyError(f"there is no regression set {name!r}; use one of {', '.join(known)}")
    return RegressionSet.model_validate(published.load(f"regressions/{name}"))


@elementwise
def regression_peak_cfs(equation: str, return_period_yr: float, **values: float | str) -> float:
    """Compute a peak flow by a built-in set of regional regression equations.

    For a basin in several regions, each region's equation is applied to the whole basin, and the
    results are weighted by area.

    Source: the report that each set cites. The range that its equations were fitted to is not
    checked here; `peakshed.peaks` checks it.

    Args:
        equation: Name of the set, such as `tn_rural_2003`. An unknown name gets an error that lists
            them all.
        return_period_yr: Return period, in years: one that the set has.
        **values: The set's variables by name, each in the unit that ends its name, such as
            `area_mi2`. A set with regions also takes its region column, such as `region=2` or
            `region="1 (25 %), 2 (75 %)"`.

    Returns:
        The peak flow, in cfs. An array if any argument is one.

    Raises:
        HydrologyError: The set, the region or the return period is unknown, or a variable is
            missing or impossible.

    Examples:
        >>> round(regression_peak_cfs("tn_rural_2003", 50, region=2, area_mi2=302 / 640))
        398
    """
    try:
        parts = built_in_set(equation).parts(values)
        require_variables(parts, return_period_yr, values)
        return sum(part.share * part.row(return_period_yr).peak_cfs(values) for part in parts)
    except MissingInputError as error:
        raise HydrologyError(f"{equation} {error}") from None


def basin_development_factor(thirds: Sequence[Mapping[str, float]]) -> int:
    """Count the basin development factor of Sauer and others (1983), from 0 to 12.

    It follows FDOT section 2.2.3. Each third of the basin gives its `channel_ft`, `tributary_ft`
    and `road_ft`, and how much of them is `improved_ft`, `lined_ft`, `storm_drain_ft` and
    `curbed_ft`. Curbs count only where `urban_pct` is over 50, which is assumed if it is not given.
    """
    if len(thirds) != 3:
        raise HydrologyError(f"the basin development factor takes 3 thirds, not {len(thirds)}")
    return sum(
        (third["channel_ft"] > 0 and 2 * third["improved_ft"] >= third["channel_ft"])
        + (2 * third["lined_ft"] > third["channel_ft"])
        + (2 * third["storm_drain_ft"] > third["tributary_ft"])
        + (2 * third["curbed_ft"] > third["road_ft"] and third.get("urban_pct", 100) > 50)
        for third in thirds
    )
