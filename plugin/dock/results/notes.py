"""What was assumed about the inputs, and each method's notes, as text."""

from __future__ import annotations

from html import escape
from typing import Any

from ...project.runs import Reply
from ..widgets import tip


def note_sections(details: Reply, scenario: str) -> dict[str, list[str]]:
    """Give the notes under their headings, with the recommended methods first."""
    cases, sections = details["scenarios"], {"About the inputs": details["notices"]}
    where = details["id"] + f", {scenario}" * (len(cases) > 1)
    for method in recommended_first(cases[scenario]["methods"]):
        sections[f"{where}: {method['title']}"] = _notes_of(method)
    return {title: notes for title, notes in sections.items() if notes}


def as_html(sections: dict[str, list[str]]) -> str:
    return "".join(f"<h4>{escape(title)}</h4>{tip(*notes)}" for title, notes in sections.items())


def recommended_first(methods: list[Reply]) -> list[Reply]:
    """Order the methods: the recommended ones, those in range, and then the rest."""
    marks = ("recommended", "in_range")
    return sorted(methods, key=lambda one: [not any(p[m] for p in one["peaks"]) for m in marks])


def choice_reason(case: Reply) -> str:
    """Say why its method is recommended, in the design storm or else the rarest."""
    peaks = [peak for method in case["methods"] for peak in method["peaks"] if peak["recommended"]]
    peaks.sort(key=lambda peak: (peak["period"] == case["design_period"], peak["period"]))
    return f"{peaks[-1]['period']:g}-yr storm. {peaks[-1]['notes'][0]}" if peaks else ""


def _notes_of(method: dict[str, Any]) -> list[str]:
    """Give a method's source, and then each of its notes after the storms that it holds in."""
    storms: dict[str, list[str]] = {}
    for peak in method["peaks"]:
        for note in peak["notes"]:
            storms.setdefault(note, []).append(f"{peak['period']:g}")
    named = (
        f"{'Every storm' if len(at) == len(method['peaks']) > 1 else ', '.join(at) + '-yr'}: {note}"
        for note, at in storms.items()
    )
    return [f"Source: {method['source']}", *filter(None, [method["band"]]), *named]
