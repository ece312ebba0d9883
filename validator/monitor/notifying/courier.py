"""The thread that takes one target's events to one receiver. Nothing else waits for it."""

import logging
import threading
from contextlib import suppress

from validator.errors import TimeLimitError
from validator.monitor.ledger.book import Ledger
from validator.monitor.ledger.database import LedgerError
from validator.monitor.logs import log
from validator.monitor.notifying.links import Links
from validator.monitor.notifying.receivers import Receiver, Service
from validator.monitor.notifying.sending import (
    ATTEMPT_SECONDS,
    NOTIFIED,
    DeliveryError,
    Parcel,
    Sender,
)
from validator.monitor.notifying.webhook import Webhook
from validator.stores.deadline import Deadline

FIRST_PAUSE, LONGEST_PAUSE = 0.5, 30.0
_LOOK_SECONDS = 5
# Abandoned attempts hold a thread and a socket for as long as the receiver trickles.
_MOST_UNFINISHED = 8


class Courier:
    def __init__(
        self, receiver: Receiver, key: str, ledger: Ledger, name: str, links: Links
    ) -> None:
        self.name, self.links = name, links
        self.pending = self.sent = self.failures = 0
        # Why the last attempt failed, if it did.
        self.trouble: str | None = None
        self._key, self._ledger, self._sender = key, ledger, _sender_for(receiver)
        self._sent_through = ledger.outbox.sent_through(key, links.target) or 0
        self._saved_through = self._counted_through = self._sent_through
        self._counting = threading.Lock()
        self._unfinished = threading.BoundedSemaphore(_MOST_UNFINISHED)
        self._has_news, self._hurried = threading.Event(), threading.Event()
        self._is_stopped = False

    def start(self) -> None:
        threading.Thread(target=self._work, name=self.name, daemon=True).start()

    def wake(self) -> None:
        """Takes note of new events. It does not end the pause after a failure."""
        # The thread counts too, and reports a ledger that fails.
        with suppress(LedgerError):
            self._count()
        self._has_news.set()

    def hurry(self) -> None:
        """Ends the pause after a failure."""
        self._hurried.set()
        self.wake()

    def stop(self) -> None:
        """Waits for nothing. What is under way is sent again by the next courier."""
        self._is_stopped = True
        self._hurried.set()
        self._has_news.set()

    def _count(self) -> None:
        """Counts only what was added, since there may be millions waiting."""
        with self._counting:
            added, self._counted_through = self._ledger.outbox.count_after(
                self.links.target, self._counted_through, NOTIFIED
            )
            self.pending += added

    def _work(self) -> None:
        pause = FIRST_PAUSE
        while True:
            self._has_news.clear()
            self._hurried.clear()
            if self._is_stopped:
                return
            try:
                has_tried = self._deliver_next()
            except Exception as error:
                self._note_failure(error)
                self._hurried.wait(pause)
                pause = min(2 * pause, LONGEST_PAUSE)
            else:
                pause = FIRST_PAUSE
                if not has_tried:
                    self._has_news.wait(_LOOK_SECONDS)

    def _deliver_next(self) -> bool:
        """Says whether there was anything to send."""
        self._save()
        self._count()
        parcel = (
            self._sender.pack(self._ledger.events, self._sent_through, self.links)
            if self.pending
            else None
        )
        if not parcel:
            if not self.pending:
                self.trouble = None
            return False
        # The parcel may hold events that came after the count.
        self._count()
        if self._attempt(parcel):
            self._note_success(parcel)
        return True

    def _attempt(self, parcel: Parcel) -> bool:
        def send() -> bool:
            try:
                return parcel.send()
            finally:
                self._unfinished.release()

        if not self._unfinished.acquire(blocking=False):
            raise DeliveryError(f"{_MOST_UNFINISHED} earlier attempts have not ended")
        try:
            return Deadline(ATTEMPT_SECONDS).run(send)
        except TimeLimitError:
            self._sender.abandon()
            raise DeliveryError(f"no answer within {ATTEMPT_SECONDS:g} s") from None

    def _save(self) -> None:
        if self._saved_through < self._sent_through:
            # On a full disk the rest is still sent. At worst, a restart repeats some.
            with suppress(LedgerError):
                self._ledger.outbox.mark_sent(self._key, self.links.target, self._sent_through)
                self._saved_through = self._sent_through

    def _note_success(self, parcel: Parcel) -> None:
        self._sent_through = parcel.last_id
        self._save()
        if self.trouble:
            log("receiver is back", target=self.links.target, receiver=self.name)
        with self._counting:
            self.trouble = None
            self.sent += parcel.events
            self.pending -= parcel.events

    def _note_failure(self, error: Exception) -> None:
        # Another error's text, or its traceback, may quote the URL.
        is_ours = isinstance(error, DeliveryError | LedgerError)
        reason = str(error) if is_ours else f"an unexpected {type(error).__name__}"
        if reason != self.trouble and not self._is_stopped:
            log(
                "notification failed",
                logging.ERROR,
                target=self.links.target,
                receiver=self.name,
                pending=self.pending,
                reason=reason,
            )
        self.trouble = reason
        self.failures += 1


def _sender_for(receiver: Receiver) -> Sender:
    if receiver.service is Service.WEBHOOK:
        return Webhook(receiver.url)
    from validator.monitor.notifying.services import Messenger

    return Messenger(receiver)
