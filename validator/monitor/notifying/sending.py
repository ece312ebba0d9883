"""What every way of sending has in common."""

import re
from collections.abc import Callable
from typing import NamedTuple, Protocol

from validator.errors import IcvError
from validator.monitor.ledger.events import Events, EventType
from validator.monitor.notifying.links import Links

NOTIFIED = (EventType.NEW, EventType.SHRUNK, EventType.RECOVERED)
# The longest that one attempt may take, in all.
ATTEMPT_SECONDS = 30.0
_REASONS = {
    "CERTIFICATE_VERIFY_FAILED": "its TLS certificate is not trusted",
    r"\[SSL|STARTTLS": "TLS could not be agreed",
    "Connection refused": "the connection was refused",
    "timed out": "it did not answer in time",
    "not known|name resolution|getaddrinfo": "its host name was not found",
    "disconnected|reset by peer|Connection aborted|unexpectedly closed": "it closed the connection",
}


class DeliveryError(IcvError):
    """A receiver did not take a notification. The text holds nothing of its URL, or its reply."""


class Parcel(NamedTuple):
    """The next notification of one receiver."""

    events: int
    last_id: int
    # Raises `DeliveryError`, or gives False if a smaller parcel should follow at once.
    send: Callable[[], bool]


class Sender(Protocol):
    def pack(self, events: Events, after: int, links: Links) -> Parcel | None:
        """Makes a notification of the events that follow this id, if there are any."""

    def abandon(self) -> None:
        """Gives up an attempt that is taking too long."""


def reason_in(text: str) -> str:
    """Says in our own words what a library's complaint means, since that may quote the URL."""
    known = (words for sign, words in _REASONS.items() if re.search(sign, text))
    return next(known, "it could not be reached, or refused the message")
