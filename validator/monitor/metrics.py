"""The metrics, made from snapshots. A value that is not known has no series."""

import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from importlib.metadata import version
from typing import Protocol

from prometheus_client import ProcessCollector, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric

from validator.checking.results import Report
from validator.compiler.constraint import why_unsupported
from validator.monitor.notifying.courier import Courier
from validator.monitor.notifying.notifier import Notifier
from validator.monitor.snapshot import Snapshot, Standing
from validator.monitor.worker import SKIP_REASONS, Worker

Reading = Callable[[Snapshot, Standing], float | None]


def _from_tally(name: str) -> Reading:
    return lambda _, standing: getattr(standing.tally, name) if standing.tally else None


def _from_result(name: str) -> Reading:
    return lambda _, standing: getattr(standing.good, name) if standing.good else None


def _success(snapshot: Snapshot, standing: Standing) -> float | None:
    accepted = why_unsupported(standing.constraint) and snapshot.target.options.skip_unsupported
    return None if accepted else standing.is_healthy


def _threshold(snapshot: Snapshot, standing: Standing) -> float | None:
    policy = snapshot.target.options.policies.get(standing.constraint.id)
    if policy and policy.threshold and standing.tally:
        return policy.threshold.allowed(standing.tally.population)
    return None


CONSTRAINT_METRICS: dict[str, tuple[str, Reading]] = {
    "icv_violations": (
        "Individuals that violate the constraint, at the last good check.",
        _from_tally("violations"),
    ),
    "icv_violated": (
        "1 if the constraint was violated at the last good check.",
        lambda _, s: s.violated,
    ),
    "icv_population": ("Individuals that the constraint applies to.", _from_tally("population")),
    "icv_waived_violations": (
        "Violators with a waiver, which no other metric counts.",
        _from_result("waived"),
    ),
    "icv_violations_threshold": (
        "The most violations that the configuration tolerates.",
        _threshold,
    ),
    "icv_new_violations_total": ("Individuals that began to violate.", _from_tally("new_total")),
    "icv_resolved_violations_total": (
        "Individuals that ceased to violate.",
        _from_tally("resolved_total"),
    ),
    "icv_returned_violations_total": (
        "Violators that had left the data and came back. They are not new.",
        _from_tally("returned_total"),
    ),
    "icv_unacknowledged_violations": (
        "New violators that are still open, and that nobody has acknowledged.",
        _from_tally("unacknowledged"),
    ),
    "icv_acknowledged_violations": (
        "Open violators that someone has acknowledged.",
        _from_tally("acknowledged"),
    ),
    "icv_shrunk": (
        "1 if the population has fallen so far that data may have been lost.",
        _from_tally("shrunk"),
    ),
    "icv_population_expected": ("The highest population of late.", _from_tally("expected")),
    "icv_last_new_violation_timestamp_seconds": (
        "When an individual last began to violate.",
        _from_tally("last_new"),
    ),
    "icv_newest_open_violation_timestamp_seconds": (
        "When the newest violation that is open and unacknowledged began; 0 if there is none.",
        lambda _, s: (s.tally.newest_open or 0) if s.tally else None,
    ),
    "icv_violators_tracked": (
        "1 if violators are tracked by name; 0 past the cap, where new and resolved follow the count.",
        _from_tally("tracked"),
    ),
    "icv_check_success": ("1 if the latest check gave a whole answer.", _success),
    "icv_check_last_success_timestamp_seconds": (
        "When a check last succeeded.",
        lambda _, s: s.succeeded_at,
    ),
    "icv_check_duration_seconds": (
        "How long the latest check took.",
        lambda _, s: (
            s.attempt.duration_seconds if s.attempt and not why_unsupported(s.constraint) else None
        ),
    ),
    "icv_check_stale_after_seconds": (
        "The age at which the result is stale, by its schedule.",
        lambda snapshot, s: (
            snapshot.stale_after(s.constraint.id) if not why_unsupported(s.constraint) else None
        ),
    ),
    "icv_masked": (
        "1 if inference makes the constraint unable to fail.",
        lambda _, s: s.good.masked == "wholly" if s.good else None,
    ),
    "icv_partly_masked": (
        "1 if the constraint can fail, but inference hides values of the wrong class from it.",
        lambda _, s: s.good.masked == "partly" if s.good else None,
    ),
    "icv_empty": (
        "1 if the constraint applies to nothing.",
        lambda _, s: last.population == 0 if (last := s.tally or s.good) else None,
    ),
    "icv_exact": (
        "1 if our reasoning covers all that bears on the constraint. Absent if the store reasons.",
        _from_result("exact"),
    ),
    "icv_unsupported": (
        "1 for an axiom that can't be checked.",
        lambda _, s: 1 if why_unsupported(s.constraint) else None,
    ),
}
TARGET_METRICS: dict[str, tuple[str, Callable[[Snapshot, Report], float | None]]] = {
    "icv_store_up": (
        "1 if the store answered, and showed data, in the latest run.",
        lambda snapshot, _: snapshot.store_is_up,
    ),
    "icv_run_duration_seconds": (
        "How long the latest run took.",
        lambda snapshot, report: None if snapshot.store_is_up is None else report.duration_seconds,
    ),
    "icv_inconsistent": (
        "1 if the data contradicted the ontology, when that could last be told.",
        lambda snapshot, _: (
            snapshot.consistency.consistent is False if snapshot.consistency else None
        ),
    ),
    "icv_consistency_check_success": (
        "1 if the latest run could test whether the data is consistent.",
        lambda snapshot, report: (
            report.consistent is not None or report.may_hide_clash
            if snapshot.tests_consistency
            else None
        ),
    ),
}
FEED_METRICS: dict[str, tuple[str, Callable[[Worker], float | None]]] = {
    "icv_feed_up": (
        "1 if the feed could be read, when that was last tried.",
        lambda worker: not worker.follower.trouble if worker.follower.feed else None,
    ),
    "icv_feed_lag_seconds": (
        "The age of the oldest change in the feed that is not yet checked.",
        lambda worker: feed.lag() if (feed := worker.follower.feed) else None,
    ),
    "icv_feed_statements_total": (
        "Changed statements that were followed. One may be checked more than once.",
        lambda worker: worker.counters.followed["statements"],
    ),
    "icv_feed_full_runs_total": (
        "Runs of everything that a change, a gap or a failure led to.",
        lambda worker: worker.counters.followed["full runs"],
    ),
    "icv_drift_total": (
        "Violators that a full run found to have changed, where the feed had not.",
        lambda worker: worker.counters.followed["drift"],
    ),
}
RECEIVER_METRICS: dict[str, tuple[str, Callable[[Courier], float]]] = {
    "icv_notifications_pending": ("Events not yet delivered.", lambda each: each.pending),
    "icv_notifications_sent_total": ("Events delivered.", lambda each: each.sent),
    "icv_notification_failures_total": ("Attempts that failed.", lambda each: each.failures),
    "icv_notification_success": ("0 if the last attempt failed.", lambda each: not each.trouble),
}


