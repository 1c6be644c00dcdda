"""The measured outlets of a large study, which wait on disk for their flows."""

from array import array
from collections.abc import Iterable, Mapping

from peakshed.delineation.groups import Group, sealed
from peakshed.model.network import Links
from peakshed.model.outlet import Outlet
from peakshed.model.run import Streams
from peakshed.model.spool import Spool


class SpooledOutlets:
    """Holds each outlet as it came from the group that saw farthest downstream of it.

    The groups may come in any order. Of two that saw as far, the earlier of `keys` has the outlet.
    """

    def __init__(self, ids: list[str], keys: Iterable[str]) -> None:
        self.ids, self._positions = ids, {name: position for position, name in enumerate(ids)}
        self._spool, self._numbers = Spool(), {key: number for number, key in enumerate(keys)}
        self._reaches, self._groups, self._outlets, self._links = (
            array("q", [-1]) * len(ids) for _ in range(4)
        )
        self.off_dem: set[str] = set()

    def take(self, key: str, group: Group) -> Group:
        """Move a group's outlets to the disk, and give the rest of it."""
        group.seal()
        off_dem, number = set(group.off_dem), self._numbers[key]
        for name, records in group.sealed.items():
            at, reach = self._positions[name], group.reach.get(name, 0)
            if (reach, -number) > (self._reaches[at], -self._groups[at]):
                self._reaches[at], self._groups[at] = reach, number
                self._outlets[at], self._links[at] = map(self._spool.put, records)
                (self.off_dem.add if name in off_dem else self.off_dem.discard)(name)
        group.sealed, group.off_dem, group.reach, group.streams = {}, [], {}, {}
        return group

    def __contains__(self, name: str) -> bool:
        return self._outlets[self._positions[name]] >= 0

    def finish(self, outlets: Mapping[str, Outlet]) -> None:
        """Add the outlets that no group measured. No more can be taken after this."""
        for at, name in enumerate(self.ids):
            if self._outlets[at] < 0:
                records = sealed(outlets[name], None)
                self._outlets[at], self._links[at] = map(self._spool.put, records)
        self._positions = {}

    def load(self, position: int) -> tuple[Outlet, Streams | None]:
        return self._spool.load(self._outlets[position])

    def links(self, position: int) -> Links:
        return self._spool.load(self._links[position])
