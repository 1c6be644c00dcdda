"""From a basin's overlay to its composite CN, C, impervious and storage values."""

from collections import defaultdict

from gis.overlay import Overlay, Pair
from hydrology_core.basin import Basin, Origin
from hydrology_core.land_cover import COMPOSITES, Patch, composite, look_up
from hydrology_core.units import M2_PER_AC
from peakshed.outlet import Outlet
from peakshed.readers.maps import Maps

_WORTH_TELLING_PCT = 0.05
_MOST_UNKNOWN_PCT = 50.0


def record_overlay(outlet: Outlet, found: Overlay, maps: Maps, drained: bool) -> None:
    """Gaps are left out of each mean and reported. They are never counted as zero."""
    basin = outlet.basin
    own_soil = str(basin.values.get("soil_group", ""))
    areas: dict[Pair, float] = defaultdict(float)
    for (cover, soil), area in found.areas_m2.items():
        areas[cover, own_soil or (maps.group_of(soil) if soil else None)] += area / M2_PER_AC
    patches = [look_up(maps.classes, *pair, area, drained) for pair, area in areas.items()]
    patches.sort(key=lambda patch: (-round(patch.area_ac, 6), str(patch.cover), str(patch.soil)))
    if own_soil and maps.soils:
        basin.replaced["soil_group"] = None

    if maps.cover or maps.soils:
        outlet.patches = patches
    gap_pct = _record_gaps(basin, patches, maps)
    doubts: dict[str, list[str]] = defaultdict(list)
    for name in COMPOSITES:
        if name == "impervious_pct" and maps.impervious:
            mean, origin, told_pct = found.impervious_pct, Origin.MEASURED, 0.0
            unknown_pct = 100 * (1 - found.impervious_known_m2 / sum(found.areas_m2.values()))
        elif maps.cover and _in_lookup(name, maps):
            (mean, unknown_pct), origin = composite(patches, name), Origin.LOOKED_UP
            told_pct = gap_pct
            if name == "curve_number" and unknown_pct and not (maps.soils or own_soil):
                continue
        else:
            continue
        if usable := unknown_pct <= _MOST_UNKNOWN_PCT:
            basin.offer(name, mean, origin)
        untold = not usable or unknown_pct - told_pct >= _WORTH_TELLING_PCT
        if untold and not basin.is_given(name):
            fate = "the mean of the rest is used" if usable else "it is left empty"
            doubts[f"unknown on {unknown_pct:.1f} % of the basin, so {fate}"].append(name)
    for doubt, names in doubts.items():
        each = "each of " if len(names) > 1 else ""
        basin.warn(f"Overlay: {each}{', '.join(names)} is {doubt}.")


def _in_lookup(name: str, maps: Maps) -> bool:
    """A value that the lookup table never gives is no gap: each method that needs it names it."""
    field = "cn_b" if name == "curve_number" else name
    return any(getattr(row, field) is not None for row in maps.classes.values())


def _record_gaps(basin: Basin, patches: list[Patch], maps: Maps) -> float:
    """Report the area with no cover and with no soil. Gives the percent that lacks either."""
    total = sum(patch.area_ac for patch in patches)
    all_gaps: set[Patch] = set()

    def record(name: str, gaps: list[Patch], lack: str) -> None:
        all_gaps.update(gaps)
        area = sum(patch.area_ac for patch in gaps)
        basin.offer(name, percent := 100 * area / total, Origin.MEASURED)
        if percent >= _WORTH_TELLING_PCT:
            basin.warn(
                f"Overlay: {area:,.2f} ac ({percent:.1f} %) has {lack}, and is left out of the "
                "composite values."
            )

    if maps.cover:
        gaps = [patch for patch in patches if patch.cover_name is None]
        lack = "no land cover"
        if unlisted := sorted({patch.cover for patch in gaps if patch.cover}):
            lack += (
                f" that the lookup knows (give a land_cover_table with {', '.join(unlisted[:8])})"
            )
        record("no_cover_pct", gaps, lack)
    if maps.soils:
        # Under water the soil does not matter, and soil surveys give it no group.
        gaps = [patch for patch in patches if patch.soil is None and patch.curve_number is None]
        record("no_soil_pct", gaps, "no soil group")
    return 100 * sum(patch.area_ac for patch in all_gaps) / total
