"""What a study found, and what it was run on."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, Protocol

from hydrology_core.profiles.profile import Profile
from peakshed.model.messages import Message, Wording
from peakshed.model.network import Links
from peakshed.model.outlet import Outlet
from peakshed.model.record import Record
from peakshed.model.study import Study

Command = Literal["run", "delineate", "peaks", "streams", "trace"]
Streams = tuple[Any, Any]
"""Stream lines, and the area in m² that each drains."""
MOST_SHOWN = 40
"""The outlets in each table of the terminal's summary."""


def joined_streams(pieces: Iterable[Streams | None]) -> Streams:
    import numpy as np

    parts = zip(*filter(None, pieces), strict=True)
    lines, areas = [np.concatenate(part) for part in parts] or ((), ())
    return lines, areas


class Standing(NamedTuple):
    """Whether an outlet failed, and its warnings in words."""

    outlet_id: str
    failed: bool
    warnings: list[str]


def standing_of(outlet: Outlet, wording: Wording) -> Standing:
    return Standing(outlet.id, outlet.failed, wording.texts(outlet.basin.warnings))


class Spooled(Protocol):
    """Measured outlets on disk, by their positions among the `ids`."""

    ids: list[str]

    def load(self, position: int) -> tuple[Outlet, Streams | None]: ...

    def links(self, position: int) -> Links: ...


class Excerpt(NamedTuple):
    """The rest of a study that was written by batch. `whole` computes it again, in memory."""

    outlet_count: int
    standings: Callable[[], Iterator[Standing]]
    whole: Callable[[], "Run"]


@dataclass(frozen=True)
class Run:
    """A study as far as it has come. Each stage takes one and gives the next.

    Attributes:
        notices: What was assumed about the study as a whole.
        inputs: Each file that was read, with its role and hash.
        wording: Puts messages into words for the files and the terminal, in the study's units.
        resolved: The settings that were left to a default, as they were then settled.
        files: The names of the files that were written.
        crs: The DEM's, in which all geometry is.
        streams: Traces the streams, which few callers need.
        networks: Those to export.
        record: The rainfall and outlet works, for the report.
        measurements: By outlet, what it was measured with. It is the same object as in the last
            run only if nothing that bears on that outlet has changed.
        packed: A large study's outlets as they were read. There are then no `outlets`.
        spooled: The measured outlets, if they wait on disk. There are then no `outlets`.
        excerpt: With one, the `outlets` are only those that the terminal's summary shows.
    """

    command: Command
    study: Study
    profile: Profile
    outlets: list[Outlet]
    notices: list[Message]
    inputs: list[dict[str, Any]]
    wording: Wording
    resolved: Mapping[str, Any] = field(default_factory=dict)
    files: Sequence[str] = ()
    crs: Any = None
    streams: Callable[[], Streams] = field(default=lambda: ((), ()))
    networks: Sequence[Any] = ()
    record: Record = field(default_factory=Record)
    culverts: Sequence[Any] = ()
    roads: Sequence[tuple[str, Any]] = ()
    measurements: Mapping[str, object] = field(default_factory=dict)
    packed: Mapping[str, Outlet] = field(default_factory=dict)
    spooled: Spooled | None = None
    excerpt: Excerpt | None = None

    @property
    def outlet_count(self) -> int:
        if self.excerpt:
            return self.excerpt.outlet_count
        return len(self.spooled.ids if self.spooled else self.packed or self.outlets)

    def standings(self) -> Iterator[Standing]:
        """Give that of every outlet of the study, in order."""
        if self.excerpt:
            return self.excerpt.standings()
        return (standing_of(outlet, self.wording) for outlet in self.outlets)

    def notices_by_severity(self) -> tuple[list[Message], list[Message]]:
        """Give the notices that are warnings, and then the others."""
        doubts = [said for said in self.notices if said.declaration.severity == "warning"]
        return doubts, [said for said in self.notices if said not in doubts]

    @property
    def has_flows(self) -> bool:
        return self.command in ("run", "peaks")
