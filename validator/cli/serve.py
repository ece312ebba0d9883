"""`owl-icv serve`, `demo` and `check-config`."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

from validator.cli.flags import Flags, parsed
from validator.cli.options import Format
from validator.cli.progress import Activity
from validator.compiler.constraint import Unsupported
from validator.logic.durations import parse_duration
from validator.logic.english import counted
from validator.monitor.demo.running import run_demo
from validator.monitor.listening import tls_adapter
from validator.monitor.notifying.links import parse_external_url
from validator.monitor.notifying.receivers import named, parse_receivers
from validator.monitor.serving import serve
from validator.monitor.settings import Address, Settings


def serve_targets(
    flags: Flags,
    listen: str | None,
    state: Path | None,
    log_format: Format | None,
    notify: Sequence[str],
    external_url: str | None,
) -> None:
    receivers = [
        receiver
        for number, url in enumerate(notify, 1)
        # The URL may be a secret, so an error gives only its place.
        for receiver in parsed(f"--notify (URL {number})", parse_receivers, url)
    ]
    root = parsed("--external-url", parse_external_url, external_url) if external_url else None

    def load() -> Settings:
        settings = flags.settings().notifying(receivers).reached_at(root)
        if listen:
            address = parsed("--listen", Address.parse, listen)
            settings = replace(settings, listener=replace(settings.listener, address=address))
        json_logs = log_format is Format.JSON if log_format else settings.json_logs
        return replace(settings, state=state or settings.state, json_logs=json_logs)

    serve(load)


def serve_demo(listen: str | None, interval: str) -> None:
    def say_where(url: str) -> None:
        print(
            f"\nA bicycle shop's data is edited every {interval}, and each edit is checked.\n\n"
            f"  Status page  {url}/\n"
            f"  Metrics      {url}/metrics  (look at icv_violations)\n\n"
            "Press Ctrl+C to stop.\n",
            flush=True,
        )

    address = parsed("--listen", Address.parse, listen) if listen else Address()
    run_demo(address, parsed("--interval", parse_duration, interval), say_where)


def verify_config(path: Path) -> int:
    with Activity("Reading the configuration"):
        settings = Flags(config=path).settings()
    tls_adapter(settings.listener)
    code = 0
    for target in settings.targets:
        constraints = target.constraints.constraints
        print(f"{target.name}: {counted(len(constraints), 'constraint')}, {target.schedule}")
        if target.receivers:
            print(f"  notifies: {', '.join(named(target.receivers))}")
        for warning in target.constraints.warnings:
            print(f"  warning: {warning}")
        for constraint in constraints:
            if isinstance(constraint, Unsupported):
                print(f"  unsupported: {constraint.id}: {constraint.words}: {constraint.reason}")
                code = code if target.options.skip_unsupported else 2
            for waiver in target.options.policies[constraint.id].waivers:
                if waiver.expires <= datetime.now(UTC):
                    print(
                        f"  warning: {constraint.id}: the waiver of <{waiver.individual.value}> has expired"
                    )
    print(f"{path} is valid." if not code else f"{path} has axioms that can't be checked.")
    return code
