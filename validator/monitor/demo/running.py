"""The ordinary daemon, watching a file that the shop keeps rewriting."""

import threading
from collections.abc import Callable
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

from validator.monitor.demo.shop import Shop
from validator.monitor.schedules import Interval
from validator.monitor.serving import serve
from validator.monitor.settings import Address, Listener, ScheduledTarget, Settings
from validator.targets.description import Description
from validator.targets.preparing import prepare, source_of


def run_demo(address: Address, interval: float, on_ready: Callable[[str], None]) -> None:
    data = Path("shop.ttl")
    description = Description(Path(__file__).resolve().with_name("constraints.ttl"), data=data)
    prepared = prepare(description, source_of(description), name="bicycle-shop")
    target = ScheduledTarget.of(prepared, schedule=Interval(interval))
    with TemporaryDirectory(prefix="owl-icv-demo-") as folder, chdir(folder):
        shop, done = Shop(data), threading.Event()

        def keep_editing() -> None:
            while not done.wait(interval):
                shop.edit()

        editor = threading.Thread(target=keep_editing)
        editor.start()
        try:
            serve(lambda: Settings((target,), Listener(address), state=Path(folder)), on_ready)
        finally:
            done.set()
            editor.join()
