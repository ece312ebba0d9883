"""A courier for each receiver of each target, from one configuration to the next."""

import logging
from collections.abc import Iterable

from validator.monitor.ledger.book import Ledger
from validator.monitor.logs import log
from validator.monitor.notifying.courier import Courier
from validator.monitor.notifying.links import Links
from validator.monitor.notifying.receivers import named
from validator.monitor.notifying.sending import NOTIFIED
from validator.monitor.settings import ScheduledTarget


class Notifier:
    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        # By the receiver's key and the target.
        self.couriers: dict[tuple[str, str], Courier] = {}

    def configure(self, targets: Iterable[ScheduledTarget], external_url: str) -> None:
        """Call this before the targets run, so that no event of theirs is missed."""
        wanted = {
            (receiver.key(), target.name): (name, receiver)
            for target in targets
            for name, receiver in named(target.receivers).items()
        }
        outbox = self._ledger.outbox
        for target, sent_through in outbox.subscribe(wanted).items():
            if count := outbox.count_after(target, sent_through, NOTIFIED)[0]:
                log("removed receiver missed events", logging.WARNING, target=target, events=count)
        before, couriers = self.couriers, {}
        for (key, target), (name, receiver) in wanted.items():
            links = Links(external_url, target)
            # One that stays keeps its thread, so a reload repeats nothing.
            courier = before.get((key, target)) or Courier(receiver, key, self._ledger, name, links)
            couriers[key, target] = courier
        for pair in before.keys() - couriers.keys():
            before[pair].stop()
        for pair, courier in couriers.items():
            courier.name, courier.links = wanted[pair][0], Links(external_url, pair[1])
            courier.hurry()
            if pair not in before:
                courier.start()
        self.couriers = couriers

    def wake(self, target: str) -> None:
        for (_, own), courier in self.couriers.items():
            if own == target:
                courier.wake()

    def stop(self) -> None:
        for courier in self.couriers.values():
            courier.stop()
