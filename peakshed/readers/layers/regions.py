"""Which regression regions, county and rainfall zone a basin lies in, from a polygon layer."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import shapely
from pyproj import CRS

from hydrology_core.model.basin import Basin, Origin
from hydrology_core.model.limits import plain_name
from hydrology_core.profiles.profile import Profile
from peakshed.errors import InputError
from peakshed.model.messages import Message
from peakshed.model.study import Study
from peakshed.readers.layers.features import read_features
from peakshed.readers.layers.nss_regions import NSS_FIELDS, NssRegions
from peakshed.readers.values import Vocabulary

_BY_MAJORITY = ("county", "rainfall_zone")
_SLIVER_PCT = 0.5
_MOST_UNCOVERED_PCT = 50.0


class Regions:
    def __init__(self, study: Study, profile: Profile, crs: CRS) -> None:
        table, self._shapes = read_features(study, "regions", "Polygon", crs)
        self._of_nss = (
            NssRegions(table, self._shapes, profile) if NSS_FIELDS[0] in table.keys else None
        )
        self._tree = shapely.STRtree(self._shapes)
        wanted, vocabulary = [*profile.region_columns, *_BY_MAJORITY], Vocabulary(profile)
        meanings = enumerate(map(vocabulary.meaning, table.headings))
        self._fields = {m.name: table.column(i) for i, m in meanings if m and m.name in wanted}
        if not self._fields and not self._of_nss:
            raise InputError(
                f"{table.name}: has no field named {', '.join(wanted)}. Rename the one that "
                f"holds the region: it has {', '.join(table.headings) or 'none'}."
            )

    def apply(self, basin: Basin, polygon: Any) -> list[str]:
        """Give a basin its regions. Returns the columns that are NSS's."""
        if self._of_nss:
            return self._of_nss.apply(basin, polygon)
        near = self._tree.query(polygon, predicate="intersects").tolist()
        for name, cells in self._fields.items():
            pieces: dict[str, list[Any]] = defaultdict(list)
            labels: dict[str, str] = {}
            for row in sorted(near):
                if label := cells[row]:
                    first = labels.setdefault(plain_name(label), label)
                    pieces[first].append(shapely.intersection(self._shapes[row], polygon))
            shares = {
                label: 100 * shapely.union_all(parts).area / polygon.area
                for label, parts in pieces.items()
            }
            basin.supersede(name, _described(basin, name, shares), Origin.MEASURED)
        return []


def _described(basin: Basin, name: str, shares: dict[str, float]) -> str | None:
    covered, kept = sum(shares.values()), {n: p for n, p in shares.items() if p >= _SLIVER_PCT}
    usable = 100 - _MOST_UNCOVERED_PCT <= covered <= 100 + _SLIVER_PCT * 4
    # Most basins lie outside every local urban region, and that is no gap.
    if not basin.is_given(name) and (shares or name != "urban_region"):
        if covered > 100 + _SLIVER_PCT * 4:
            basin.warn(Message("regions_overlap", name=name))
        elif covered < 100 - _SLIVER_PCT:
            code = "regions_shared_out" if usable else "regions_too_few"
            basin.warn(Message(code, name=name, covered_pct=covered))
    if not usable or not kept:
        return None
    return max(kept, key=kept.__getitem__) if name in _BY_MAJORITY else described_shares(kept)


def described_shares(shares: Mapping[str, float]) -> str:
    """Such as "2 (60.0 %), 3 (40.0 %)", or the bare name if there is only one."""
    ranked, total = sorted(shares, key=lambda label: -shares[label]), sum(shares.values())
    if len(ranked) == 1:
        return ranked[0]
    return ", ".join(f"{label} ({100 * shares[label] / total:.1f} %)" for label in ranked)
