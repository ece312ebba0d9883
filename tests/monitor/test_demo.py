"""The demo's story, acted without its pauses."""

from contextlib import closing
from importlib.resources import files
from itertools import islice

import httpx

from tests.support.command import write_config
from validator.monitor.config.loading import load_settings
from validator.monitor.daemon import Daemon
from validator.monitor.demo.shop import FAULTS, Shop
from validator.monitor.demo.story import TARGET, Story
from validator.monitor.web.app import create_app

ROUND = [
    ("Fault", "1 new", "violated"),
    ("Fault", "1 new", "violated"),
    ("Known", "1 acknowledged", "violated"),
    ("Fix", "1 fixed", "violated"),
    ("Reload", "no events", "held"),
    ("Reload", "no events", "violated"),
    ("Loss", "1 gone, 4 shrunk", "shrunk"),
    ("Restore", "4 recovered, 1 returned", "violated"),
    ("Fix", "1 fixed", "violated"),
]
DEFAULT_INTERVAL = 3


def test_the_demo_shows_everything_within_a_minute_and_goes_on(tmp_path):
    shop = Shop(tmp_path / "shop.ttl")
    constraints = files("validator.monitor.demo") / "constraints.ttl"
    target = {"name": TARGET, "data": "shop.ttl", "constraints": constraints, "interval": "1h"}
    config = write_config(tmp_path, target | {"changes": shop.log})
    rounds, seen, scenes = len(FAULTS) // 2, [], []

    with closing(Daemon(lambda: load_settings(config))) as daemon:
        daemon.start()
        transport = httpx.WSGITransport(create_app(daemon))
        story = Story(shop, httpx.Client(transport=transport, base_url="http://localhost"))
        for scene in islice(story.scenes(), 2 + rounds * len(ROUND)):
            snapshot = daemon.workers[TARGET].snapshot
            state = "held" if snapshot.is_held else snapshot.state()
            seen.append((scene.title, scene.outcome, state))
            scenes.append(scene)

    assert seen == [("Start", "no events", "violated"), *ROUND * rounds, ROUND[0]]
    assert sum("The load passes" in each.words for each in scenes) == rounds
    assert sum(each.turns for each in scenes[: 1 + len(ROUND)]) * DEFAULT_INTERVAL <= 60
