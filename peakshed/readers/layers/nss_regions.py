"""The regions that NSS gave. Each polygon is a whole basin, so nested ones are not overlaid."""

from typing import Any

import shapely

from hydrology_core.model.basin import Basin, Origin
from hydrology_core.place.basins import place_of, state_of
from hydrology_core.profiles.profile import Profile
from hydrology_core.regression.states import region_shares
from peakshed.model.messages import Message
from peakshed.model.regions import current_region_columns
from peakshed.readers.tables.tables import Table

NSS_FIELDS = ("nss_region", "state", "covered_pct", "edition")
_LEAST_OVERLAP = 0.8


class NssRegions:
    def __init__(self, table: Table, shapes: Any, profile: Profile) -> None:
        self._shapes, self._tree, self._profile = shapes, shapely.STRtree(shapes), profile
        columns = [table.require([name]) for name in NSS_FIELDS]
        self._rows = []
        for row in table.rows:
            text, state, covered, edition = (row.cells[index] for index in columns)
            with table.reading(row):
                self._rows.append((text, state, table.number(covered) or 100.0, edition))

    def apply(self, basin: Basin, polygon: Any) -> list[str]:
        """Give a basin its regions, unless it has changed much since they were fetched.

        Returns the columns whose region NSS has settled, or has checked.
        """
        if (row := self._row_of(polygon)) is None:
            return []
        (text, state, covered_pct, edition), place = self._rows[row], place_of(basin)
        if not text or state != (state_of(basin) or (place and place.state)):
            return []
        columns = current_region_columns(self._profile, state)
        for name in columns:
            if basin.is_given(name):
                given = str(basin.values[name])
                named = region_shares(state, given).keys()
                if named and not named & region_shares(state, text).keys():
                    fact = Message("nss_in_other_region", region=text, given=given)
                    fix = Message("check_column", name=name)
                    basin.warn(Message("place_mismatch", fix=fix, fact=fact))
            elif name not in self._profile.assumed:
                basin.put(name, text, Origin.LOOKED_UP if edition == "current" else Origin.ASSUMED)
                if covered_pct < 90:
                    basin.warn(Message("nss_covers_part", name=name, covered_pct=covered_pct))
        return [name for name in columns if name not in self._profile.assumed]

    def _row_of(self, polygon: Any) -> int | None:
        overlaps = {}
        for row in self._tree.query(polygon).tolist():
            areas = polygon.area, self._shapes[row].area
            if min(areas) >= _LEAST_OVERLAP * max(areas):
                shared = shapely.intersection(self._shapes[row], polygon).area
                overlaps[row] = shared / (sum(areas) - shared)
        best = max(overlaps, key=overlaps.__getitem__, default=None)
        return best if best is not None and overlaps[best] >= _LEAST_OVERLAP else None
