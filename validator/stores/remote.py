"""A SPARQL 1.1 endpoint. SPARQLWrapper is used here and nowhere else."""

import math
import re
import ssl
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from io import BytesIO
from tempfile import SpooledTemporaryFile
from urllib.request import Request

import httpx
from SPARQLWrapper import ASK, JSON, POST, SELECT, SPARQLWrapper

from validator.compiler.sparql.dialects import (
    GENERIC,
    Dialect,
)
from validator.compiler.sparql.printer import to_sparql
from validator.errors import (
    CutAnswerError,
    InputError,
    StoreError,
    StoreUnavailableError,
    UnsupportedError,
)
from validator.logic.names import printable
from validator.logic.stand_ins import IRI_MARK, TAG_MARK, original_iri, original_tag
from validator.reading.proxies import ByProxy
from validator.stores.access import Access, Login
from validator.stores.answers import LARGEST_IN_MEMORY, Reply, read_boolean, read_rows
from validator.stores.deadline import Deadline
from validator.stores.known_answers import allowing_for, failed_probes
from validator.stores.pacing import Pace
from validator.stores.protocol import Row
from validator.stores.recognition import FIRST_QUESTION, by_first_answer, by_further_answers

LARGEST_REPLY = 1 << 30
_AGENT = "owl-icv"
_MOST_REDIRECTS = 5
_PAUSES = (0.2, 0.4, 0.8, 1.6)
_STAND_IN = re.compile(
    rf'"(?P<tag>{TAG_MARK}[\w-]+)"|"(?:[^"\\]|\\.)*+"(?:@(?P<attached>{TAG_MARK}[\w-]+))?'
    rf"|<(?P<iri>{IRI_MARK}[^>]*)>"
)
# A store that is not known is probed again after this many seconds, in case it was replaced.
_PROBES_SERVE = 3600
# Jetty refuses a longer form, unless it is told otherwise.
_LONGEST_FORM = 200_000


def parse_endpoint(endpoint: str) -> httpx.URL:
    try:
        url = httpx.URL(endpoint)
    except httpx.InvalidURL:
        url = httpx.URL()
    if url.scheme not in ("http", "https") or not url.host:
        # The text itself is left out, since it may hold a password.
        raise InputError("the endpoint must be a URL that starts with http:// or https://")
    return url


def public_form(url: httpx.URL) -> str:
    """Gives the URL without the parts that can hold a secret."""
    return printable(str(url.copy_with(userinfo=b"", query=None, fragment=None)))


