"""What the daemon is to do, whether it came from flags or from a configuration file."""

import ipaddress
import re
import socket
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from validator.checking.target import Target
from validator.monitor.notifying.receivers import Receiver
from validator.monitor.schedules import Schedule

DEFAULT_RETENTION = 90 * 86400.0
DEFAULT_MOST_TRACKED = 1_000_000


@dataclass(frozen=True, slots=True)
class Address:
    host: str = "127.0.0.1"
    port: int = 12464

    @classmethod
    def parse(cls, text: str) -> "Address":
        found = re.fullmatch(r"(?:(?:\[(.+)\]|([^:/\s]*)):)?([0-9]{1,5})", text.strip())
        if not found or int(found[3]) > 65535:
            raise ValueError(f"{text!r} is not an address such as 127.0.0.1:12464")
        return cls(found[1] or found[2] or cls().host, int(found[3]))

    @property
    def is_loopback(self) -> bool:
        try:
            return ipaddress.ip_address(self.host).is_loopback
        except ValueError:
            return self.host == "localhost"

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"


@dataclass(frozen=True, slots=True)
class Listener:
    address: Address = Address()
    cert_file: Path | None = None
    key_file: Path | None = None

    def url(self, port: int | None = None) -> str:
        """Gives its address, with the port that it was given if it asked for any."""
        address = Address(self.address.host, port or self.address.port)
        return f"{'https' if self.cert_file else 'http'}://{address}"

    def url_for_others(self, port: int | None) -> str:
        """As `url`, with this machine's name in place of an address that means all of them."""
        if self.address.host not in ("0.0.0.0", "::"):
            return self.url(port)
        return replace(self, address=replace(self.address, host=socket.gethostname())).url(port)


@dataclass(frozen=True, slots=True)
class Admission:
    """Who may use our own routes."""

    token: str | None = field(default=None, repr=False)
    user: str | None = None
    password: str | None = field(default=None, repr=False)
    hosts: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True, kw_only=True)
class ScheduledTarget(Target):
    schedule: Schedule
    own_schedules: Mapping[str, Schedule] = field(default_factory=dict)
    most_tracked: int = DEFAULT_MOST_TRACKED
    disabled: tuple[str, ...] = ()
    receivers: tuple[Receiver, ...] = ()

    @classmethod
    def of(cls, target: Target, **scheduling: Any) -> "ScheduledTarget":
        return cls(
            **{each.name: getattr(target, each.name) for each in fields(target)}, **scheduling
        )

    def schedule_of(self, constraint_id: str) -> Schedule:
        return self.own_schedules.get(constraint_id, self.schedule)


@dataclass(frozen=True, slots=True)
class Settings:
    targets: tuple[ScheduledTarget, ...]
    listener: Listener = Listener()
    admission: Admission = Admission()
    state: Path | None = None
    retention: float = DEFAULT_RETENTION
    json_logs: bool = False
    # Where people reach the pages, if not at the listener's own address.
    external_url: str | None = None

    def notifying(self, receivers: Sequence[Receiver]) -> "Settings":
        """Gives every target these receivers, after its own."""
        targets = (replace(each, receivers=(*each.receivers, *receivers)) for each in self.targets)
        return replace(self, targets=tuple(targets))

    def reached_at(self, url: str | None) -> "Settings":
        """Sets the external URL, and admits its host so that the links work through a proxy."""
        if not url:
            return self
        hosts = (*self.admission.hosts, urlsplit(url).hostname or "")
        return replace(self, external_url=url, admission=replace(self.admission, hosts=hosts))
