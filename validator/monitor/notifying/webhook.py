"""Posting every event as JSON, in batches."""

import json
import ssl
from collections.abc import Sequence
from functools import partial
from http import HTTPStatus

import httpx

from validator.logic.english import shortened
from validator.monitor.ledger.events import Event, Events
from validator.monitor.notifying.links import Links
from validator.monitor.notifying.sending import (
    ATTEMPT_SECONDS,
    NOTIFIED,
    DeliveryError,
    Parcel,
    reason_in,
)
from validator.monitor.web.documents import event_document
from validator.reading.proxies import ByProxy

MOST_EVENTS, MOST_BYTES = 500, 256 << 10
_SHORT_MESSAGE, _SHORT_FOCUS = 200, 2_000
_HEADERS = {"Content-Type": "application/json", "User-Agent": "owl-icv"}


class Webhook:
    def __init__(self, url: str) -> None:
        self._url = url
        self._most = self._last_size = MOST_EVENTS
        # The id of an event that was refused as too large even on its own.
        self._too_large = 0
        self._tls: ssl.SSLContext | None = None
        self._client: httpx.Client | None = None

    def pack(self, events: Events, after: int, links: Links) -> Parcel | None:
        found = events.after(links.target, after, self._most, NOTIFIED)
        entries: list[str] = []
        size = 0
        for event in found:
            entry = self._entry(event, links)
            size += len(entry)
            if entries and size > MOST_BYTES:
                break
            entries.append(entry)
        if not entries:
            return None
        body = f'{{"target": {json.dumps(links.target)}, "events": [{", ".join(entries)}]}}'
        batch, self._last_size = found[: len(entries)], len(entries)
        return Parcel(len(batch), batch[-1].id, partial(self._post, body, batch))

    def abandon(self) -> None:
        # A receiver that works through a batch before it answers may manage a smaller one.
        self._most = max(self._last_size // 4, 1)
        if self._client:
            self._client.close()

    def _entry(self, event: Event, links: Links) -> str:
        if event.id != self._too_large:
            return json.dumps(event_document(event) | {"link": links.of_event(event)})
        # A focus can be a literal of any length.
        short = event._replace(
            message=shortened(event.message, _SHORT_MESSAGE),
            focus=event.focus and shortened(event.focus, _SHORT_FOCUS),
        )
        return json.dumps(event_document(short) | {"link": links.of_constraint(event.constraint)})

    def _post(self, body: str, batch: Sequence[Event]) -> bool:
        status = self._status_of(body)
        can_shrink = len(batch) > 1 or batch[0].id != self._too_large
        if status == HTTPStatus.REQUEST_ENTITY_TOO_LARGE and can_shrink:
            self._most = max(len(batch) // 2, 1)
            if len(batch) == 1:
                self._too_large = batch[0].id
            return False
        if httpx.codes.is_redirect(status):
            raise DeliveryError(f"HTTP {status}; redirects are not followed, so give the final URL")
        if not httpx.codes.is_success(status):
            raise DeliveryError(f"HTTP {status}")
        # Slowly, so that most batches stay below whatever the receiver's limit is.
        self._most = min(self._most + 1 + self._most // 8, MOST_EVENTS)
        return True

    def _status_of(self, body: str) -> int:
        self._tls = self._tls or httpx.create_ssl_context()
        # Its own limit is the longer one, so that `abandon` hears of every slow answer.
        self._client = client = httpx.Client(
            transport=ByProxy(self._tls), timeout=ATTEMPT_SECONDS + 1
        )
        try:
            # The reply's body is never read, so it may be endless.
            with client, client.stream("POST", self._url, content=body, headers=_HEADERS) as reply:
                return reply.status_code
        except httpx.HTTPError as error:
            raise DeliveryError(reason_in(str(error))) from None
