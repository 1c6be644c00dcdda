"""What a reader is told before any number: a download that failed, and a flow that is lacking."""

from collections.abc import Iterable

from peakshed.model.messages import Message

_FAILED_DOWNLOADS = ("not_fetched", "not_published", "extra_not_fetched")
_MOST_REASONS = 3


def failed_downloads(notices: Iterable[Message]) -> list[Message]:
    return [said for said in notices if said.code in _FAILED_DOWNLOADS]


def lacking_flows(warnings: Iterable[Message]) -> list[Message]:
    """Give the first few of the warnings which say that an outlet has no recommended flow."""
    lacks = (w for w in warnings if w.code == "no_recommendation" and not w.values.get("years"))
    return list(dict.fromkeys(lacks))[:_MOST_REASONS]
