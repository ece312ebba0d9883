"""The running monitor: its targets, their schedules, and swapping them on a reload."""

import logging
import threading
import time
from collections.abc import Callable
from datetime import UTC, datetime

from apscheduler.schedulers.background import BackgroundScheduler

from validator.compiler.constraint import Unsupported
from validator.errors import IcvError, InputError
from validator.monitor.ledger.database import Database, LedgerError
from validator.monitor.ledger.records import Records
from validator.monitor.logs import log, send_logs_to_stderr
from validator.monitor.metrics import Metrics
from validator.monitor.settings import Settings
from validator.monitor.snapshot import Snapshot
from validator.monitor.worker import Counters, Worker
from validator.stores.protocol import Store

_GRACE_SECONDS = 5
_TIDY_SECONDS = 3600


class Daemon:
    def __init__(self, load: Callable[[], Settings]) -> None:
        self._load = load
        self.settings = load()
        self._stores = self._open_stores(self.settings)
        self._database = Database(self.settings.state)
        self.records = Records(self._database)
        self.workers: dict[str, Worker] = {}
        self.metrics = Metrics(self)
        self.reloaded_at = time.time()
        self.reload_error: str | None = None
        self._changing = threading.Lock()
        self._stopped = False
        # A job only wakes a worker, so a late one must still run, and needs no more threads.
        self._scheduler = BackgroundScheduler(
            timezone=UTC, job_defaults={"misfire_grace_time": None, "coalesce": True}
        )

    def start(self) -> None:
        with self._changing:
            self._scheduler.start()
            self._begin()

    def close(self) -> None:
        with self._changing:
            self._stopped = True
            if self._scheduler.running:
                self._scheduler.shutdown(wait=False)
            self._end(_GRACE_SECONDS)
            self._database.close()

    def reload(self) -> str | None:
        """Swaps in the settings as they now are, or keeps the old ones and returns why."""
        with self._changing:
            if self._stopped:
                return "the daemon is stopping"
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
                self.settings, self._stores = settings, stores
                self._begin()
            except IcvError as error:
                self.reload_error = str(error)
                log("reload refused", logging.ERROR, reason=self.reload_error)
            else:
                self.reload_error, self.reloaded_at = None, time.time()
                log("reloaded", targets=len(settings.targets))
            return self.reload_error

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
        workers = {}
        for target in self.settings.targets:
            old, store = self.workers.get(target.name), self._stores[target.name]
            tallies = self.records.tallies(target.name)
            snapshot = Snapshot.initial(
                target, store.location, tallies, old.snapshot if old else None
            )
            counters = old.counters if old else Counters()
            workers[target.name] = Worker(
                snapshot, store, self._database, counters, self.metrics.refresh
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
        self.workers = workers
        self.metrics.refresh()
        for worker in workers.values():
            worker.start()
            for schedule in worker.schedules:
                self._scheduler.add_job(worker.tick, schedule.trigger(), [schedule])
        self._scheduler.add_job(
            self._tidy, "interval", seconds=_TIDY_SECONDS, next_run_time=datetime.now(UTC)
        )

    def _tidy(self) -> None:
        in_use = {
            (name, each)
            for name, worker in self.workers.items()
            for each in worker.snapshot.standings
        }
        try:
            self.records.forget_before(time.time() - self.settings.retention, in_use)
        except LedgerError as error:
            log("tidying failed", logging.ERROR, reason=str(error))
