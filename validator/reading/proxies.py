"""Sending HTTP requests by way of the proxy that the environment names.

httpx's own reading of NO_PROXY fails on [::1] and on ranges, which curl and most others take.
"""

import ipaddress
import ssl
import threading
from collections.abc import Mapping
from contextlib import suppress
from urllib.request import getproxies

import httpx

_DEFAULT_PORTS = {"http": 80, "https": 443}
_SCHEMES = ("http", "https", "socks5", "socks5h")


class ByProxy(httpx.BaseTransport):
    """A client that is given this transport leaves the proxy variables to it."""

    def __init__(self, verify: ssl.SSLContext | None = None) -> None:
        self._verify = verify
        self._settings = getproxies()
        self._transports: dict[str | None, httpx.HTTPTransport] = {}
        self._opening = threading.Lock()

    def handle_request(self, request: httpx.Request) -> httpx.Response:
        proxy = proxy_for(request.url, self._settings)
        with self._opening:
            if proxy not in self._transports:
                self._transports[proxy] = self._open(proxy)
        return self._transports[proxy].handle_request(request)

    def _open(self, proxy: str | None) -> httpx.HTTPTransport:
        with suppress(httpx.InvalidURL, ValueError):
            if proxy is None or httpx.URL(proxy).scheme in _SCHEMES:
                return httpx.HTTPTransport(verify=self._verify or True, proxy=proxy)
        # The address is left out, since it may hold a password.
        raise httpx.ConnectError(
            f"the proxy in HTTP_PROXY, HTTPS_PROXY or ALL_PROXY is no URL of {', '.join(_SCHEMES)}"
        )

    def close(self) -> None:
        for each in [*self._transports.values()]:
            each.close()


def proxy_for(url: httpx.URL, settings: Mapping[str, str]) -> str | None:
    proxy = settings.get(url.scheme) or settings.get("all")
    exempt = settings.get("no", "").lower().replace(",", " ").split()
    if not proxy or any(_covers(each, url) for each in exempt):
        return None
    # "socks://" is how desktops write SOCKS 5.
    return proxy.replace("socks://", "socks5://", 1) if "://" in proxy else f"http://{proxy}"


def _covers(entry: str, url: httpx.URL) -> bool:
    """Says whether an entry of NO_PROXY is the host, its domain, a range that has it, or *."""
    host = entry.rpartition("://")[2].rstrip("/")
    if host.count(":") == 1 or "]:" in host:
        host, _, port = host.rpartition(":")
        if port != str(url.port or _DEFAULT_PORTS.get(url.scheme)):
            return False
    host = host.replace("[", "").replace("]", "")
    with suppress(ValueError):
        return ipaddress.ip_address(url.host) in ipaddress.ip_network(host, strict=False)
    domain = host.lstrip("*").lstrip(".")
    return entry == "*" or url.host == domain or url.host.endswith(f".{domain}")
