"""Keeping what was typed for a road crossing or a drawn basin with that crossing or basin."""

from __future__ import annotations

import math
from typing import Any

from .model import MadeOutlet, Study

_IF_RENAMED = 0.1  # of a basin's reach: under another name, it must be nearly the same shape


def follow_made_outlets(study: Study, summaries: list[dict[str, Any]]) -> bool:
    """Match the study's made outlets to those of a run, nearest first, and add the new ones.

    Returns whether any data has changed its name, been lost or been found. That run is then wrong.
    """
    placed = {outlet.id for outlet in study.outlets}
    free = {one["id"]: one["made"] for one in summaries if one["made"] and one["id"] not in placed}
    known, before = study.made, _named_data(study)
    for made in known:
        if not made.kind and made.id in free:
            made.kind, (made.x, made.y) = free[made.id]["kind"], free[made.id]["place"]
    # Those with no data take part too, or a lost one's data could pass to its neighbour.
    pairs = sorted(
        (gap, made.lost, made.id != name, index, name)
        for index, made in enumerate(known)
        for name, found in free.items()
        if (gap := math.dist((made.x, made.y), found["place"])) <= _reach(made, name, found)
    )
    matched: dict[int, str] = {}
    for *_, index, name in pairs:
        if index not in matched and free.pop(name, None):
            matched[index] = name
    renames = {
        made.link_name: matched.get(index) or made.lost_name for index, made in enumerate(known)
    }
    linked = study.relink(renames)
    for index, made in enumerate(known):
        made.id, made.lost = matched.get(index, made.id), index not in matched
    links = study.links()
    study.made = [m for m in known if m.has_own_data or not m.lost or m.lost_name in links]
    for name, found in free.items():
        x, y = found["place"]
        study.made.append(MadeOutlet(name, x, y, kind=found["kind"]))
    return linked or before != _named_data(study)


def lost_data(study: Study) -> list[str]:
    """Say which crossings and basins are gone, if they were given anything."""
    return [
        f"What you gave the {made.kind or 'outlet'} {made.id} is not used, as the study no longer "
        "has it. It is kept, in case it returns."
        for made in study.made
        if made.lost and made.has_own_data
    ]


def _reach(made: MadeOutlet, name: str, found: dict[str, Any]) -> float:
    if made.kind != found["kind"]:
        return -1.0
    return found["reach"] * (_IF_RENAMED if made.kind == "basin" and made.id != name else 1)


def _named_data(study: Study) -> list[tuple[str, bool]]:
    return [(made.id, made.lost) for made in study.made if made.has_own_data]
