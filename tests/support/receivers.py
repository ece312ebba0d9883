"""Receivers of notifications, on loopback."""

import json
from contextlib import contextmanager
from email import message_from_bytes, policy

from aiosmtpd.controller import Controller

from tests.support.fronts import front
from tests.support.processes import free_port

SECRET = "hunter2secret"


class Hook:
    """An HTTP receiver. `refuse` may answer in its place, and says whether it did."""

    def __init__(self):
        self.bodies, self.refuse = [], None

    def __call__(self, exchange):
        if not (self.refuse and self.refuse(exchange)):
            self.bodies.append(json.loads(exchange.body))
            exchange.reply(b"ok")

    def fail_with(self, status, when=lambda exchange: True, **headers):
        def refuse(exchange):
            if is_refused := when(exchange):
                exchange.reply(exchange.path.encode(), status, headers)
            return is_refused

        self.refuse = refuse

    def events(self):
        return [each for body in self.bodies for each in body["events"]]

    def names(self):
        """The individual of each event, or else its type."""
        return [(each["focus"] or each["type"]).rpartition("/")[2] for each in self.events()]


@contextmanager
def hook(**options):
    receiver = Hook()
    with front(receiver, **options) as server:
        receiver.port, receiver.seen = server.server_port, server.seen
        receiver.url = f"{server.url}/{SECRET}"
        yield receiver


class Mailbox:
    def __init__(self):
        self.port, self.mails, self.unknown = free_port(), [], set()

    async def handle_RCPT(self, server, session, envelope, address, options):
        if address in self.unknown:
            return "550 no such user"
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        self.mails.append(message_from_bytes(envelope.content, policy=policy.default))
        return "250 OK"

    def url(self, to="ops@example.org"):
        return f"mailto://127.0.0.1:{self.port}?from=icv@example.org&to={to}"


@contextmanager
def mailbox(**options):
    box = Mailbox()
    server = Controller(
        box, "127.0.0.1", box.port, server_hostname="localhost", ready_timeout=30, **options
    )
    server.start()
    try:
        yield box
    finally:
        server.stop()
