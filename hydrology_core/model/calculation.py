"""A peak flow method: its declaration, its use on one basin, and the working of its result.

A step is ``name = expression  # remark``, in the syntax of `expressions`, or ``name  # remark`` for
a value that is looked up or iterated. Its names are keys of the `working` beside it.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any, Generic, TypeVar

from hydrology_core.messages import Message
from hydrology_core.model.hydrograph import Hydrograph
from hydrology_core.model.limits import Limits
from hydrology_core.model.ranges import Range, range_of
from hydrology_core.model.rules import MethodRules

Steps = tuple[str, ...]
Rules = TypeVar("Rules")


@dataclass(slots=True)
class Segment:
    """A part of the flow path. `formula` names its method, and the last step gives `time_min`.

    A channel's `section` is `dem` if it was cut from the DEM, or `assumed` from the drainage area.
    """

    kind: str
    formula: str
    length_ft: float
    slope_ft_ft: float
    time_min: float
    working: dict[str, float]
    steps: Steps = ()
    title: str = ""
    section: str = ""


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
    notes: list[Message] = field(default_factory=list)
    segments: Sequence[Segment] = ()
    hydrograph: Hydrograph | None = None
    steps: Steps = ()
    band: Band | None = None


@dataclass(frozen=True)
class MethodSpec(Generic[Rules]):
    """The declaration of a peak flow method. `methods.registry` lists them all.

    Attributes:
        name: Its id in profiles, settings and tables.
        title: Its name for people.
        short_title: The same, for narrow tables.
        summary: One sentence for the reference.
        rules: The model of its table in a profile, ``[methods.NAME]``.
        build: Takes a `Site`, those rules and the storm `Options`, and sets the method up for that
            basin. It gives no `Method` where there is none to try.
        working_numbers: The results of its working that a profile's limits and notes may test.
        after_choice: It runs after the manual's choice of method, so the choice cannot name it.
        has_sets: A profile lists several sets of equations under it, each with its own rules.
        existing_only: It describes the basin as it has been, so scenarios leave it out.
        blind_to_cover: It takes no curve number or C, so it cannot show what development does.
        inflow_only: It gives an inflow to route, and not a design peak.
        shapes_only: It gives a shape to another method's peak, so it cannot be adopted.
        sizes_storage: It has a volume that a storage estimate can use.
        band_needs_range: Its error band holds only within its range.
    """

    name: str
    title: str
    short_title: str
    summary: str
    rules: type[Rules]
    build: Callable[[Any, Rules, Any], list["Method"]]
    working_numbers: tuple[str, ...] = ()
    after_choice: bool = False
    has_sets: bool = False
    existing_only: bool = False
    blind_to_cover: bool = False
    inflow_only: bool = False
    shapes_only: bool = False
    sizes_storage: bool = False
    band_needs_range: bool = False


METHODS: dict[str, MethodSpec[Any]] = {}
"""Every method by name, in the order of the tables, once `methods.registry` is imported.

It is kept here so that profiles, which the methods import, can be checked against it.
"""


def every_method() -> dict[str, MethodSpec[Any]]:
    """Give `METHODS` to code that may run before any method is imported."""
    if not METHODS:
        import_module("hydrology_core.methods")
    return METHODS


@dataclass(slots=True)
class Method:
    """A method set up for one basin.

    `calculate` takes the return period. `fitted_limits` is the range of a regression's data.
    The titles are those of the `spec`, unless it is given its own. `period_limits` adds to the
    fitted range, for variables that only one return period's equation has.
    """

    spec: MethodSpec[Any]
    equation: str
    rules: MethodRules
    calculate: Callable[[float], Calculation]
    fitted_limits: Limits = field(default_factory=dict)
    title: str = ""
    short_title: str = ""
    period_limits: Mapping[float, Limits] | None = None
    name: str = field(init=False)
    range: Range = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        self.name, self.range = self.spec.name, range_of(self.rules, self.fitted_limits)
        self.title = self.title or self.spec.title
        self.short_title = self.short_title or self.spec.short_title

    @property
    def limits(self) -> Limits:
        """The range. The manual's limit on a variable takes the place of the fitted one."""
        return self.range.limits

    @property
    def label(self) -> str:
        """The id that tells it from the basin's other methods."""
        return f"{self.name} {self.equation}" if self.spec.has_sets else self.name
