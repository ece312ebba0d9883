"""The requests that `guard` sends to the daemon, each tried once."""

from collections.abc import Sequence
from typing import Any

import httpx

from validator.cli.guard.options import TOKEN_VARIABLE
from validator.errors import IcvError, InputError
from validator.logic.durations import duration_words
from validator.logic.english import shortened
from validator.reading.proxies import ByProxy
from validator.stores.access import Access

Document = dict[str, Any]
_CONNECT_SECONDS, _ANSWER_SECONDS = 5, 60
# From a daemon that is busy or reloading, or from a proxy whose daemon is away.
_PASSING_STATUSES = (429, 502, 503, 504)
_VERDICT_KEYS = {"status", "passed", "new", "shrunk", "violators", "baselines", "targets"}


class DaemonError(IcvError):
    """The daemon did not do what was asked."""


class AwayError(DaemonError):
    """The daemon may well answer if it is asked again."""


class CutOffError(AwayError):
    """The connection broke after the request was sent, so the daemon may have acted on it."""


class UnknownHoldError(DaemonError):
    """The daemon has no such hold."""


class DaemonClient:
    def __init__(self, url: str, access: Access) -> None:
        base = _address(url)
        self.url = str(base).rstrip("/")
        self._secrets = access.secrets()
        self._http = httpx.Client(
            base_url=base,
            auth=access.auth(base),
            transport=ByProxy(access.tls()),
            # A connection would not outlast the load, and a dead one would read as a cut.
            headers={"Connection": "close"},
        )

    def is_starting(self) -> bool:
        """Says whether some target has yet to end its first run."""
        return self._send("GET", "-/ready", {}).status_code == httpx.codes.SERVICE_UNAVAILABLE

    def hold(self, targets: Sequence[str], seconds: float) -> str:
        try:
            reply = self._send("POST", "-/hold", {"target": [*targets], "for": f"{seconds:f}"})
        except CutOffError as error:
            # A second hold would get no verdict until the first, whose id is lost, had lapsed.
            raise DaemonError(f"{error}; if it placed a hold, that lapses by itself") from None
        hold = _document(reply).get("hold")
        if not (reply.is_success and isinstance(hold, str)):
            raise self._refusal(reply)
        return hold

    def release(self, hold: str, seconds: float) -> Document:
        """Ends the hold, and waits for the verdict. The daemon allows this more than once."""
        reply = self._send("POST", "-/release", {"hold": hold}, seconds)
        document = _document(reply)
        if document.keys() >= _VERDICT_KEYS and (reply.is_success or document["status"] == "error"):
            return document
        if reply.status_code == httpx.codes.NOT_FOUND and "error" in document:
            raise UnknownHoldError(
                "the daemon no longer knows the hold: it was restarted without --state, "
                "or its target was removed"
            )
        raise self._refusal(reply)

    def release_at_once(self, hold: str) -> None:
        """Ends the hold, and leaves the daemon to its run."""
        reply = self._send("POST", "-/release", {"hold": hold, "wait": "false"}, _CONNECT_SECONDS)
        if not reply.is_success:
            raise self._refusal(reply)

    def _send(
        self, method: str, path: str, parameters: Document, seconds: float = _ANSWER_SECONDS
    ) -> httpx.Response:
        timeout = httpx.Timeout(seconds, connect=_CONNECT_SECONDS)
        try:
            return self._http.request(method, path, params=parameters, timeout=timeout)
        except (httpx.ConnectError, httpx.ConnectTimeout, httpx.ProxyError) as error:
            reason = self._quoted(error)
            if "CERTIFICATE_VERIFY_FAILED" in reason:
                raise DaemonError(
                    f"the certificate of {self.url} is not trusted ({reason}); "
                    "name its CA with --ca-file"
                ) from None
            raise AwayError(f"{self.url} can't be reached ({reason})") from None
        except httpx.TimeoutException:
            raise DaemonError(f"{self.url} did not answer in {duration_words(seconds)}") from None
        except httpx.HTTPError as error:
            raise CutOffError(f"{self.url} broke off ({self._quoted(error)})") from None

    def _refusal(self, reply: httpx.Response) -> DaemonError:
        answered = f"{self.url} answered HTTP {reply.status_code}"
        if reply.status_code == httpx.codes.UNAUTHORIZED:
            if self._secrets:
                return DaemonError(f"{answered}: it refused the login")
            return DaemonError(f"{answered}: give ${TOKEN_VARIABLE}, --token-file or --user")
        kind = AwayError if reply.status_code in _PASSING_STATUSES else DaemonError
        if reason := _document(reply).get("error"):
            return kind(f"{answered}: {self._quoted(reason).rstrip('.')}")
        return kind(f"{answered}, and not as an owl-icv daemon does")

    def _quoted(self, said: object) -> str:
        text = str(said)
        for secret in self._secrets:
            text = text.replace(secret, "***")
        return shortened(text, 300)


def _address(url: str) -> httpx.URL:
    """Reads --url. A wrong one is not repeated, since it may hold a password."""
    try:
        found = httpx.URL(url)
        found.host.encode("idna")
    except (httpx.InvalidURL, UnicodeError):
        found = httpx.URL()
    has_host = found.host and "%" not in found.host and (found.port or 0) <= 65535
    if found.scheme not in ("http", "https") or not has_host:
        raise InputError("--url must be an address such as http://127.0.0.1:12464")
    if "@" in url or found.query or found.fragment:
        raise InputError(
            f"--url takes no login and no query. Use ${TOKEN_VARIABLE}, --token-file or --user."
        )
    return found


def _document(reply: httpx.Response) -> Document:
    try:
        found = reply.json()
    except ValueError:
        return {}
    return found if isinstance(found, dict) else {}
