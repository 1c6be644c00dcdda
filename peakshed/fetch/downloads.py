"""What every source is given to work with: the addresses, the client and the store."""

from collections.abc import Callable

from peakshed.errors import LargeDownloadError
from peakshed.fetch.addresses import Service, read_addresses
from peakshed.fetch.client import Client, ServiceError
from peakshed.fetch.store import Draft, Store, Stored
from peakshed.model.cache import cache_folder
from peakshed.model.messages import Message
from peakshed.model.study import Study
from peakshed.progress import Confirm, Progress, silent


class Downloads:
    """One run's downloads.

    Attributes:
        notices: What there is to say about them, in this run only.
        failures: Why each service failed, if it did.
        received: The bytes that have come so far.
    """

    def __init__(
        self, study: Study, progress: Progress = silent, confirm: Confirm | None = None
    ) -> None:
        addresses = read_addresses(study.addresses)
        self.services: dict[str, Service] = addresses.services
        self.notices: list[Message] = []
        self.failures: dict[str, Message] = {}
        self.received = 0
        self.client = Client(addresses.limits, self._count)
        folder = (study.data_folder or cache_folder() / "downloads").absolute()
        self.store = Store(folder, self.notices, self.keep_alive)
        self._progress, self._confirm = progress, confirm
        self._limit = self._allowed = study.download_limit_bytes
        self._step = 0.0, "Getting the data"

    def keep(self, service: str, key: object, make: Callable[[Draft], None]) -> Stored:
        """Give a download from the store, or have `make` write it there.

        `key` is plain data that holds all that decides its content, such as its extent.
        """
        return self.store.keep(service, self.services[service], key, make)

    def report(self, fraction: float, doing: str) -> None:
        self._step = fraction, doing
        self._count(0)

    def keep_alive(self) -> None:
        """Give the caller a chance to cancel."""
        self._count(0)

    def failure(self, code: str, service: str, error: ServiceError, name: str = "dem") -> Message:
        """Say that a service failed, and where to get the input `name` by hand."""
        own = self.services[service]
        return Message(code, title=own.title, cause=error.cause, page=own.by_hand, name=name)

    def fail(self, code: str, service: str, error: ServiceError, name: str = "dem") -> None:
        self.failures[service] = self.failure(code, service, error, name)

    def expect(self, size: float, service: str) -> None:
        """Ask first, if about `size` more bytes would take this run over its limit."""
        if (total := self.received + size) <= self._allowed:
            return
        title, size_mb = self.services[service].title, total / 1e6
        question = Message("download_question", title=title, size_mb=size_mb)
        if not (self._confirm and self._confirm(int(total), str(question))):
            limit_mb = self._limit / 1e6
            said = Message("download_too_large", title=title, size_mb=size_mb, limit_mb=limit_mb)
            raise LargeDownloadError(said)
        self._allowed = 2 * total  # so that the small inputs that follow do not ask again

    def _count(self, size: int) -> None:
        self.received += size
        fraction, doing = self._step
        so_far = f" ({self.received / 1e6:,.1f} MB)" if self.received >= 50_000 else ""
        self._progress(fraction, doing + so_far)
