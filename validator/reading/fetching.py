"""Fetching an import or a JSON-LD context. A copy is kept, for when its site is down."""

import hashlib
import io
import os
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import IO, TypeVar

from validator.errors import InputError
from validator.logic.names import printable
from validator.reading.content import as_text
from validator.reading.limits import LARGEST_CONSTRAINT_FILE, MEBIBYTE

_T = TypeVar("_T")
CACHE_VARIABLE = "OWL_ICV_CACHE"
SECONDS = 30.0
_FRESH_FOR = 86_400
_MOST_DOCUMENTS = 500
_MOST_REDIRECTS = 10
RDF_TYPES = (
    "text/turtle, application/rdf+xml;q=0.9, application/owl+xml;q=0.8, "
    "application/ld+json;q=0.7, */*;q=0.1"
)


def is_remote(location: str) -> bool:
    return location.lower().startswith(("http://", "https://"))


def cache_folder() -> Path:
    if own := os.environ.get(CACHE_VARIABLE):
        return Path(own)
    home = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    return Path(home or Path.home() / ".cache", "owl-icv", "imports")


class Fetcher:
    def __init__(self) -> None:
        self.warnings: list[str] = []
        self._asked: set[str] = set()

    def read(self, url: str, parse: Callable[[IO[bytes]], _T], accept: str = RDF_TYPES) -> _T:
        """Fetches and parses a document. It uses the kept copy if that is fresh, or the fetch fails.

        A reply is kept only once it has parsed, so that an error page never replaces a good copy.
        """
        self._asked.add(url)
        if len(self._asked) > _MOST_DOCUMENTS:
            raise InputError(f"{url}: fetching it passes the limit of {_MOST_DOCUMENTS} documents")

        def parsed(content: bytes) -> _T:
            with as_text(io.BytesIO(content), url, LARGEST_CONSTRAINT_FILE) as stream:
                return parse(stream)

        copy = cache_folder() / hashlib.sha256(f"{accept} {url}".encode()).hexdigest()
        kept, age = None, 0.0
        with suppress(OSError):
            kept, age = copy.read_bytes(), time.time() - copy.stat().st_mtime
        if kept and age < _FRESH_FOR:
            return parsed(kept)
        try:
            content = _download(url, accept)
            found = parsed(content)
        except InputError as error:
            if not kept:
                raise
            self.warnings.append(f"{error}. A copy from {age / 86_400:.0f} days ago is used.")
            return parsed(kept)
        self._keep(copy, content)
        return found

    def _keep(self, copy: Path, content: bytes) -> None:
        draft = copy.with_suffix(f".{os.getpid()}")
        try:
            copy.parent.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(content)
            draft.replace(copy)
        except OSError as error:
            self.warnings.append(
                f"no copy of an import can be kept in {copy.parent}: {error.strerror}. "
                f"Name another folder in ${CACHE_VARIABLE}."
            )


def _download(url: str, accept: str) -> bytes:
    import httpx

    from validator.reading.proxies import ByProxy

    content, failures, end = bytearray(), ["no whole answer in time"], time.monotonic() + SECONDS

    def work() -> None:
        # Packed replies are unpacked later, within a limit.
        headers = {"Accept": accept, "Accept-Encoding": "gzip", "User-Agent": "owl-icv"}
        try:
            with httpx.Client(headers=headers, timeout=SECONDS, transport=ByProxy()) as client:
                request = client.build_request("GET", url)
                for _ in range(_MOST_REDIRECTS):
                    reply = client.send(request, stream=True)
                    if not reply.next_request:
                        break
                    reply.close()
                    request = reply.next_request
                if reply.status_code != httpx.codes.OK:
                    raise ValueError(f"HTTP {reply.status_code}")
                for chunk in reply.iter_raw():
                    content.extend(chunk)
                    if len(content) > LARGEST_CONSTRAINT_FILE:
                        raise ValueError(
                            f"it passes the limit of {LARGEST_CONSTRAINT_FILE // MEBIBYTE} MiB"
                        )
                    if time.monotonic() > end:
                        return
            failures.clear()
        except (httpx.HTTPError, httpx.InvalidURL, OSError, ValueError) as error:
            failures[:] = [str(error) or type(error).__name__]

    # A site that trickles its headers would outlast the client's own timeout.
    thread = threading.Thread(target=work, daemon=True)
    thread.start()
    thread.join(SECONDS)
    for failure in list(failures):
        limit = f" (the limit is {SECONDS:g} s)" if time.monotonic() >= end else ""
        raise InputError(f"{printable(url)}: it could not be fetched: {printable(failure)}{limit}")
    return bytes(content)
