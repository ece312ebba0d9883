"""Who is notified. A receiver's URL may be a secret, so nothing here ever repeats a part of it."""

import hashlib
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import StrEnum
from functools import lru_cache

import httpx


class Service(StrEnum):
    WEBHOOK = "webhook"
    SLACK = "slack"
    TEAMS = "teams"
    MAIL = "mail"


# By how a URL starts. The addresses that Slack and Teams hand out come before the plain webhook.
_STARTS = {
    Service.SLACK: r"slack://|https://hooks\.slack(-gov)?\.com/",
    Service.TEAMS: r"workflows?://|https://[\w.-]+\.(logic\.azure|(power|apps)platform)\.[\w.:-]+/",
    Service.MAIL: r"mailtos?://",
    Service.WEBHOOK: r"https?://",
}
_HASH_ROUNDS = 50_000


@dataclass(frozen=True, slots=True)
class Receiver:
    service: Service
    url: str = field(repr=False)
    # Which of the URL's addresses or channels this is. Each succeeds or fails on its own.
    recipient: int = 0

    def key(self) -> str:
        """Gives its name in the ledger."""
        return f"{_digest(self.url)}-{self.recipient}"


@lru_cache
def _digest(url: str) -> str:
    """Hashes slowly, since the URL may hold a password that could be guessed."""
    return hashlib.pbkdf2_hmac("sha256", url.encode(), b"owl-icv", _HASH_ROUNDS, 8).hex()


def parse_receivers(text: str) -> tuple[Receiver, ...]:
    """Gives a receiver for each recipient of a URL. Raises `ValueError` if it can't be used."""
    url = text.strip()
    service = next((name for name, start in _STARTS.items() if re.match(start, url, re.I)), None)
    if not service:
        raise ValueError(
            "the URL must start with http://, https://, slack://, workflows:// (Teams), "
            "mailto:// or mailtos://"
        )
    if " " in url or not url.isprintable():
        raise ValueError("the URL must be one line, with %20 for a space")
    if service is Service.WEBHOOK:
        if not is_web_address(url):
            raise ValueError("the URL needs a valid host and port, as in https://example.org/hook")
        return (Receiver(service, url),)
    # Apprise takes memory that a daemon with only webhooks need not spend.
    from validator.monitor.notifying.services import count_recipients

    return tuple(Receiver(service, url, each) for each in range(count_recipients(service, url)))


def is_web_address(text: str) -> bool:
    try:
        url = httpx.URL(text)
        host = url.raw_host.decode()
        host.encode("idna")
    except (httpx.InvalidURL, ValueError):
        return False
    has_port = url.port is None or 0 < url.port < 65536
    return url.scheme in ("http", "https") and has_port and bool(re.fullmatch(r"[\w.:-]+", host))


def named(receivers: Iterable[Receiver]) -> dict[str, Receiver]:
    """Names a target's receivers for metrics and logs: `slack`, `webhook`, `webhook-2`."""
    seen, found = Counter[str](), {}
    for each in dict.fromkeys(receivers):
        seen[each.service] += 1
        number = seen[each.service]
        found[f"{each.service}-{number}" if number > 1 else str(each.service)] = each
    return found
