"""The content of results.json, which the report and the dock read. Values are in US units.

Notices, warnings, notes and reasons are in words, in the study's units. The `_ids` beside them are
indexes into the document's `messages`, from which a report words them again in its own units.
"""

from typing import Literal, NotRequired, Required, TypedDict

from hydrology_core.model.limits import Value
from peakshed.model.columns import Units
from peakshed.model.gages import GageEntry
from peakshed.model.messages import Message
from peakshed.model.record import Record

FORMAT = "peakshed-results"
FORMAT_VERSION = 1
OMITTED_IF_EMPTY = ("scenarios", "changes", "routing", "calibration", "stage_storage")
"""Keys of an outlet that the file holds only where they have content."""
Basis = Literal["manual", "storage", "detention", "adopted", "published"]
"""What decided the method of a design flow."""


class MessageEntry(TypedDict):
    """A value may be a list, or another such entry."""

    code: str
    values: dict[str, object]


class Procedure(TypedDict):
    """What the estimates of one method, or the segments of one formula, have in common.

    `limits` words each limit. For a limit on a number, `bounds` holds those of `min`, `above`,
    `max` and `below` that it has. `own_limits` names those that are Peakshed's own.
    """

    title: str
    limits: dict[str, str]
    bounds: dict[str, dict[str, float]]
    own_limits: NotRequired[list[str]]
    steps: list[str]


class SegmentEntry(TypedDict):
    """A segment of the flow path. `procedure` is an index into the document's `procedures`.

    A channel's `section` is `dem` or `assumed`, unless it is the engineer's.
    """

    kind: str
    formula: str
    length_ft: float
    slope_ft_ft: float
    time_min: float
    working: dict[str, float]
    procedure: int
    section: NotRequired[str]


class EstimateKey(TypedDict):
    """What distinguishes one of an outlet's estimates from the others."""

    scenario: str
    method: str
    equation: str
    return_period_yr: float


class Skip(EstimateKey):
    """An estimate that could not be computed."""

    reason: str
    reason_id: int | None
    title: str


class PeakFlow(EstimateKey):
    """The part of an estimate that is in peaks.csv too."""

    peak_cfs: float
    in_range: bool
    recommended: bool
    lower_cfs: NotRequired[float]
    upper_cfs: NotRequired[float]
    volume_ac_ft: NotRequired[float]
    peak_time_min: NotRequired[float]


class Peak(PeakFlow):
    """An estimate with its working. `tc_segments` is None where they are the outlet's own."""

    notes: list[str]
    note_ids: list[int]
    source: str
    band: NotRequired[str]
    formula: str
    working: dict[str, float]
    tc_segments: list[SegmentEntry] | None
    procedure: int


class PatchEntry(TypedDict):
    """A row of a basin's cover × soil table. `sources` is an index into `cover_sources`."""

    cover: str | None
    cover_name: str | None
    practice: NotRequired[str | None]
    soil: str | None
    soil_group: str | None
    area_ac: float
    curve_number: float | None
    runoff_c: float | None
    sources: NotRequired[int]


class Derivation(TypedDict):
    """The working of a value that comes from a formula."""

    steps: list[str]
    working: dict[str, float]


class ChangeRow(TypedDict, total=False):
    """A row of changes.csv, by the columns that are read by name."""

    scenario: Required[str]
    return_period_yr: Required[float]
    notes: Required[str]
    method: str
    equation: str
    peak_change_pct: float | None


class RoutingRow(TypedDict, total=False):
    """A row of routing.csv, by the columns that are read by name."""

    scenario: Required[str]
    return_period_yr: Required[float]
    downstream_id: str
    reach_method: str


class FlowRef(TypedDict):
    """A flow. With a scenario and a return period, it names one of an outlet's `peaks`."""

    peak_cfs: float
    method: str
    equation: str
    title: str


class DesignEntry(FlowRef):
    """A `DesignFlow`, as it is stored. `model.design.stored_design` reads it."""

    return_period_yr: float | None
    basis: Basis
    reason: str
    reason_id: int | None
    inputs: dict[str, float]
    without_storage: FlowRef | None
    manual_choice: FlowRef | None


