"""Changing the study from cells that are typed or pasted into the table of outlets."""

from __future__ import annotations

import math
from copy import deepcopy
from typing import Any, Dict, Tuple

from ...errors import PluginError
from ...project import edits
from ...project.history import Step
from ...project.session import Session
from ..chooser import outlet_names
from ..parsing import parsed
from .model import NAME, OutletsModel

Change = Tuple[str, str, Dict[str, Any]]
Cells = Dict[Tuple[int, int], str]
"""Texts by their row and column."""


def placed(model: OutletsModel, block: list[list[str]], chosen: list[tuple[int, int]]) -> Cells:
    """Say where a pasted block goes. One cell fills all that are `chosen`.

    Columns follow the table's own headings if the block has them, and rows follow the outlets'
    names if it starts with those. Otherwise it starts at the first chosen cell.
    """
    if len(block) == len(block[0]) == 1:
        return dict.fromkeys(chosen, block[0][0])
    top, left = min(chosen)
    headings = [" ".join(column.heading.split()) for column in model.columns]
    first = [" ".join(text.split()) for text in block[0]]
    columns = list(range(left, left + max(map(len, block))))
    if block[1:] and sum(text in headings for text in first) > len(first) / 2:
        columns, block = (
            [headings.index(text) if text in headings else -1 for text in first],
            block[1:],
        )
        is_named = columns[0] == 0 and len(columns) > 1
    else:
        is_named = left == 0 and len(columns) > 1 and any(row[0] in model.names for row in block)
    rows = list(range(top, top + len(block)))
    if is_named:
        if unknown := [row[0] for row in block if row[0] not in model.names]:
            raise PluginError(f"Nothing was pasted: no outlet is named {unknown[0]}.")
        rows = [model.names.index(row[0]) for row in block]
    if max(rows) >= len(model.names) or max(columns) >= len(model.columns):
        raise PluginError(
            "Nothing was pasted: it would run past the table. Start higher up, or further left."
        )
    return {
        (row, column): text
        for row, texts in zip(rows, block)
        for column, text in zip(columns, texts)
        if column >= 0
    }


def apply_cells(session: Session, model: OutletsModel, cells: Cells) -> None:
    """Make all of the changes as one step, or none. An empty cell resets its value."""
    changes: list[Change] = []
    renames: dict[str, str] = {}
    open_cells = {place: text.strip() for place, text in cells.items() if model.can_edit(*place)}
    if not open_cells:
        raise PluginError("Those cells are results. Change the storm, the area, CN, C or Tc.")
    is_table = len({column for _, column in cells}) > 1
    if is_table and session.results is None:
        raise PluginError("Nothing was pasted. Paste again once the results are there.")
    for (row, column), text in open_cells.items():
        outlet, (name, scenario, _) = model.names[row], model.columns[column]
        if name == NAME:
            renames.update({outlet: " ".join(text.split())} if text and text != outlet else {})
            continue
        try:
            value = parsed(text, model.rules[name])
        except PluginError as error:
            raise PluginError(f"Nothing was changed. At {outlet}: {error}") from None
        held, factor = model.value(row, column), model.rules[name]["factor"]
        # A table that comes back from a spreadsheet must not freeze the values that it left alone.
        is_same = None not in (value, held) and math.isclose(value * factor, held, rel_tol=1e-6)
        if not (is_same and is_table) and (value is not None or model.is_own(row, column)):
            changes.append((outlet, scenario, {name: value}))
    if renames:
        _rename_too(session, changes, renames)
    elif changes:
        edits.override_many(session, changes)


def _rename_too(session: Session, changes: list[Change], renames: dict[str, str]) -> None:
    history, selected = session.history, session.study.selected
    names = [*outlet_names(session), *renames.values()]
    taken = [name for name in renames.values() if names.count(name) > 1]
    if taken and (changes or len(renames) > 1):  # one alone is checked as any renaming is
        raise PluginError(f"Nothing was changed: two outlets would be named {taken[0]}.")
    steps, before = list(history.done), deepcopy(session.study)
    try:
        if changes:
            edits.override_many(session, changes)
        for old, new in renames.items():
            if outlet := session.study.outlet(old):
                edits.rename_outlet(session, outlet, new)
    finally:
        if (changes or len(renames) > 1) and session.study != before:
            history.done = [*steps, Step("Paste into the table of outlets", before, selected)]
