"""One outlet's values by column name, each with where it came from."""

import math
from dataclasses import dataclass, field
from enum import StrEnum
from typing import TypedDict

from hydrology_core.errors import lacking
from hydrology_core.messages import Message
from hydrology_core.model.hydrograph import Floats
from hydrology_core.model.limits import Value
from hydrology_core.units import AC_PER_MI2

EXISTING = "existing"


class Origin(StrEnum):
    MEASURED = "measured"
    LOOKED_UP = "looked_up"
    COMPUTED = "computed"
    ASSUMED = "assumed"
    GIVEN = "given"
    CARRIED = "carried"  # read back from the basins.csv of an earlier run


def agree(one: Value, other: Value) -> bool:
    """Test for equality, within the rounding of a table that a spreadsheet has saved."""
    if isinstance(one, str) or isinstance(other, str):
        return one == other
    return math.isclose(one, other, rel_tol=1e-3)


@dataclass(frozen=True)
class TravelTimes:
    """The travel to the outlet from a sample of a basin's cells, each standing for `area_ac`.

    `sheet_factor` is (nL)^0.6 / s^0.3 over the sheet flow from a cell. Each sheet flow formula
    depends on the ground through that alone, so the rainfall can be chosen afterwards.
    """

    sheet_factor: Floats
    shallow_min: Floats
    channel_ft: Floats
    area_ac: Floats
    runoff_c: Floats


class Derivation(TypedDict):
    """How a value follows from others by a formula."""

    steps: tuple[str, ...]
    working: dict[str, float]


@dataclass
class Basin:
    """A basin's values, their origins and its warnings.

    The engineer's values go in first, by `put`. Ours follow, by `offer`, and never displace one.
    `replaced` keeps what we would have used in place of each overridden value.
    """

    values: dict[str, Value] = field(default_factory=dict)
    origins: dict[str, Origin] = field(default_factory=dict)
    replaced: dict[str, Value | None] = field(default_factory=dict)
    warnings: list[Message] = field(default_factory=list)
    derivations: dict[str, Derivation] = field(default_factory=dict)
    travel_times: TravelTimes | None = None

    def put(self, name: str, value: Value, origin: Origin = Origin.GIVEN) -> None:
        self.values[name] = value
        self.origins[name] = origin
        if name == "area_ac":
            self.put("area_mi2", float(value) / AC_PER_MI2, origin)

    def offer(self, name: str, value: Value | None, origin: Origin) -> None:
        """Set a value of ours, unless the basin has one. Warn if a carried value differs."""
        if value is None:
            return
        held = self.origins.get(name)
        if held is None:
            self.put(name, value, origin)
        elif held is Origin.GIVEN:
            if self.replaced.get(name) is None:
                self.replaced[name] = value
        elif origin is Origin.ASSUMED and held is not Origin.ASSUMED:
            pass  # anything else is better than an assumption
        elif agree(self.values[name], value):
            self.origins[name] = origin
        else:
            # Either this cell was edited, or what it came from was, and the table does not say.
            self.origins[name] = Origin.GIVEN
            self.replaced[name] = value
            if origin is not Origin.ASSUMED or isinstance(value, str):
                self.warn(
                    Message("table_value_differs", name=name, held=self.values[name], ours=value)
                )

    def assume(self, name: str, value: float) -> float:
        """Offer an assumption, and return the number that the basin then has."""
        self.offer(name, value, Origin.ASSUMED)
        return self.number(name)

    def supersede(self, name: str, value: Value | None, origin: Origin) -> None:
        """Put a better value of ours, or none, in place of an earlier one of ours."""
        if self.is_given(name):
            if value is not None:
                self.replaced[name] = value
        elif value is not None:
            self.put(name, value, origin)
        elif name in self.values:
            del self.values[name], self.origins[name]

    def remove(self, name: str) -> None:
        """Remove a value, even one of the engineer's."""
        for held in (self.values, self.origins, self.replaced):
            held.pop(name, None)

    def recompute(self, name: str, value: Value | None, origin: Origin) -> None:
        """Supersede a value, but keep one carried from an earlier run: it may have been edited."""
        if value is not None and self.origins.get(name) is Origin.CARRIED:
            self.offer(name, value, origin)
        else:
            self.supersede(name, value, origin)

    def derive(
        self, name: str, value: float, steps: tuple[str, ...], working: dict[str, float]
    ) -> None:
        """Recompute a value, and keep its working for the report."""
        self.recompute(name, value, Origin.COMPUTED)
        if not self.is_given(name):
            self.derivations[name] = {"steps": steps, "working": working | {name: value}}

    def number(self, name: str, other: str | Message | None = None) -> float:
        """Return a number, or raise MissingInputError, naming any other source of it."""
        if name not in self.values:
            raise lacking(name, other=other)
        return float(self.values[name])

    def optional(self, name: str) -> float | None:
        return float(self.values[name]) if name in self.values else None

    def is_given(self, name: str) -> bool:
        return self.origins.get(name) is Origin.GIVEN

    def warn(self, message: Message) -> None:
        if message not in self.warnings:
            self.warnings.append(message)