class SubbasinValues(TypedDict):
    """An outlet's local part as it is routed: by its curve number, or else by its C."""

    area_ac: float
    tc_min: float
    time_step_min: float
    curve_number: NotRequired[float]
    peak_rate_factor: NotRequired[float]
    runoff_c: NotRequired[float]
    calibrated_at: NotRequired[str]
    uncalibrated_curve_number: NotRequired[float]
    uncalibrated_tc_min: NotRequired[float]


class SubbasinEntry(SubbasinValues):
    """It has no `tc_segments` if its Tc is given, or is that of the whole basin."""

    tc_segments: list[SegmentEntry]


class CalibrationRow(TypedDict):
    """A row of calibration.csv."""

    outlet_id: str
    return_period_yr: float
    method: str
    equation: str
    target_cfs: float
    lower_cfs: NotRequired[float]
    upper_cfs: NotRequired[float]
    uncalibrated_cfs: float
    calibrated_cfs: float
    misfit_pct: float
    within_band: bool | None
    with_works: bool
    retention_factor: float
    curve_number_change: float
    tc_factor: float
    at_bounds: str


class Case(TypedDict):
    """An outlet in one scenario. `overridden` holds our own value of each overridden column."""

    outlet_id: str
    status: str
    warnings: list[str]
    warning_ids: list[int]
    values: dict[str, Value]
    origins: dict[str, str]
    overridden: dict[str, Value | None]
    overlay: list[PatchEntry]
    tc_segments: list[SegmentEntry]
    design: NotRequired[DesignEntry | None]
    derivations: NotRequired[dict[str, Derivation]]
    subbasin: NotRequired[SubbasinEntry]
    gage: NotRequired[GageEntry]


class OutletEntry(Case):
    """An outlet in existing conditions, with the estimates and table rows of every scenario."""

    given_xy: list[float] | None
    peaks: list[Peak]
    skipped: list[Skip]
    scenarios: dict[str, Case]
    changes: list[ChangeRow]
    routing: list[RoutingRow]
    calibration: NotRequired[list[CalibrationRow]]
    stage_storage: list[dict[str, Value]]


class ReportSettings(TypedDict):
    """The settings that a report may change. The document holds all of the study's."""

    title: str | None
    project: str | None
    location: str | None
    designer: str | None
    checker: str | None
    date: str | None
    units: Units
    appendix: bool
    base_map: str | None


class Resolved(TypedDict, total=False):
    """What the settings that were left to a default came to, by those that are read by name."""

    return_periods: list[float]
    profile: str


class InputSource(TypedDict):
    """Where an input was downloaded from, and when. It is `edited` if it has changed since."""

    title: str
    credit: str
    urls: list[str]
    retrieved: str
    mirror: str
    edited: bool


class InputFile(TypedDict):
    """A table given in Python has no `path`. A file too large to hash has `bytes` instead."""

    role: str
    path: str | None
    sha256: str | None
    bytes: NotRequired[int]
    modified: NotRequired[str]
    source: NotRequired[InputSource]


class Document(Record):
    """All of results.json but its closing list of files, which `writers.folder` keeps.

    Each of the `cover_sources` names the tables of a CN, a C and a sheet flow n. An empty name is
    the engineer's own. `roughness_sources` has the tables of the flow path's other n.
    """

    format: str
    format_version: int
    peakshed_version: str
    created: str
    command: str
    settings: ReportSettings
    resolved: Resolved
    profile: dict[str, str]
    inputs: list[InputFile]
    software: dict[str, str]
    crs: str | None
    notices: list[str]
    notice_ids: list[int]
    outlets: list[OutletEntry]
    roughness_sources: NotRequired[dict[str, str]]
    cover_sources: list[tuple[str, str, str | None]]
    procedures: list[Procedure]
    messages: list[MessageEntry | Message]  # the run that writes them has them as they are
