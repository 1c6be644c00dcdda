"""Regional regression equations of the form Q = c × x1^e1 × x2^e2 ..., held as data."""

import math
from collections.abc import Mapping
from functools import cache
from typing import Self

from pydantic import Field, PositiveFloat, model_validator

from hydrology_core import published
from hydrology_core.errors import HydrologyError, MissingInputError
from hydrology_core.limits import Limits, Model, Value, all_hold, plain_name


class Equations(Model):
    """One region's equations. Each row of `coefficients` is the constant, then the exponents."""

    region: str | None = None
    when: Limits = Field(default_factory=dict)
    limits: Limits = Field(default_factory=dict)
    coefficients: dict[PositiveFloat, list[float]]
    standard_error_pct: dict[PositiveFloat, float] = Field(default_factory=dict)


class RegressionSet(Model):
    title: str
    citation: str
    variables: list[str] = Field(min_length=1)
    equations: list[Equations] = Field(min_length=1)

    @model_validator(mode="after")
    def _check_rows(self) -> Self:
        for equations in self.equations:
            for period, row in equations.coefficients.items():
                if len(row) != len(self.variables) + 1 or row[0] <= 0:
                    raise ValueError(
                        f"the {period:g}-year row must hold a positive constant, then an exponent "
                        f"for each of {', '.join(self.variables)}"
                    )
        return self

    def select(self, values: Mapping[str, Value]) -> Equations:
        """The equations for a basin's region and size."""
        regions = list(dict.fromkeys(item.region for item in self.equations if item.region))
        region = plain_name(values.get("region", ""))
        missing = [name for name in self.variables if name not in values]
        if regions and region not in map(plain_name, regions):
            given = f", not {values['region']!r}" if region else ""
            missing.append(f"region (one of {', '.join(regions)}{given})")
        if missing:
            raise MissingInputError(f"needs {' and '.join(missing)}")
        for item in self.equations:
            if plain_name(item.region or region) == region and all_hold(item.when, values):
                return item
        raise MissingInputError("needs an equation for a basin like this, and the set has none")

    def row(self, equations: Equations, return_period_yr: float) -> list[float]:
        if return_period_yr not in equations.coefficients:
            listed = ", ".join(f"{period:g}" for period in equations.coefficients)
            raise MissingInputError(
                f"needs an equation for that return period, and the set has only {listed} years"
            )
        return equations.coefficients[return_period_yr]

    def peak_cfs(self, row: list[float], values: Mapping[str, Value]) -> float:
        factors = []
        for name, exponent in zip(self.variables, row[1:], strict=True):
            value = values[name]
            if isinstance(value, str) or not 0 < value < math.inf:
                raise MissingInputError(f"needs {name} above 0")
            factors.append(value**exponent)
        return row[0] * math.prod(factors)

    def formula(self, row: list[float]) -> str:
        powers = (f"{name}^{power:g}" for name, power in zip(self.variables, row[1:], strict=True))
        return " × ".join([f"{row[0]:g}", *powers])


@cache
def built_in_set(name: str) -> RegressionSet:
    known = published.names("regressions")
    if name not in known:
        raise HydrologyError(f"there is no regression set {name!r}; use one of {', '.join(known)}")
    return RegressionSet.model_validate(published.load(f"regressions/{name}"))


def regression_peak_cfs(equation: str, return_period_yr: float, **values: float | str) -> float:
    """The peak from a built-in regression set, given its variables and `region` by name.

    The range is not checked here; ``peakshed.peaks`` checks it.

    >>> round(regression_peak_cfs("tn_rural_2003", 50, region=2, area_mi2=302 / 640))
    398
    """
    chosen = built_in_set(equation)
    try:
        return chosen.peak_cfs(chosen.row(chosen.select(values), return_period_yr), values)
    except MissingInputError as error:
        raise HydrologyError(f"{equation} {error}") from None
