"""The ordinary daemon, watching a file that the shop keeps rewriting."""

import threading
from collections.abc import Callable
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

from validator.checking.target import Options
from validator.monitor.demo.shop import Shop
from validator.monitor.schedules import Interval
from validator.monitor.serving import serve
from validator.monitor.settings import Address, Listener, Settings, Target
from validator.stores.source import Source
from validator.targets.inputs import Inputs


def run_demo(address: Address, interval: float, on_ready: Callable[[str], None]) -> None:
    constraints, _ = Inputs((Path(__file__).with_name("constraints.ttl"),)).load()
    with TemporaryDirectory(prefix="owl-icv-demo-") as folder, chdir(folder):
        data = Path("shop.ttl")
        shop, done = Shop(data), threading.Event()

        def keep_editing() -> None:
            while not done.wait(interval):
                shop.edit()

        editor = threading.Thread(target=keep_editing)
        editor.start()
        target = Target(
            "bicycle-shop", Source(data=(data,)), constraints, Options(), Interval(interval)
        )
        try:
            serve(lambda: Settings((target,), Listener(address), state=Path(folder)), on_ready)
        finally:
            done.set()
            editor.join()
