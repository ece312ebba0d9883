"""The running monitor: its targets, their schedules, and swapping them on a reload."""

import logging
import threading
import time
from collections.abc import Callable, Collection
from dataclasses import replace
from datetime import UTC, datetime
from functools import partial
from pathlib import Path

from apscheduler.schedulers.background import BackgroundScheduler

from validator.compiler.constraint import Unsupported
from validator.errors import IcvError, InputError
from validator.monitor.ledger.book import Ledger
from validator.monitor.ledger.database import LedgerError
from validator.monitor.ledger.roster import update_roster
from validator.monitor.logs import log, send_logs_to_stderr
from validator.monitor.metrics import Metrics
from validator.monitor.notifying.notifier import Notifier
from validator.monitor.settings import Settings
from validator.monitor.snapshot import Snapshot
from validator.monitor.watching import state_of
from validator.monitor.worker import Counters, Worker
from validator.stores.protocol import Store

_GRACE_SECONDS = 5
_TIDY_SECONDS = 3600
_LOOK_SECONDS = 1


class Daemon:
    def __init__(self, load: Callable[[], Settings]) -> None:
        self._load = load
        self.settings = load()
        self._stores = self._open_stores(self.settings)
        self.ledger = Ledger(self.settings.state)
        self.ledger.holds.settle()
        self.records = self.ledger.records
        # The files as they were when last read, and at the last look.
        self._read_as = self._last_seen = self._files()
        self.workers: dict[str, Worker] = {}
        self.notifier = Notifier(self.ledger)
        self._port: int | None = None
        self.metrics = Metrics(self)
        self.reloaded_at = time.time()
        self.reload_error: str | None = None
        self._changing = threading.Lock()
        self._closed = threading.Event()
        self._held: set[str] = set()
        # A reload stopped the workers, and the ledger kept it from starting new ones.
        self._is_halted = False
        # A job only wakes a worker, so a late one must still run, and needs no more threads.
        self._scheduler = BackgroundScheduler(
            timezone=UTC, job_defaults={"misfire_grace_time": None, "coalesce": True}
        )

    def start(self, port: int | None = None) -> None:
        """Starts the runs. The listener's `port` is for the links in notifications."""
        self._port = port
        with self._changing:
            self._scheduler.start()
            self._begin()
        threading.Thread(target=self._keep_looking, daemon=True).start()

    def _keep_looking(self) -> None:
        ahead = time.time() - time.monotonic()
        while not self._closed.wait(_LOOK_SECONDS):
            before, ahead = ahead, time.time() - time.monotonic()
            try:
                if before - ahead > _LOOK_SECONDS:
                    self._follow_the_clock(before - ahead)
                self._look_around()
            except LedgerError as error:
                log("the ledger failed", logging.ERROR, reason=str(error))

    def _follow_the_clock(self, seconds_back: float) -> None:
        """Sets the turns anew, which would otherwise wait for the clock to catch up."""
        log("clock set back", logging.WARNING, seconds=round(seconds_back))
        with self._changing:
            if not self._closed.is_set():
                self._schedule()
                self.ledger.holds.settle()
                self._publish_holds()

    def close(self) -> None:
        with self._changing:
            self._closed.set()
            if self._scheduler.running:
                self._scheduler.shutdown(wait=False)
            self.notifier.stop()
            self._end(_GRACE_SECONDS)
            self.ledger.database.close()

    def reload(self) -> str | None:
        """Swaps in the settings as they now are, or keeps the old ones and returns why."""
        with self._changing:
            if self._closed.is_set():
                return "the daemon is stopping"
            self._read_as = self._files()
            try:
                settings = self._load()
                if (settings.listener, settings.state) != (
                    self.settings.listener,
                    self.settings.state,
                ):
                    raise InputError(
                        "listen, state and the listener's certificate change only on a restart"
                    )
                stores = self._open_stores(settings)
                self._end(None)
                self._is_halted = True
                if _paths(settings) != _paths(self.settings):
                    self._read_as = state_of(_paths(settings))
                self.settings, self._stores = settings, stores
                self._begin()
            except IcvError as error:
                self.reload_error = str(error)
                log("reload refused", logging.ERROR, reason=self.reload_error)
            else:
                self.reload_error, self.reloaded_at = None, time.time()
                log("reloaded", targets=len(settings.targets))
            return self.reload_error

    def reload_if_changed(self) -> None:
        """Reloads if a file of constraints, a model or an ontology is not as it was read."""
        if self._files() != self._read_as:
            log("files changed")
            self.reload()
        elif self._is_halted and not self._changing.locked():
            self.reload()

    def hold(self, targets: Collection[str], seconds: float) -> str:
        """Holds the targets, and gives the hold's id."""
        hold = self.ledger.holds.place(targets, seconds)
        log("held", targets=", ".join(targets), seconds=seconds)
        self._publish_holds()
        return hold

    def release(self, hold: str) -> list[str]:
        """Ends a hold, and gives those of its targets that are still configured."""
        targets = [each for each in self.ledger.holds.release(hold) if each in self.workers]
        self._publish_holds()
        return targets

    def _publish_holds(self) -> None:
        for worker in self.workers.values():
            worker.refresh()

    def _files(self) -> object:
        return state_of(_paths(self.settings))

    def _look_around(self) -> None:
        """Runs a target whose hold has lapsed, and reloads once changed files have come to rest."""
        held = {name for name, worker in self.workers.items() if worker.snapshot.is_held}
        for name in (self._held - held) & self.workers.keys():
            self.ledger.holds.settle()
            self.workers[name].run_unless_recent()
        self._held = held
        for feed in filter(None, (worker.follower.feed for worker in self.workers.values())):
            # So that a write is noticed even while a long run keeps the worker from its feed.
            feed.lag()
        before, self._last_seen = self._last_seen, self._files()
        if before == self._last_seen:
            self.reload_if_changed()

    @staticmethod
    def _open_stores(settings: Settings) -> dict[str, Store]:
        return {target.name: target.source.open() for target in settings.targets}

    def _end(self, patience: float | None) -> None:
        self._scheduler.remove_all_jobs()
        for worker in self.workers.values():
            worker.stop()
        for worker in self.workers.values():
            worker.join(patience)

    def _begin(self) -> None:
        send_logs_to_stderr(as_json=self.settings.json_logs)
        settings = self.settings
        self.notifier.configure(
            settings.targets, settings.external_url or settings.listener.url_for_others(self._port)
        )
        workers = {}
        for target in self.settings.targets:
            old, store = self.workers.get(target.name), self._stores[target.name]
            update_roster(
                self.ledger.database, target.name, target.constraints.constraints, target.disabled
            )
            tallies = self.records.tallies(target.name)
            snapshot = Snapshot.initial(
                target, store.location, tallies, old.snapshot if old else None
            )
            snapshot = replace(snapshot, held_until=self.ledger.holds.held_until(target.name))
            counters = old.counters if old else Counters()
            workers[target.name] = Worker(
                snapshot, store, self.ledger, counters, partial(self._note_change, target.name)
            )
            for warning in target.constraints.warnings:
                log("warning", logging.WARNING, target=target.name, reason=warning)
            for each in target.constraints.constraints:
                if isinstance(each, Unsupported):
                    log(
                        "unsupported axiom",
                        logging.WARNING,
                        target=target.name,
                        axiom=each.words,
                        reason=each.reason,
                    )
        self.workers, self._is_halted = workers, False
        self.metrics.refresh()
        for worker in workers.values():
            worker.start()
        self._schedule()

    def _schedule(self) -> None:
        self._scheduler.remove_all_jobs()
        for worker in self.workers.values():
            for schedule in worker.schedules:
                self._scheduler.add_job(worker.tick, schedule.trigger(), [schedule])
        self._scheduler.add_job(
            self._tidy, "interval", seconds=_TIDY_SECONDS, next_run_time=datetime.now(UTC)
        )

    def _note_change(self, target: str) -> None:
        self.metrics.refresh()
        self.notifier.wake(target)

    def _tidy(self) -> None:
        in_use = {
            (name, each)
            for name, worker in self.workers.items()
            for each in worker.snapshot.standings
        }
        try:
            remembered = max(each.options.shrinking.remember for each in self.settings.targets)
            self.records.forget_before(time.time() - self.settings.retention, in_use, remembered)
        except LedgerError as error:
            log("tidying failed", logging.ERROR, reason=str(error))


def _paths(settings: Settings) -> set[Path]:
    return {path for target in settings.targets for path in target.constraints.paths}