class Monitored(Protocol):
    """What the metrics read from the daemon."""

    reloaded_at: float
    reload_error: str | None
    notifier: Notifier

    @property
    def workers(self) -> dict[str, Worker]: ...


class _Families:
    def __init__(self, families: Iterator[Metric]) -> None:
        self._families = families

    def collect(self) -> Iterator[Metric]:
        return self._families


class Metrics:
    """The text of /metrics.

    The constraints' series are written out after each run, so that a scrape only copies them.
    """

    def __init__(self, daemon: Monitored) -> None:
        self._daemon = daemon
        self._process = ProcessCollector(registry=None)
        self._version = version("owl-icv")
        self._lock = threading.Lock()
        self._results = b""
        self._texts: dict[str, tuple[list[object], bytes]] = {}

    def refresh(self) -> None:
        with self._lock:
            snapshots = [worker.snapshot for worker in self._daemon.workers.values()]
            self._texts = {
                each.name: self._text_of(each) for each in _constraint_families(snapshots)
            }
            self._results = b"".join(text for _, text in self._texts.values())

    def _text_of(self, family: Metric) -> tuple[list[object], bytes]:
        """Writes a family out, unless it is as it was. A change leaves most of them so."""
        key: list[object] = [each.value for each in family.samples]
        key.append(hash(tuple(label for each in family.samples for label in each.labels.values())))
        kept = self._texts.get(family.name)
        return (
            kept if kept and kept[0] == key else (key, generate_latest(_Families(iter([family]))))
        )

    def exposition(self) -> bytes:
        return self._results + generate_latest(_Families(self._daemon_families()))

    def _daemon_families(self) -> Iterator[Metric]:
        daemon = self._daemon
        runs = CounterMetricFamily("icv_runs", "Runs of the target.", labels=["target"])
        failed = CounterMetricFamily(
            "icv_failed_runs", "Runs in which no check succeeded.", labels=["target"]
        )
        skipped = CounterMetricFamily(
            "icv_skipped_runs", "Scheduled runs that were left out.", labels=["target", "reason"]
        )
        held = GaugeMetricFamily("icv_held", "1 while a load holds the target.", labels=["target"])
        for name, worker in daemon.workers.items():
            held.add_metric([name], worker.snapshot.is_held)
            runs.add_metric([name], worker.counters.runs)
            failed.add_metric([name], worker.counters.failed)
            for reason in SKIP_REASONS:
                skipped.add_metric([name, reason], worker.counters.skipped[reason])
        build = GaugeMetricFamily("icv_build_info", "The version of owl-icv.", labels=["version"])
        build.add_metric([self._version], 1)
        yield from (runs, failed, skipped, held, build)
        yield GaugeMetricFamily(
            "icv_config_last_reload_successful",
            "0 if the last reload was refused.",
            not daemon.reload_error,
        )
        yield GaugeMetricFamily(
            "icv_config_last_reload_success_timestamp_seconds",
            "When the configuration in use was loaded.",
            daemon.reloaded_at,
        )
        yield from _feed_families(daemon.workers)
        yield from _receiver_families([*daemon.notifier.couriers.values()])
        yield from self._process.collect()


