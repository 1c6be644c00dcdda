"""Keeping what was typed for a road crossing or a drawn basin with that crossing or basin."""

from __future__ import annotations

import math
from typing import Any

from .model import MadeOutlet, Study


def follow_made_outlets(study: Study, summaries: list[dict[str, Any]]) -> bool:
    """Match the study's made outlets to those of a run, and add the new ones.

    Returns whether any data has changed its name, been lost or been found. That run is then wrong.
    """
    placed = {outlet.id for outlet in study.outlets}
    free = {one["id"]: one for one in summaries if one["id"] not in placed and one["place"]}
    held = [made for made in study.made if made.has_own_data]
    before = [(made.id, made.lost) for made in held]
    pairs = sorted(
        (gap, index, name)
        for index, made in enumerate(held)
        for name, found in free.items()
        if (gap := math.dist((made.x, made.y), found["place"])) == 0
    )
    for made in held:
        made.lost = True
    for _, index, name in pairs:
        if held[index].lost and name in free:
            held[index].id, held[index].lost = free.pop(name)["id"], False
    study.made = held + [MadeOutlet(name, *found["place"]) for name, found in free.items()]
    return before != [(made.id, made.lost) for made in held]
