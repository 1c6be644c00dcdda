"""Asking the engine about a study, in the background."""

from __future__ import annotations

from typing import Any, Callable

from qgis.PyQt.QtCore import QObject, pyqtSignal

from ..errors import CancelledError, PluginError
from ..runtime.child import Engine
from ..runtime.interpreter import engine_python
from ..runtime.jobs import Job, Jobs
from ..sources import written
from .inputs import Inputs
from .model import Study

Call = Callable[..., "dict[str, Any]"]


class Link(QObject):
    """`said` carries a message for the user, and whether it tells of a failure."""

    said = pyqtSignal(str, bool)

    def __init__(self) -> None:
        super().__init__()
        self.study = Study()
        self.engine, self.jobs, self.inputs = Engine(), Jobs(self), Inputs(self)

    def submit(
        self,
        key: str,
        work: Callable[[Call, Job], Any],
        done: Callable[[Any], None],
        failed: Callable[[PluginError], None] | None = None,
        settings: dict[str, Any] | None = None,
    ) -> None:
        """`work` gets a function that asks the engine, and that adds the study's settings."""
        failed = failed or self.tell
        try:
            python = engine_python()
            given = self.inputs.settings(self.study) if settings is None else settings
        except PluginError as error:
            failed(error)
            return

        def in_background(job: Job) -> Any:
            def call(ask: str, **request: Any) -> dict[str, Any]:
                if ask != "details" and "settings" not in request:
                    request["settings"] = written(given)
                message = {"ask": ask, **request}
                return self.engine.request(python, message, job.progress, job.is_cancelled)

            return work(call, job)

        self.jobs.submit(Job(key, in_background, done, failed))

    def tell(self, error: PluginError) -> None:
        self.said.emit(str(error), not isinstance(error, CancelledError))

    def close(self) -> None:
        self.jobs.close()
        self.inputs.forget()
        self.engine.stop()
