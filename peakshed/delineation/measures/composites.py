"""From a basin's overlay to its composite CN, C, impervious and storage values."""

from collections import defaultdict

from gis.basins.flow_path import FlowPath
from gis.basins.overlay import Overlay, Pair
from hydrology_core.model.basin import Basin, Origin
from hydrology_core.runoff.land_cover import COMPOSITES, MINOR_COMPOSITES, Patch, composite, look_up
from hydrology_core.units import M2_PER_AC
from peakshed.delineation.basin_set import BasinSet
from peakshed.delineation.measures.characteristics import record_segments
from peakshed.model.messages import Message
from peakshed.model.outlet import Outlet
from peakshed.readers.layers.maps import Maps

_WARN_FROM_PCT = 0.05
_MOST_UNKNOWN_PCT = 50.0
_MOST_WATER_PCT = 50.0


def record_cover(
    outlet: Outlet, path: FlowPath, found: Overlay | None, basin_set: BasinSet
) -> None:
    """Record all that depends on the land cover: the flow path's segments, and the composites."""
    record_segments(outlet.basin, path, found.path_covers if found else (), basin_set)
    if found:
        _record_overlay(outlet, found, basin_set)


def _record_overlay(outlet: Outlet, found: Overlay, basin_set: BasinSet) -> None:
    """Record the composites. Gaps are left out of each mean and reported, never counted as zero."""
    basin, maps = outlet.basin, basin_set.maps
    own_soil = str(basin.values.get("soil_group", ""))
    areas: dict[Pair, float] = defaultdict(float)
    labels = dict.fromkeys(soil for _, soil in found.areas_m2)
    soils = {label: soil_of(basin, maps, label) for label in labels}
    for (cover, soil), area in found.areas_m2.items():
        areas[cover, soils[soil]] += area / M2_PER_AC
    site = _site_of(basin, basin_set)
    patches = [look_up(maps.classes, c, soil, area, *site) for (c, soil), area in areas.items()]
    patches.sort(key=lambda patch: (-round(patch.area_ac, 6), str(patch.cover), str(patch.soil)))
    if own_soil and maps.soils:
        basin.replaced["soil_group"] = None

    if maps.cover or maps.soils:
        outlet.patches = patches
    for doubt in maps.doubts:
        basin.warn(doubt)
    gap_pct = _record_gaps(basin, patches, maps)
    doubts: dict[tuple[str, float], list[str]] = defaultdict(list)
    for name in COMPOSITES:
        if name == "impervious_pct" and maps.impervious:
            mean, origin, warned_pct = found.impervious_pct, Origin.MEASURED, 0.0
            unknown_pct = 100 * (1 - found.impervious_known_m2 / sum(found.areas_m2.values()))
        elif maps.cover and _in_lookup(name, maps):
            (mean, unknown_pct), origin = composite(patches, name), Origin.LOOKED_UP
            warned_pct = gap_pct
            if name == "curve_number" and unknown_pct and not (maps.soils or own_soil):
                continue
        else:
            continue
        if usable := unknown_pct <= _MOST_UNKNOWN_PCT:
            basin.offer(name, mean, origin)
        is_news = not usable or unknown_pct - warned_pct >= _WARN_FROM_PCT
        if is_news and not basin.is_given(name):
            code = "composite_partly_known" if usable else "composite_unknown"
            doubts[code, round(unknown_pct, 1)].append(name)
    if maps.cover:
        _record_minor(basin, patches, found, maps)
    for (code, unknown_pct), names in doubts.items():
        each = "each of " if len(names) > 1 else ""
        basin.warn(Message(code, each=each, names=tuple(names), unknown_pct=unknown_pct))


def soil_of(basin: Basin, maps: Maps, label: str | None) -> str | None:
    return str(basin.values.get("soil_group", "")) or (maps.group_of(label) if label else None)


def patch_of(basin: Basin, pair: Pair, area_ac: float, basin_set: BasinSet) -> Patch:
    cover, soil = pair
    return look_up(basin_set.maps.classes, cover, soil, area_ac, *_site_of(basin, basin_set))


def _site_of(basin: Basin, basin_set: BasinSet) -> tuple[bool, float | None, float | None]:
    """Give what a look-up takes from the basin as a whole."""
    slope, unconnected = basin.optional("basin_slope_pct"), basin.optional("unconnected_pct")
    return basin_set.inputs.study.drained, slope, unconnected


def _record_minor(basin: Basin, patches: list[Patch], found: Overlay, maps: Maps) -> None:
    for name in MINOR_COMPOSITES:
        mean, unknown_pct = composite(patches, name)
        if unknown_pct <= _MOST_UNKNOWN_PCT:
            basin.offer(name, mean, Origin.LOOKED_UP)
    if (lake_pct := basin.optional("lake_pct") or 0) > _MOST_WATER_PCT and not basin.is_given(
        "lake_pct"
    ):
        basin.warn(Message("mostly_open_water", share_pct=lake_pct))
    # TR-55's factor is for ponds off the flow path. One on it calls for routing instead.
    crossed = (maps.classes.get(cover) for cover in set(found.path_covers) if cover)
    if not any(row and row.storage_pct for row in crossed):
        basin.offer("pond_pct", basin.optional("storage_pct"), Origin.LOOKED_UP)
    unsure = [p for p in patches if p.soil is None and p.cover and p.cover in maps.classes]
    unsure_ac = sum(p.area_ac for p in unsure if maps.classes[str(p.cover)].c_needs_soil)
    if unsure_ac > _WARN_FROM_PCT / 100 * sum(p.area_ac for p in patches):
        basin.warn(Message("clay_assumed", area_ac=unsure_ac))


def _in_lookup(name: str, maps: Maps) -> bool:
    """A value that the lookup table never gives is no gap: each method that needs it names it."""
    if name == "runoff_c":
        return any(row.has_c for row in maps.classes.values())
    field = "cn_b" if name == "curve_number" else name
    return any(getattr(row, field) is not None for row in maps.classes.values())


def _record_gaps(basin: Basin, patches: list[Patch], maps: Maps) -> float:
    """Report the area with no cover and with no soil. Gives the percent that lacks either."""
    total = sum(patch.area_ac for patch in patches)
    all_gaps: set[Patch] = set()

    def record(name: str, gaps: list[Patch], code: str, **more: Message | None) -> None:
        all_gaps.update(gaps)
        area = sum(patch.area_ac for patch in gaps)
        basin.offer(name, percent := 100 * area / total, Origin.MEASURED)
        if percent >= _WARN_FROM_PCT:
            basin.warn(Message(code, area_ac=area, share_pct=percent, **more))

    if maps.cover:
        gaps = [patch for patch in patches if patch.cover_name is None]
        classes = tuple(sorted({patch.cover for patch in gaps if patch.cover})[:8])
        unlisted = Message("unlisted_classes", classes=classes) if classes else None
        record("no_cover_pct", gaps, "no_cover", unlisted=unlisted)
    if maps.soils:
        # Under water the soil does not matter, and soil surveys give it no group.
        gaps = [patch for patch in patches if patch.soil is None and patch.curve_number is None]
        record("no_soil_pct", gaps, "no_soil")
    return 100 * sum(patch.area_ac for patch in all_gaps) / total
