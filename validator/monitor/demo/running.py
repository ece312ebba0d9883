"""The ordinary daemon, following the log of a file that the shop keeps rewriting."""

import logging
import threading
import time
from collections.abc import Callable
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

import httpx

from validator.monitor.demo.shop import Shop
from validator.monitor.demo.story import TARGET, Story
from validator.monitor.schedules import Interval
from validator.monitor.serving import serve
from validator.monitor.settings import Address, Listener, ScheduledTarget, Settings
from validator.targets.description import Description
from validator.targets.preparing import prepare, source_of

_LOOPBACK = {"0.0.0.0": "127.0.0.1", "::": "::1"}
_TURNS_TO_A_FULL_RUN = 10
_SHUTDOWN_SECONDS = 10


def run_demo(address: Address, interval: float, on_ready: Callable[[str], None]) -> None:
    data = Path("shop.ttl")
    description = Description(
        Path(__file__).resolve().with_name("constraints.ttl"),
        data=data,
        changes=data.with_suffix(".rdfp"),
    )
    prepared = prepare(description, source_of(description), name=TARGET)
    target = ScheduledTarget.of(prepared, schedule=Interval(_TURNS_TO_A_FULL_RUN * interval))
    with TemporaryDirectory(prefix="owl-icv-demo-") as folder, chdir(folder):
        shop, done = Shop(data.resolve()), threading.Event()
        tellers: list[threading.Thread] = []

        def begin(url: str) -> None:
            on_ready(url)
            logging.getLogger("owl-icv").addFilter(_is_untold)
            tellers.append(threading.Thread(target=_tell, args=(shop, url, interval, done)))
            tellers[0].start()

        try:
            serve(lambda: Settings((target,), Listener(address), state=Path(folder)), begin)
        finally:
            done.set()
            for each in tellers:
                each.join()


def _is_untold(record: logging.LogRecord) -> bool:
    """Lets only failures into the log, since the rest would bury the story."""
    return record.levelno >= logging.ERROR and record.msg != "shrunk"


def _tell(shop: Shop, url: str, interval: float, done: threading.Event) -> None:
    """Acts the story, and says on the terminal what it is doing."""
    own = httpx.URL(url)
    own = own.copy_with(host=_LOOPBACK.get(own.host, own.host))
    # With no proxy: the daemon is this very process.
    with httpx.Client(base_url=own, timeout=60, trust_env=False) as http:
        try:
            for scene in Story(shop, http).scenes():
                moment = time.strftime("%H:%M:%S", time.gmtime())
                print(f"{moment}  {scene.title:8} {scene.words} [{scene.outcome}]", flush=True)
                if done.wait(scene.turns * interval):
                    return
        except (httpx.HTTPError, KeyError) as error:
            # A request that is under way fails when the daemon stops.
            if not done.wait(_SHUTDOWN_SECONDS):
                print(f"The demo has stopped editing the data: {error}", flush=True)
