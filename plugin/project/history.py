"""Undo and redo, as copies of the whole study."""

from __future__ import annotations

from copy import deepcopy
from dataclasses import replace
from typing import NamedTuple

from .model import Study

_MOST_STEPS = 200


class Step(NamedTuple):
    """`study` is as it was on the far side of the change, which was made at `selected`."""

    label: str
    study: Study
    selected: str


class History:
    def __init__(self, study: Study) -> None:
        self.done: list[Step] = []
        self.undone: list[Step] = []
        self._now = deepcopy(study)

    def record(self, label: str, study: Study) -> None:
        """Note a change. One with no label is not the user's, and makes no step of its own."""
        before, self._now = self._now, deepcopy(study)
        if label and _content(before) != _content(study):
            self.done = [*self.done[1 - _MOST_STEPS :], Step(label, before, study.selected)]
            self.undone = []

    def undo(self) -> Step:
        return self._move(self.done, self.undone)

    def redo(self) -> Step:
        return self._move(self.undone, self.done)

    def _move(self, source: list[Step], target: list[Step]) -> Step:
        step = source.pop()
        target.append(step._replace(study=self._now))
        self._now = step.study
        return step._replace(study=deepcopy(step.study))


def _content(study: Study) -> Study:
    """Leave out what changes without an edit."""
    made = [one for one in study.made if one.has_own_data]
    return replace(study, selected="", prepared=False, made=made, layer_names={})
