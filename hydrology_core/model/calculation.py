"""A method as applied to one basin, and the working that it hands to a reviewer.

A step is ``name = expression  # remark``, in the syntax of `arithmetic`, or ``name  # remark`` for
a value that is looked up or iterated. Its names are keys of the `working` beside it.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from hydrology_core.model.hydrograph import Hydrograph
from hydrology_core.model.limits import Limits
from hydrology_core.model.rules import MethodRules

Steps = tuple[str, ...]


@dataclass(slots=True)
class Segment:
    """A part of the flow path. `formula` names its method, and the last step gives `time_min`."""

    kind: str
    formula: str
    length_ft: float
    slope_ft_ft: float
    time_min: float
    working: dict[str, float]
    steps: Steps = ()
    title: str = ""


@dataclass(slots=True)
class Band:
    """A published error band. `meaning` says in words what it spans."""

    lower_cfs: float
    upper_cfs: float
    meaning: str


@dataclass(slots=True)
class Calculation:
    """A peak, and all that a reviewer needs to repeat it. The last step gives `peak_cfs`."""

    peak_cfs: float
    formula: str
    working: dict[str, float]
    notes: list[str] = field(default_factory=list)
    segments: Sequence[Segment] = ()
    hydrograph: Hydrograph | None = None
    steps: Steps = ()
    band: Band | None = None


@dataclass(slots=True)
class Method:
    """`calculate` takes the return period. `fitted_limits` is the range of a regression's data."""

    name: str
    equation: str
    rules: MethodRules
    calculate: Callable[[float], Calculation]
    fitted_limits: Limits = field(default_factory=dict)
    title: str = ""

    @property
    def limits(self) -> Limits:
        """Where a manual sets its own limit on a regression's variable, the manual decides."""
        return self.fitted_limits | self.rules.limits

    @property
    def label(self) -> str:
        return f"{self.name} {self.equation}" if self.name == "regression" else self.name
