"""Who is let in, and what a browser may do with our pages."""

import hmac
import ipaddress
from urllib.parse import urlsplit

from flask import Request, Response, abort
from werkzeug.datastructures import WWWAuthenticate
from werkzeug.exceptions import Unauthorized

from validator.monitor.settings import Admission, Settings

_OPEN_PATHS = ("/-/healthy", "/-/ready")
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
    elif (
        settings.listener.address.is_loopback
        and request.path != "/metrics"
        and not _is_local(request.host, admission)
    ):
        # A site can point its own name at 127.0.0.1, and its scripts then pass for ours.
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


def _is_local(host: str, admission: Admission) -> bool:
    name = urlsplit(f"//{host}").hostname or ""
    try:
        ipaddress.ip_address(name)
    except ValueError:
        return name in ("localhost", *(each.lower() for each in admission.hosts))
    return True


def _is_from_another_site(request: Request) -> bool:
    if site := request.headers.get("Sec-Fetch-Site"):
        return site not in ("same-origin", "none")
    origin = request.headers.get("Origin")
    return origin is not None and origin.partition("://")[2] != request.host
