"""The daemon in this process."""

from tests.support.command import parse_metrics, pick, write_config
from tests.support.owl import HAS_PRODUCER
from validator.monitor.config.loading import load_settings
from validator.monitor.daemon import Daemon
from validator.monitor.web.app import create_app


class Monitor:
    """The daemon in this process, run a step at a time."""

    def __init__(self, folder, write, held):
        self.state = folder / "state"
        self._folder, self._write, self._held = folder, write, held
        self._last_event = 0

    def start(
        self,
        store,
        data=None,
        /,
        constraints=HAS_PRODUCER,
        top=None,
        watched=None,
        files=None,
        **keys,
    ):
        """Stops any daemon that is running, and starts one on the same state.

        If there are several constraints, metrics are read for the one that is `watched`.
        """
        self.stop()
        self.store = store
        self._labels = {"constraint": watched} if watched else {}
        if data is not None:
            store.load(data)
        target = {
            "name": "t",
            "constraints": files or self._write(constraints),
            "interval": "1h",
            **store.source,
            **keys,
        }
        config = write_config(self._folder, target, state=self.state, **top or {})
        self.daemon = Daemon(lambda: load_settings(config))
        self._held.callback(self.daemon.close)
        self.daemon.start()
        self.http = create_app(self.daemon).test_client()
        if files:
            self.verdict = self.http.post("/-/run").json
            return None
        return self.step()

    def stop(self):
        self._held.close()

    def step(self, data=None):
        """The violations, and the totals of new and resolved, after one more run."""
        if data is not None:
            self.store.load(data)
        self.verdict = self.http.post("/-/run").json
        return tuple(
            self.metric(f"icv_{name}")
            for name in ("violations", "new_violations_total", "resolved_violations_total")
        )

    def post(self, route, body, media_type="application/rdf-patch"):
        return self.http.post(f"/api/v1/targets/t/{route}", data=body, content_type=media_type)

    def events(self, *keys):
        """The events since the last call, as "type focus", or else with these keys."""
        found = self.http.get(f"/api/v1/targets/t/events?after={self._last_event}").json["events"]
        self._last_event = found[-1]["id"] if found else self._last_event
        if keys:
            return [tuple(each[key] for key in keys) for each in found]
        return sorted(f"{e['type']} {(e['focus'] or '').rpartition('/')[2]}".strip() for e in found)

    def state_of_target(self):
        return self.http.get("/api/v1/targets/t").json["state"]

    def metric(self, name):
        return pick(parse_metrics(self.http.get("/metrics").text), name, **self._labels)
