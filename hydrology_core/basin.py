"""One outlet's values by column name, each with where it came from."""

import math
from dataclasses import dataclass, field
from enum import StrEnum

from hydrology_core.errors import MissingInputError
from hydrology_core.limits import Value
from hydrology_core.units import AC_PER_MI2


class Origin(StrEnum):
    MEASURED = "measured"
    LOOKED_UP = "looked_up"
    COMPUTED = "computed"
    ASSUMED = "assumed"
    GIVEN = "given"
    CARRIED = "carried"  # read back from the basins.csv of an earlier run


@dataclass
class Basin:
    """The engineer's values go in first, by `put`. Ours follow, by `offer`, and never displace one.

    `replaced` keeps what we would have used in place of each overridden value.
    """

    values: dict[str, Value] = field(default_factory=dict)
    origins: dict[str, Origin] = field(default_factory=dict)
    replaced: dict[str, Value | None] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def put(self, name: str, value: Value, origin: Origin = Origin.GIVEN) -> None:
        self.values[name] = value
        self.origins[name] = origin
        if name == "area_ac":
            self.put("area_mi2", float(value) / AC_PER_MI2, origin)

    def offer(self, name: str, value: Value | None, origin: Origin) -> None:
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
        elif math.isclose(float(self.values[name]), float(value), rel_tol=1e-3):
            self.origins[name] = origin
        else:
            # Either this cell was edited, or what it came from was, and the table does not say.
            self.origins[name] = Origin.GIVEN
            self.replaced[name] = value
            if origin is not Origin.ASSUMED:
                self.warn(
                    f"{name} is {self.values[name]:.4g} in the table and is used, but the other "
                    f"inputs give {value:.4g}. Empty that cell to use them."
                )

    def number(self, name: str, other_source: str = "") -> float:
        if name not in self.values:
            raise MissingInputError(f"needs {name}{other_source and f' (or {other_source})'}")
        return float(self.values[name])

    def optional(self, name: str) -> float | None:
        return float(self.values[name]) if name in self.values else None

    def is_given(self, name: str) -> bool:
        return self.origins.get(name) is Origin.GIVEN

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)
