"""The flags. They are declared here, apart from any work, so that --help is quick."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

PASSWORD_VARIABLE = "OWL_ICV_PASSWORD"


class Format(StrEnum):
    TEXT = "text"
    JSON = "json"


class ReportFormat(StrEnum):
    TEXT = "text"
    JSON = "json"
    JUNIT = "junit"
    SHACL = "shacl"


class Level(StrEnum):
    ERROR = "error"
    WARNING = "warning"
    INFO = "info"


class Mode(StrEnum):
    STORE = "store"
    REWRITE = "rewrite"
    MATERIALIZE = "materialize"


class Meaning(StrEnum):
    EPISTEMIC = "epistemic"
    MINIMAL_MODEL = "minimal-model"


def _flag(
    panel: str | None, text: str, *names: str, show_default: bool = False, **more: Any
) -> Any:
    return typer.Option(*names, help=text, rich_help_panel=panel, show_default=show_default, **more)


_WHAT, _WHERE = "What to check", "Where the data is"

Constraints = Annotated[
    list[Path] | None,
    _flag(
        _WHAT,
        "OWL axioms or SHACL shapes, each of which is a check. Repeatable.",
        "--constraints",
        "-c",
        metavar="FILE",
    ),
]
Model = Annotated[
    list[Path] | None,
    _flag(
        _WHAT,
        "An ontology, split into what infers and what checks. Repeatable.",
        "--model",
        metavar="FILE",
    ),
]
Ontology = Annotated[
    list[Path] | None,
    _flag(
        _WHAT, "An OWL file in which every axiom infers. Repeatable.", "--ontology", metavar="FILE"
    ),
]
Reasoning = Annotated[
    Mode | None,
    _flag(
        _WHAT,
        "Who infers. With an ontology, rewrite for an endpoint and materialize for files; with none, store.",
        "--reasoning",
        case_sensitive=False,
    ),
]
Semantics = Annotated[
    Meaning | None,
    _flag(
        _WHAT,
        "Check what is known, the default, or every minimal model.",
        "--semantics",
        case_sensitive=False,
    ),
]
RedundantTypes = Annotated[
    bool, _flag(_WHAT, "Also report a stated type that another implies.", "--redundant-types")
]
Told = Annotated[bool, _flag(_WHERE, "On GraphDB, leave out the store's inferences.", "--told")]
ShowRewriting = Annotated[
    bool, _flag(None, "Print the rewritten query in place of its answers.", "--show-rewriting")
]
IgnoreImports = Annotated[bool, _flag(_WHAT, "Don't follow owl:imports.", "--ignore-imports")]
FetchImports = Annotated[
    bool, _flag(_WHAT, "Fetch imports and JSON-LD contexts from the web.", "--fetch-imports")
]
SkipImported = Annotated[
    bool, _flag(_WHAT, "Leave out the constraints of imported files.", "--skip-imported")
]
ConstraintGraphs = Annotated[
    list[str] | None,
    _flag(
        _WHAT,
        "As -c, from a named graph of the store. Repeatable.",
        "--constraints-graph",
        metavar="IRI",
    ),
]
SkipUnsupported = Annotated[
    bool,
    _flag(
        _WHAT, "List axioms that can't be checked, but don't fail on them.", "--skip-unsupported"
    ),
]
Ask = Annotated[bool, _flag(_WHAT, "Verdicts only, with no counts.", "--ask")]
Config = Annotated[
    Path | None,
    _flag(_WHAT, "A YAML file of targets, in place of these flags.", "--config", metavar="FILE"),
]
Targets = Annotated[
    list[str] | None,
    _flag(_WHAT, "Only this target of the --config file. Repeatable.", "--target", metavar="NAME"),
]
Endpoint = Annotated[
    str | None, _flag(_WHERE, "A SPARQL 1.1 query endpoint.", "--endpoint", metavar="URL")
]
Data = Annotated[
    list[Path] | None,
    _flag(
        _WHERE,
        "An RDF file, a folder or -, in place of an endpoint. Repeatable.",
        "--data",
        metavar="FILE",
    ),
]
Graphs = Annotated[
    list[str] | None,
    _flag(
        _WHERE,
        "A named graph, in place of the default graph. Repeatable.",
        "--graph",
        metavar="IRI",
    ),
]
UnionGraphs = Annotated[bool, _flag(_WHERE, "The union of all graphs.", "--union-graphs")]
Store = Annotated[
    str | None,
    _flag(
        _WHERE,
        "fuseki, graphdb, oxigraph, virtuoso or generic. By default it is detected.",
        "--store",
        metavar="KIND",
    ),
]
User = Annotated[
    str | None,
    _flag(
        _WHERE,
        f"Log in with Basic auth. The password comes from ${PASSWORD_VARIABLE}.",
        "--user",
        metavar="NAME",
    ),
]
PasswordFile = Annotated[
    Path | None,
    _flag(_WHERE, "Read the password from this file.", "--password-file", metavar="FILE"),
]
Deadline = Annotated[
    str | None,
    _flag(
        _WHERE,
        "The longest wait for one query; 60s by default.",
        "--deadline",
        "--timeout",
        metavar="TIME",
    ),
]
Replicas = Annotated[
    list[str] | None,
    _flag(
        _WHERE,
        "A copy of the endpoint that shares its queries. Repeatable.",
        "--replica",
        metavar="URL",
    ),
]
Concurrency = Annotated[
    int | None,
    _flag(
        _WHERE,
        "The most queries at a time; 2 by default.",
        "--concurrency",
        min=1,
        max=64,
        metavar="N",
    ),
]
Budget = Annotated[
    str | None,
    _flag(
        _WHERE, "The most of the store's time to take, such as 25%.", "--budget", metavar="SHARE"
    ),
]
AllowEmpty = Annotated[bool, _flag(_WHERE, "Accept a store that shows no data.", "--allow-empty")]

OutputFormat = Annotated[
    Format, _flag(None, "How to write the result.", "--format", case_sensitive=False)
]
CheckFormat = Annotated[
    ReportFormat, _flag(None, "How to write the result.", "--format", case_sensitive=False)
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
NoSameAs = Annotated[
    bool,
    _flag(
        None,
        "Show the shorter queries that are sent while the data has no owl:sameAs.",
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
LogFormat = Annotated[
    Format | None, _flag(None, "How to write the log.", "--log-format", case_sensitive=False)
]
