"""The measured outlets of a large study, which wait on disk for their flows."""

from collections.abc import Iterable, Mapping

from peakshed.delineation.groups import Group
from peakshed.model.network import Links, links_of
from peakshed.model.outlet import Outlet
from peakshed.model.run import Streams
from peakshed.model.spool import Spool


class SpooledOutlets:
    """Holds each outlet as it came from the group that saw farthest downstream of it.

    The groups may come in any order. Of two that saw as far, the earlier of `keys` has the outlet.
    """

    def __init__(self, ids: list[str], keys: Iterable[str]) -> None:
        self.ids = ids
        self._spool, self._numbers = Spool(), {key: number for number, key in enumerate(keys)}
        self._best: dict[str, tuple[int, int, int, int]] = {}
        self.off_dem: set[str] = set()

    def take(self, key: str, group: Group) -> Group:
        """Move a group's outlets to the disk, and give the rest of it."""
        off_dem = set(group.off_dem)
        for name, outlet in group.outlets.items():
            rank = group.reach.get(name, 0), -self._numbers[key]
            if name not in self._best or rank > self._best[name][:2]:
                self._best[name] = *rank, *self._put(outlet, group.streams.get(name))
                (self.off_dem.add if name in off_dem else self.off_dem.discard)(name)
        group.outlets, group.off_dem, group.reach, group.streams = {}, [], {}, {}
        return group

    def __contains__(self, name: str) -> bool:
        return name in self._best

    def add_unmeasured(self, outlets: Mapping[str, Outlet]) -> None:
        for name in self.ids:
            if name not in self._best:
                self._best[name] = 0, 0, *self._put(outlets[name], None)

    def load(self, name: str) -> tuple[Outlet, Streams | None]:
        return self._spool.load(self._best[name][2])

    def links(self, name: str) -> Links:
        return self._spool.load(self._best[name][3])

    def _put(self, outlet: Outlet, streams: Streams | None) -> tuple[int, int]:
        return self._spool.dump((outlet, streams)), self._spool.dump(links_of(outlet))