class RemoteStore:
    def __init__(
        self,
        endpoint: str,
        *,
        deadline: float,
        dialect: Dialect | None = None,
        access: Access | None = None,
        budget: float = 1,
    ) -> None:
        url = parse_endpoint(endpoint)
        access = access or Access()
        if url.userinfo and not access.login:
            access = replace(access, login=Login("basic", url.username, url.password))
        self.location = public_form(url)
        self.prefixes: dict[str, str] = {}
        self._url = url.copy_with(userinfo=b"")
        self._named_dialect = dialect
        self._dialect = dialect or GENERIC
        self._examined_as, self._examined_until = GENERIC, 0.0
        self._takes_long_forms = True
        self._access = access
        self._secrets = access.secrets() + [v for _, v in url.params.multi_items() if len(v) > 7]
        self._deadline = Deadline(deadline)
        self._pace = Pace(budget)
        self._client = httpx.Client(
            auth=access.auth(self._url),
            # Loading the system's certificates is slow, and plain HTTP needs none.
            transport=ByProxy(
                access.tls() if url.scheme == "https" else ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
            ),
            timeout=deadline,
            headers=dict(access.headers),
        )

    def prepare(self) -> Dialect:
        if self._named_dialect in (None, GENERIC):
            self._dialect = GENERIC
            self._dialect = (not self._named_dialect and self._recognised()) or self._examined()
        return self._dialect

    def _recognised(self) -> Dialect | None:
        with self._exchange(to_sparql(FIRST_QUESTION), SELECT) as reply:
            return by_first_answer(read_rows(reply), reply.headers)

    def _examined(self) -> Dialect:
        if time.monotonic() >= self._examined_until:
            known = None if self._named_dialect else by_further_answers(self.select)
            self._examined_as = known or allowing_for(GENERIC, failed_probes(self.select))
            self._examined_until = time.monotonic() + _PROBES_SERVE
        return self._examined_as

    def select(self, query: str, seconds: float | None = None) -> Iterator[Row]:
        with self._exchange(query, SELECT, seconds) as reply:
            yield from read_rows(reply)

    def ask(self, query: str) -> bool:
        with self._exchange(query, ASK) as reply:
            return read_boolean(reply)

    def close(self) -> None:
        self._deadline.cancel()
        self._pace.close()
        self._client.close()

    @contextmanager
    def _exchange(self, query: str, form: str, seconds: float | None = None) -> Iterator[Reply]:
        _refuse_stand_ins(query)
        deadline = self._deadline.at_most(seconds)
        request = self._request(query, form, deadline)
        try:
            reply = self._send_patiently(request, query, deadline)
            if reply.status in (400, 413, 500) and self._is_long_form(request):
                reply = self._send_patiently(self._as_body(query, deadline), query, deadline)
                self._takes_long_forms = reply.status != 200
            with reply.body:
                yield reply
        except StoreError as error:
            raise type(error)(f"{self.location}: {self._without_secrets(str(error))}") from None

    def _send_patiently(self, request: Request, query: str, deadline: Deadline) -> Reply:
        """Waits and tries again if the store says that it is busy."""
        for pause in _PAUSES:
            with self._pace.turn(query):
                started = time.monotonic()
                reply = deadline.run(lambda: self._send(request, deadline))
                asked = reply.headers.get("Retry-After", "")
                # A 503 that was slow to come is a query that timed out, and would again.
                at_once = time.monotonic() - started < _PAUSES[0]
                if not (reply.status == 429 or (reply.status == 503 and (asked or at_once))):
                    break
                wait = float(asked[:6]) if asked.isascii() and asked.isdigit() else pause
                if wait > deadline.seconds:
                    break
                self._pace.back_off(wait if pause != _PAUSES[-1] else 0)
        return reply

    def _request(self, query: str, form: str, deadline: Deadline) -> Request:
        # One wrapper a query, since it keeps the query in unlocked state.
        wrapper = SPARQLWrapper(str(self._url), returnFormat=JSON, agent=_AGENT)
        wrapper.setMethod(POST)
        wrapper.setOnlyConneg(True)
        # Not by setQuery, whose guess at the form is slow, and can send a query as an update.
        wrapper.queryString, wrapper.queryType = query, form
        for name, value in self._parameters(deadline).items():
            wrapper.addParameter(name, value)
        # We send it: SPARQLWrapper has no deadline, TLS options or keep-alive, and leaks logins
        # on redirects.
        request = wrapper._createRequest()  # noqa: SLF001
        if self._is_long_form(request) and not self._takes_long_forms:
            return self._as_body(query, deadline)
        return request

    @staticmethod
    def _is_long_form(request: Request) -> bool:
        is_form = "form" in request.get_header("Content-type", "")
        return is_form and isinstance(request.data, bytes) and len(request.data) > _LONGEST_FORM

    def _as_body(self, query: str, deadline: Deadline) -> Request:
        """Makes a request whose body is the query itself, which not every store takes."""
        url = self._url.copy_merge_params(self._parameters(deadline))
        headers = {"Content-Type": "application/sparql-query; charset=utf-8", "User-Agent": _AGENT}
        return Request(str(url), query.encode(), headers)

    def _parameters(self, deadline: Deadline) -> dict[str, str]:
        return {"timeout": str(math.ceil(deadline.seconds))} if self._dialect.takes_timeout else {}

    def _send(self, request: Request, deadline: Deadline) -> Reply:
        end = time.monotonic() + deadline.seconds
        headers = dict(request.header_items()) | {"Accept": "application/sparql-results+json"}
        assert isinstance(request.data, bytes)
        url = httpx.URL(request.full_url)
        try:
            for _ in range(_MOST_REDIRECTS):
                with self._client.stream(
                    "POST", url, content=request.data, headers=headers, timeout=deadline.seconds
                ) as response:
                    if not response.has_redirect_location:
                        return self._receive(response, deadline, end)
                    url = self._redirected(url, response.headers["Location"])
        except httpx.TimeoutException:
            raise deadline.missed() from None
        except httpx.ConnectError as error:
            raise StoreUnavailableError(f"can't connect: {error}") from None
        except httpx.LocalProtocolError:
            raise StoreError(
                "a header or login holds characters that HTTP does not allow"
            ) from None
        except (httpx.HTTPError, httpx.InvalidURL, OSError) as error:
            raise StoreUnavailableError(
                f"the connection broke off: {printable(str(error))}"
            ) from None
        raise StoreError("it redirects in a circle")

    def _receive(self, response: httpx.Response, deadline: Deadline, end: float) -> Reply:
        with ExitStack() as on_failure:
            body = on_failure.enter_context(SpooledTemporaryFile(LARGEST_IN_MEMORY))
            for chunk in response.iter_bytes():
                body.write(chunk)
                if time.monotonic() > end:
                    raise deadline.missed()
                if body.tell() > LARGEST_REPLY:
                    raise CutAnswerError(f"the reply passes the limit of {LARGEST_REPLY >> 20} MiB")
            size = body.tell()
            body.seek(0)
            if not response.is_success:
                # Secrets are hidden first, because shortening the text could leave half of one.
                text = self._without_secrets(body.read(LARGEST_IN_MEMORY).decode(errors="replace"))
                return Reply(response.status_code, response.headers, BytesIO(text.encode()), 0)
            on_failure.pop_all()
        return Reply(response.status_code, response.headers, body, size)

    @staticmethod
    def _redirected(url: httpx.URL, location: str) -> httpx.URL:
        target = url.join(location)
        if (target.scheme, target.host, target.port) != (url.scheme, url.host, url.port):
            raise StoreError(
                f"it redirects to {public_form(target)}, on another site; "
                "if that is the store, give it as the endpoint"
            )
        return target

    def _without_secrets(self, text: str) -> str:
        for secret in self._secrets:
            text = text.replace(secret, "***")
        return text


def _refuse_stand_ins(query: str) -> None:
    """Raises `UnsupportedError` for a stand-in, which would match nothing in an endpoint."""
    if IRI_MARK not in query and TAG_MARK not in query:
        return
    for found in _STAND_IN.finditer(query):
        if tag := found["tag"] or found["attached"]:
            word = f"the language tag @{original_tag(tag)}"
        elif found["iri"]:
            word = f"the IRI <{original_iri(found['iri'])}>"
        else:
            continue
        raise UnsupportedError(f"a query to an endpoint can't hold {printable(word)}")
