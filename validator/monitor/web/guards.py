"""Who is let in, and what a browser may do with our pages."""

import hmac
import ipaddress
import socket
from contextlib import suppress
from urllib.parse import urlsplit

from flask import Request, Response, abort
from werkzeug.datastructures import WWWAuthenticate
from werkzeug.exceptions import Unauthorized

from validator.monitor.settings import Admission, Settings

_OPEN_PATHS = ("/-/healthy", "/-/ready")
# No site can have such a name, or one with no dot. Containers and clusters go by them.
_PRIVATE_DOMAINS = (".local", ".internal", ".svc")
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; base-uri 'none'; frame-ancestors 'none'; form-action 'self'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


def admit(request: Request, settings: Settings) -> None:
    if request.path in _OPEN_PATHS:
        return
    admission = settings.admission
    if admission.token or admission.password:
        if not _is_known(request, admission):
            raise Unauthorized(
                "A token or password is needed.",
                www_authenticate=WWWAuthenticate("basic", {"realm": "owl-icv"}),
            )
    elif request.path != "/metrics" and not _is_ours(request.host, settings):
        # A site can point its own name at our address, and its scripts then pass for ours.
        abort(403, "This host name is not allowed. Add it to web.hosts in the configuration.")
    if request.method == "POST" and _is_from_another_site(request):
        abort(403, "Requests from other sites are refused.")


def harden(response: Response) -> Response:
    response.headers.update(_HEADERS)
    return response


def _is_known(request: Request, admission: Admission) -> bool:
    def same(given: str | None, wanted: str | None) -> bool:
        return bool(wanted) and hmac.compare_digest((given or "").encode(), (wanted or "").encode())

    given = request.authorization
    if not given:
        return False
    # A browser can't send a bearer token, so the token also serves as a password.
    return same(given.token or given.password, admission.token) or (
        same(given.username, admission.user) & same(given.password, admission.password)
    )


def _is_ours(host: str, settings: Settings) -> bool:
    name = urlsplit(f"//{host}").hostname or ""
    with suppress(ValueError):
        return bool(ipaddress.ip_address(name).version)
    if name in ("localhost", *(each.lower() for each in settings.admission.hosts)):
        return True
    address = settings.listener.address
    is_private = "." not in name or name.endswith(_PRIVATE_DOMAINS)
    return not address.is_loopback and (
        is_private or name in (address.host, socket.gethostname().lower())
    )


def _is_from_another_site(request: Request) -> bool:
    if site := request.headers.get("Sec-Fetch-Site"):
        return site not in ("same-origin", "none")
    origin = request.headers.get("Origin")
    return origin is not None and origin.partition("://")[2] != request.host
