"""The flags of `guard`."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from validator.cli.options import PASSWORD_VARIABLE
from validator.errors import InputError
from validator.logic.durations import parse_duration

TOKEN_VARIABLE = "OWL_ICV_TOKEN"


@dataclass(frozen=True, slots=True, kw_only=True)
class Patience:
    """In seconds: how long to hold, to retry a daemon that is away, and to wait for its verdict."""

    hold: float
    retry: float
    verdict: float


def seconds(flag: str, text: str) -> float:
    try:
        return parse_duration(text)
    except ValueError as error:
        raise InputError(f"{flag}: {error}") from None


def _flag(name: str, metavar: str, text: str, panel: str | None = None) -> Any:
    return typer.Option(name, metavar=metavar, help=text, rich_help_panel=panel)


_LOGIN = "Logging in to the daemon"
Url = Annotated[str, _flag("--url", "URL", "The daemon, such as http://127.0.0.1:12464.")]
Targets = Annotated[
    list[str] | None, _flag("--target", "NAME", "What to hold; all by default. Repeatable.")
]
HoldFor = Annotated[str, _flag("--for", "TIME", "When the hold lapses by itself.")]
RetryFor = Annotated[str, _flag("--retry-for", "TIME", "How long to retry a daemon that is away.")]
Timeout = Annotated[str, _flag("--timeout", "TIME", "How long to wait for the verdict.")]
TokenFile = Annotated[
    Path | None,
    _flag("--token-file", "FILE", f"Read the token here, and not from ${TOKEN_VARIABLE}.", _LOGIN),
]
User = Annotated[
    str | None,
    _flag("--user", "NAME", f"Use Basic auth, with the password in ${PASSWORD_VARIABLE}.", _LOGIN),
]
PasswordFile = Annotated[
    Path | None, _flag("--password-file", "FILE", "Read the password from this file.", _LOGIN)
]
CaFile = Annotated[
    Path | None, _flag("--ca-file", "FILE", "Trust this CA, in place of the system's.", _LOGIN)
]