def _feed_families(workers: Mapping[str, Worker]) -> Iterator[Metric]:
    for name, (meaning, read) in FEED_METRICS.items():
        kind = CounterMetricFamily if name.endswith("_total") else GaugeMetricFamily
        family = kind(name, meaning, labels=["target"])
        for target, worker in workers.items():
            if (value := read(worker)) is not None:
                family.add_metric([target], value)
        if family.samples:
            yield family


def _receiver_families(couriers: Sequence[Courier]) -> Iterator[Metric]:
    for name, (meaning, read) in RECEIVER_METRICS.items() if couriers else ():
        kind = CounterMetricFamily if name.endswith("_total") else GaugeMetricFamily
        family = kind(name, meaning, labels=["target", "receiver"])
        for each in couriers:
            family.add_metric([each.links.target, each.name], read(each))
        yield family


def _constraint_families(snapshots: Sequence[Snapshot]) -> Iterator[Metric]:
    for name, (meaning, read) in CONSTRAINT_METRICS.items():
        labels = [
            "target",
            "constraint",
            *(["severity", "kind"] if name == "icv_violations" else []),
        ]
        kind = CounterMetricFamily if name.endswith("_total") else GaugeMetricFamily
        family = kind(name, meaning, labels=labels)
        for snapshot in snapshots:
            for standing in snapshot.standings.values():
                if (value := read(snapshot, standing)) is not None:
                    each = standing.constraint
                    values = [snapshot.target.name, each.id, each.severity.value, each.kind.value]
                    family.add_metric(values[: len(labels)], value)
        if family.samples:
            yield family
    for name, (meaning, read_target) in TARGET_METRICS.items():
        family = GaugeMetricFamily(name, meaning, labels=["target"])
        for snapshot in snapshots:
            if snapshot.report and (value := read_target(snapshot, snapshot.report)) is not None:
                family.add_metric([snapshot.target.name], value)
        if family.samples:
            yield family
