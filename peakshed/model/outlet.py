"""Everything known about one outlet, filled in as the study runs, and its copies for scenarios."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

from hydrology_core.methods.estimates import Estimate
from hydrology_core.model.basin import Basin, Origin, agree
from hydrology_core.model.calculation import Segment
from hydrology_core.model.limits import Value
from hydrology_core.routing.ponds import Pond
from hydrology_core.runoff.land_cover import Patch, composite
from peakshed.model.design import DesignFlow, Works
from peakshed.model.document import CalibrationRow, SubbasinValues
from peakshed.model.gages import GageEntry
from peakshed.model.messages import Message

_T = TypeVar("_T")
_CONTAINERS = (list, dict)
WARNING_SEPARATOR = " | "
SUMMED = ("curve_number", "runoff_c", "impervious_pct")
CARRIED_DOWN = frozenset(
    f"{part}{name}" for part in ("", "local_") for name in ("area_ac", *SUMMED)
)
"""A change in one of these changes every basin below, so it is made once all are measured."""


@dataclass(frozen=True)
class Alternative:
    """Another basin that an outlet may have been meant for.

    With `area_ac` as its `known_area_ac`, the outlet gets exactly this basin. `x` and `y` are where
    the other stream is, and `what` says it in words.
    """

    x: float
    y: float
    area_ac: float
    distance_ft: float
    what: Message
    likelihood_pct: float


@dataclass(frozen=True)
class MissingCulvert:
    """An embankment that ponds water `depth_ft` deep. `line` is the likeliest way through."""

    line: Any
    depth_ft: float
    area_ac: float


@dataclass
class Outlet:
    """The geometries are shapely's, in the DEM's CRS. `point` is where the engineer put it.

    An outlet drawn across a channel has that `line`. `own_polygon` and `own_path` are the
    engineer's, in place of ours. `noncontributing` drains to kept sinks within the basin, and
    `map_clips` holds what the report draws its maps from. `sources` says how each regression
    variable of ours was found.

    `scenarios` holds the same outlet in each other scenario, with no geometry. `featured` is the
    recommended estimate in the design storm, or with no such storm in the rarest. In a network,
    `subbasin` is its local part as that is routed, and `local_segments` are those of its Tc.
    """

    id: str
    basin: Basin = field(default_factory=Basin)
    failed: bool = False
    patches: list[Patch] = field(default_factory=list)
    has_subareas: bool = False
    segments: list[Segment] = field(default_factory=list)
    estimates: list[Estimate] = field(default_factory=list)
    point: Any = None
    snapped: Any = None
    polygon: Any = None
    flow_path: Any = None
    line: Any = None
    own_polygon: Any = None
    own_path: Any = None
    noncontributing: Any = None
    alternatives: list[Alternative] = field(default_factory=list)
    missing_culverts: list[MissingCulvert] = field(default_factory=list)
    scenarios: dict[str, "Outlet"] = field(default_factory=dict)
    pond: Pond | None = None
    gage: GageEntry | None = None
    works: Works | None = None
    design: DesignFlow | None = None
    featured: Estimate | None = None
    routing: list[dict[str, Any]] = field(default_factory=list)
    subbasin: SubbasinValues | None = None
    local_segments: list[Segment] = field(default_factory=list)
    calibration: list[CalibrationRow] = field(default_factory=list)
    map_clips: dict[str, Any] = field(default_factory=dict)
    sources: dict[str, Message] = field(default_factory=dict)

    @property
    def status(self) -> str:
        return "failed" if self.failed else "ok"

    @property
    def is_inlet(self) -> bool:
        return self.basin.values.get("outlet_kind") == "inlet"

    @property
    def is_calibrated(self) -> bool:
        return bool(self.calibration) or "calibrated_at" in (self.subbasin or {})

    @property
    def featured_tc_min(self) -> float | None:
        """The Tc behind the `featured` flow, if that method timed the flow path for itself."""
        done = self.featured and self.featured.calculation
        if not done or not done.segments or done.segments == self.segments:
            return None
        used, own = done.working.get("tc_min"), self.basin.optional("tc_min")
        return None if used and own and agree(used, own) else used

    def is_left_to_maps(self, name: str) -> bool:
        """Test whether a value is still the maps', since none of the outlet's subareas has it."""
        is_ours = self.has_subareas and self.basin.origins.get(name) is Origin.LOOKED_UP
        return is_ours and composite(self.patches, name)[0] is None

    def copy(self) -> "Outlet":
        """Give an outlet that later stages can fill in, without changing this one."""
        twin = _with_own_containers(self)
        twin.basin = _with_own_containers(self.basin)
        twin.scenarios = {name: other.copy() for name, other in self.scenarios.items()}
        return twin

    def give(self, values: Mapping[str, Value]) -> None:
        for name, value in values.items():
            self.basin.put(name, value)

    def fail(self, reason: Message) -> None:
        self.failed = True
        self.basin.warn(reason)


def by_known_id(outlets: Sequence[Outlet]) -> dict[str, Outlet]:
    """Index the outlets as the layers name them. A former id stays with the outlet that had it."""
    renamed = (outlet for outlet in outlets if "former_id" in outlet.basin.values)
    former = {str(outlet.basin.values["former_id"]): outlet for outlet in renamed}
    return {outlet.id: outlet for outlet in outlets} | former


def note_kept_values(
    outlets: Iterable[Outlet], for_all: Mapping[str, Value], notices: list[Message]
) -> None:
    kept = Counter(
        name
        for outlet in outlets
        for name, value in for_all.items()
        if outlet.basin.values.get(name, value) != value
    )
    notices += (Message("own_values_kept", name=n, count=kept[n]) for n in for_all if n in kept)


def _with_own_containers(original: _T) -> _T:
    twin, held = object.__new__(type(original)), vars(original).items()
    twin.__dict__ = {name: it.copy() if isinstance(it, _CONTAINERS) else it for name, it in held}
    return twin


def copy_of(outlet: Outlet, keep: Callable[[str], bool] = lambda name: True) -> Outlet:
    """The engineer's values are always kept, and ours if `keep` says so."""
    basin = outlet.basin
    origins = {key: at for key, at in basin.origins.items() if at is Origin.GIVEN or keep(key)}
    values = {key: basin.values[key] for key in origins}
    replaced = {key: value if keep(key) else None for key, value in basin.replaced.items()}
    copy = Basin(values, origins, replaced, list(basin.warnings))
    return Outlet(outlet.id, copy, outlet.failed, outlet.patches, own_polygon=outlet.own_polygon)


def override(basin: Basin, values: Mapping[str, Value]) -> None:
    for name, value in values.items():
        if basin.values.get(name) != value:
            basin.replaced[name] = basin.values.get(name)
        basin.put(name, value)
