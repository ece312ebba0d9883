"""The addresses of the daemon's pages, as a receiver reaches them."""

import re
from dataclasses import dataclass
from urllib.parse import quote

from validator.monitor.ledger.events import Event
from validator.monitor.notifying.receivers import is_web_address


def parse_external_url(text: str) -> str:
    # It goes into links as it is, so it has no login, and nothing that could end a link early.
    form = r"https?://(\[[0-9a-f:.]+\])?[\w.:-]*(/[\w.~%/-]*)?"
    if not (re.fullmatch(form, text, re.I) and is_web_address(text)):
        raise ValueError(
            "must be an address such as https://icv.example.org, with no login or query"
        )
    return text.rstrip("/")


@dataclass(frozen=True, slots=True)
class Links:
    root: str
    target: str

    def of_target(self) -> str:
        return f"{self.root}/targets/{quote(self.target, safe='')}"

    def of_constraint(self, name: str) -> str:
        return f"{self.of_target()}/constraints/{quote(name, safe='')}"

    def of_event(self, event: Event) -> str:
        if event.focus is None:
            return self.of_constraint(event.constraint)
        return f"{self.of_target()}/individual?focus={quote(event.focus, safe='')}"
