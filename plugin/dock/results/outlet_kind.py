"""The choice of what the selected outlet is: a point on a stream, or a storm drain inlet."""

from __future__ import annotations

from qgis.PyQt.QtWidgets import QComboBox

from ...project import edits
from ...project.session import Session

_KINDS = {"stream": "On a stream", "inlet": "Inlet"}


class OutletKind(QComboBox):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.setToolTip("A storm drain inlet takes the local flow, and is never moved to a stream")
        for kind, words in _KINDS.items():
            self.addItem(words, kind)
        self.activated.connect(self._chosen)
        session.results_changed.connect(self._show_kind)

    def _show_kind(self) -> None:
        study = self._session.study
        outlet = study.outlet(study.selected)
        self.setVisible(outlet is not None)
        values = {**study.values, **(outlet.values if outlet else {})}
        self.setCurrentIndex(max(self.findData(str(values.get("outlet_kind")).lower()), 0))

    def _chosen(self) -> None:
        study = self._session.study
        if outlet := study.outlet(study.selected):
            edits.set_kind(self._session, outlet, self.currentData())
