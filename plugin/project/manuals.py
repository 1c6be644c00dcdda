"""Setting aside a manual's own choices, such as its county and region, while another is in use."""

from __future__ import annotations

from pathlib import PurePath
from typing import Any

from .model import Study

# How the names end of the inputs whose choices are one manual's own.
_LOCAL = ("region", "county", "zone", "road_class", "facility", "edition")


def manual_of(setting: Any) -> str:
    """Give a built-in manual's name, or a file's without its folder, which may move."""
    return PurePath(setting or "generic").name


def switch_manual(study: Study, new: Any, described: dict[str, Any] | None) -> str:
    """Swap the choices of the study's manual for those last made in `new`, and say so.

    `described` is the engine's description of the study's manual, if that has come.
    """
    old, new = manual_of(study.settings.get("profile")), manual_of(new)
    if old == new:
        return ""
    labels = {item["name"]: item["label"] for item in described["inputs"]} if described else {}
    aside: dict[str, None] = {}
    has_returned = False
    holders: list[Any] = [study, *study.outlets, *study.made]
    for holder in holders:
        own = {*holder.manuals.pop(old, ()), *(described["own"] if described else ())}
        local = (n for n in holder.values if n.endswith(_LOCAL) and (n in labels or not described))
        names = [*local, *(own & holder.values.keys())]
        if names:
            holder.manuals[old] = {name: holder.values.pop(name) for name in dict.fromkeys(names)}
        aside.update(dict.fromkeys(labels.get(n, n).replace("_", " ").lower() for n in names))
        holder.values.update(holder.manuals.get(new, {}))
        has_returned = has_returned or new in holder.manuals
    said = ["The choices that you made for this manual are back."] * has_returned
    if aside:
        said.append(f"Set aside until you choose the last manual again: {', '.join(aside)}.")
    return " ".join(said)
