"""The flags that are no options of a target. Those that are come from `Description`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from validator.targets.description import WHAT, WHERE

PASSWORD_VARIABLE = "OWL_ICV_PASSWORD"


class Format(StrEnum):
    TEXT = "text"
    JSON = "json"


class ReportFormat(StrEnum):
    TEXT = "text"
    JSON = "json"
    JUNIT = "junit"
    SHACL = "shacl"


class HierarchyFormat(StrEnum):
    TEXT = "text"
    JSON = "json"
    TURTLE = "turtle"


class Level(StrEnum):
    ERROR = "error"
    WARNING = "warning"
    INFO = "info"


def _flag(
    panel: str | None, text: str, *names: str, show_default: bool = False, **more: Any
) -> Any:
    return typer.Option(*names, help=text, rich_help_panel=panel, show_default=show_default, **more)


ShowRewriting = Annotated[
    bool, _flag(None, "Print the rewritten query in place of its answers.", "--show-rewriting")
]
Deep = Annotated[
    bool, _flag(None, "Check a sample of the store's data again in the embedded store.", "--deep")
]
Config = Annotated[
    Path | None,
    _flag(WHAT, "A YAML file of targets, in place of these flags.", "--config", metavar="FILE"),
]
Targets = Annotated[
    list[str] | None,
    _flag(WHAT, "Only this target of the --config file. Repeatable.", "--target", metavar="NAME"),
]
User = Annotated[
    str | None,
    _flag(
        WHERE,
        f"Log in with Basic auth. The password comes from ${PASSWORD_VARIABLE}.",
        "--user",
        metavar="NAME",
    ),
]
PasswordFile = Annotated[
    Path | None,
    _flag(WHERE, "Read the password from this file.", "--password-file", metavar="FILE"),
]

OutputFormat = Annotated[
    Format, _flag(None, "How to write the result.", "--format", case_sensitive=False)
]
CheckFormat = Annotated[
    ReportFormat, _flag(None, "How to write the result.", "--format", case_sensitive=False)
]
ClassifyFormat = Annotated[
    HierarchyFormat, _flag(None, "How to write the result.", "--format", case_sensitive=False)
]
Limit = Annotated[
    int | None,
    _flag(
        None,
        "Samples for each constraint; 0 lists all. By default 10, or all with --format shacl.",
        "--limit",
        min=0,
        metavar="N",
    ),
]
Baseline = Annotated[
    Path | None,
    _flag(
        None, "Fail only on violators that this file does not list.", "--baseline", metavar="FILE"
    ),
]
ChangeFile = Annotated[
    Path | None,
    _flag(
        None,
        "Judge a write before it is made: an RDF Patch, a SPARQL Update, or data to add.",
        "--change",
        metavar="FILE",
    ),
]
UpdateBaseline = Annotated[
    bool, _flag(None, "Write today's violators to the --baseline file.", "--update-baseline")
]
FailOn = Annotated[
    Level,
    _flag(
        None,
        "The mildest severity that gives exit 1.",
        "--fail-on",
        case_sensitive=False,
        show_default=True,
    ),
]
Exact = Annotated[
    bool, _flag(None, "Show the exact ASK and SELECT queries, with their plan.", "--exact")
]
NoSameAs = Annotated[
    bool,
    _flag(
        None,
        "In JSON and with --exact, show what is sent while the data has no owl:sameAs.",
        "--no-same-as",
    ),
]
Interval = Annotated[
    str | None, _flag(None, "Time between runs; 30s by default.", "--interval", metavar="TIME")
]
DemoInterval = Annotated[
    str, _flag(None, "Time between edits.", "--interval", metavar="TIME", show_default=True)
]
Listen = Annotated[
    str | None,
    _flag(None, "Where to serve; 127.0.0.1:12464 by default.", "--listen", metavar="HOST:PORT"),
]
State = Annotated[
    Path | None,
    _flag(None, "A folder that keeps the history across restarts.", "--state", metavar="DIR"),
]
Notify = Annotated[
    list[str] | None,
    _flag(
        None,
        "Send what is new to this webhook, or to Slack, Teams or mail. Repeatable.",
        "--notify",
        metavar="URL",
        envvar="OWL_ICV_NOTIFY",
    ),
]
ExternalUrl = Annotated[
    str | None,
    _flag(
        None,
        "Where the links in notifications lead; the --listen address by default.",
        "--external-url",
        metavar="URL",
    ),
]
LogFormat = Annotated[
    Format | None, _flag(None, "How to write the log.", "--log-format", case_sensitive=False)
]
OntologyFiles = Annotated[
    list[Path], typer.Argument(help="The files of one ontology.", metavar="FILE...")
]
