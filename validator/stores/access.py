"""How to be let into a store: logins, extra headers and TLS."""

import ssl
from base64 import b64encode
from collections.abc import Generator, Mapping
from dataclasses import dataclass, field
from http import HTTPStatus
from pathlib import Path
from typing import Literal

import httpx

from validator.errors import InputError, StoreError

Scheme = Literal["basic", "digest", "bearer", "graphdb"]


def read_secret(path: Path) -> str:
    try:
        secret = path.read_text(encoding="utf-8-sig").rstrip("\r\n")
    except OSError as error:
        raise ValueError(f"{path}: {error.strerror}") from None
    except UnicodeDecodeError:
        raise ValueError(f"{path}: not text in UTF-8") from None
    if not secret:
        raise ValueError(f"{path}: the file is empty")
    return secret


@dataclass(frozen=True, slots=True)
class Login:
    scheme: Scheme
    user: str
    secret: str = field(repr=False)


@dataclass(frozen=True, slots=True)
class Access:
    login: Login | None = None
    headers: Mapping[str, str] = field(default_factory=dict, repr=False)
    ca_file: Path | None = None
    cert_file: Path | None = None
    key_file: Path | None = None

    def secrets(self) -> list[str]:
        """Lists every form in which a store might echo a secret back."""
        found = list(self.headers.values())
        if self.login:
            basic = b64encode(f"{self.login.user}:{self.login.secret}".encode()).decode()
            found += [basic, self.login.secret]
        return [secret for secret in found if secret]

    def auth(self, endpoint: httpx.URL) -> httpx.Auth | None:
        match self.login:
            case Login("basic", user, password):
                return httpx.BasicAuth(user, password)
            case Login("digest", user, password):
                return httpx.DigestAuth(user, password)
            case Login("bearer", _, token):
                return _Bearer(token)
            case Login("graphdb", user, password):
                return _GraphDbLogin(endpoint, user, password)
        return None

    def tls(self) -> ssl.SSLContext:
        reading = self.ca_file
        try:
            context = ssl.create_default_context(cafile=self.ca_file)
            if reading := self.cert_file:
                # The empty password keeps OpenSSL from asking for one on the terminal.
                context.load_cert_chain(reading, self.key_file, password="")
        except OSError as error:
            raise InputError(
                f"{reading}: can't be used for TLS: {error.strerror or error}"
            ) from None
        return context


class _Bearer(httpx.Auth):
    def __init__(self, token: str) -> None:
        self._token = token

    def auth_flow(self, request: httpx.Request) -> Generator[httpx.Request, httpx.Response, None]:
        request.headers["Authorization"] = f"Bearer {self._token}"
        yield request


class _GraphDbLogin(httpx.Auth):
    """Trades a password for a token, and again whenever the token has expired."""

    def __init__(self, endpoint: httpx.URL, user: str, password: str) -> None:
        root = endpoint.path.rpartition("/repositories/")[0]
        self._url = endpoint.copy_with(path=f"{root}/rest/login", query=None)
        self._credentials = {"username": user, "password": password}
        self._token: str | None = None

    def auth_flow(self, request: httpx.Request) -> Generator[httpx.Request, httpx.Response, None]:
        if self._token:
            request.headers["Authorization"] = self._token
            if (yield request).status_code != HTTPStatus.UNAUTHORIZED:
                return
        headers = {
            name: value
            for name, value in request.headers.items()
            if not name.startswith(("content-", "authorization", "accept"))
        }
        reply = yield httpx.Request(
            "POST",
            self._url,
            json=self._credentials,
            headers=headers,
            extensions=request.extensions,
        )
        self._token = reply.headers.get("Authorization") if reply.is_success else None
        if not self._token:
            raise StoreError(
                f"GraphDB refused the login at {self._url.path} (HTTP {reply.status_code})"
            )
        request.headers["Authorization"] = self._token
        yield request
