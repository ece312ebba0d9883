"""Every option of a target, declared once.

The flags, the keys of the configuration file and the arguments of `validator.check` are all made
from `Description`. This module imports little, so that --help is quick.
"""

from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass, fields, replace
from typing import Annotated, get_args

from validator.compiler.sparql.dialects import STORE_KINDS
from validator.errors import InputError
from validator.logic.modes import Inferable, Mode, Reasoner, Semantics
from validator.stores.deadline import DEFAULT_DEADLINE
from validator.targets.forms import (
    COUNT,
    DURATION,
    FILE,
    FILES,
    IRIS,
    SHARE,
    SWITCH,
    URL,
    URLS,
    File,
    Files,
    Form,
    member_of,
    one_of,
)

# The commands that take an option as a flag.
RUNS = ("check", "serve")
ASKS_ABOUT_CONSTRAINTS = (*RUNS, "doctor")
READS_CONSTRAINTS = (*ASKS_ABOUT_CONSTRAINTS, "compile")
ASKS_A_STORE = (*ASKS_ABOUT_CONSTRAINTS, "query")
REASONS = (*READS_CONSTRAINTS, "query")
READS_OWL = (*REASONS, "profile", "classify")

WHAT, WHERE, HOW = "What to check", "Where the data is", "How to run"


@dataclass(frozen=True, slots=True)
class Option:
    """How an option is given: its form, its commands and its help."""

    form: Form
    commands: tuple[str, ...]
    heading: str
    help: str
    # By default, the option's name with hyphens.
    flags: tuple[str, ...] = ()


@dataclass(frozen=True)
class Description:
    """What to check, and where. Raises `InputError` for a value of the wrong form."""

    constraints: Annotated[
        Files,
        Option(
            FILES,
            READS_CONSTRAINTS,
            WHAT,
            "OWL axioms or SHACL shapes, each of which is a check.",
            ("--constraints", "-c"),
        ),
    ] = ()
    _: KW_ONLY
    model: Annotated[
        Files, Option(FILES, REASONS, WHAT, "An ontology, split into what infers and what checks.")
    ] = ()
    infer: Annotated[
        Iterable[str],
        Option(
            replace(one_of(list(Inferable), "KIND"), repeatable=True),
            REASONS,
            WHAT,
            "Of a model, let these infer too: values (restrictions), or domains (and ranges).",
        ),
    ] = ()
    shapes: Annotated[
        Files,
        Option(
            FILES,
            READS_CONSTRAINTS,
            WHAT,
            "SHACL shapes, which see the file's other statements as if those were in the data.",
            ("--shapes", "-s"),
        ),
    ] = ()
    ontology: Annotated[
        Files, Option(FILES, REASONS, WHAT, "An OWL file in which every axiom infers.")
    ] = ()
    constraints_graphs: Annotated[
        Iterable[str],
        Option(
            IRIS,
            ASKS_ABOUT_CONSTRAINTS,
            WHAT,
            "As -c, from a named graph of the store.",
            ("--constraints-graph",),
        ),
    ] = ()
    reasoning: Annotated[
        str | None,
        Option(
            member_of(Mode),
            REASONS,
            WHAT,
            "Who infers. With an ontology, rewrite for an endpoint and materialize for files; "
            "with none, store. dl reasons by cases too, and needs Java.",
        ),
    ] = None
    reasoner: Annotated[
        str,
        Option(
            member_of(Reasoner),
            (*REASONS, "classify"),
            WHAT,
            "The DL reasoner; pellet by default.",
        ),
    ] = "pellet"
    semantics: Annotated[
        str,
        Option(
            member_of(Semantics),
            READS_CONSTRAINTS,
            WHAT,
            "Check what is known, the default, or every minimal model.",
        ),
    ] = "epistemic"
    rules: Annotated[
        bool, Option(SWITCH, READS_CONSTRAINTS, WHAT, "On files, let each sh:rule infer.")
    ] = False
    redundant_types: Annotated[
        bool,
        Option(SWITCH, READS_CONSTRAINTS, WHAT, "Also report a stated type that another implies."),
    ] = False
    ignore_imports: Annotated[
        bool, Option(SWITCH, READS_OWL, WHAT, "Don't follow owl:imports.")
    ] = False
    fetch_imports: Annotated[
        bool, Option(SWITCH, READS_OWL, WHAT, "Fetch imports and JSON-LD contexts from the web.")
    ] = False
    skip_imported: Annotated[
        bool,
        Option(SWITCH, READS_CONSTRAINTS, WHAT, "Leave out the constraints of imported files."),
    ] = False
    skip_model_individuals: Annotated[
        bool,
        Option(
            SWITCH,
            READS_CONSTRAINTS,
            WHAT,
            "Leave a model's individuals out of the constraints that its facts could make them break.",
        ),
    ] = False
    skip_unsupported: Annotated[
        bool,
        Option(
            SWITCH,
            READS_CONSTRAINTS,
            WHAT,
            "List axioms that can't be checked, but don't fail on them.",
        ),
    ] = False

    endpoint: Annotated[
        str | None, Option(URL, ASKS_A_STORE, WHERE, "A SPARQL 1.1 query endpoint.")
    ] = None
    data: Annotated[
        Files,
        Option(FILES, ASKS_A_STORE, WHERE, "An RDF file, a folder or -, in place of an endpoint."),
    ] = ()
    graphs: Annotated[
        Iterable[str],
        Option(IRIS, REASONS, WHERE, "A named graph, in place of the default graph.", ("--graph",)),
    ] = ()
    union_graphs: Annotated[
        bool, Option(SWITCH, ASKS_A_STORE, WHERE, "The union of all graphs.")
    ] = False
    told: Annotated[
        bool, Option(SWITCH, ASKS_A_STORE, WHERE, "On GraphDB, leave out the store's inferences.")
    ] = False
    store: Annotated[
        str,
        Option(
            one_of(STORE_KINDS, "KIND"),
            REASONS,
            WHERE,
            f"One of {', '.join(STORE_KINDS)}. By default it is detected.",
        ),
    ] = "auto"
    deadline: Annotated[
        float,
        Option(
            DURATION,
            (*ASKS_A_STORE, "classify"),
            WHERE,
            "The longest wait for one query, or for a reasoner; 60s by default.",
            ("--deadline", "--timeout"),
        ),
    ] = DEFAULT_DEADLINE
    allow_empty: Annotated[
        bool, Option(SWITCH, ASKS_A_STORE, WHERE, "Accept a store that shows no data.")
    ] = False
    replicas: Annotated[
        Iterable[str],
        Option(
            URLS, RUNS, WHERE, "A copy of the endpoint that shares its queries.", ("--replica",)
        ),
    ] = ()
    changes: Annotated[
        File | None,
        Option(
            replace(FILE, metavar="PATH"),
            ("serve",),
            WHERE,
            "An RDF Patch log to follow: a file that grows, or a folder of them.",
        ),
    ] = None
    changes_query: Annotated[
        File | None,
        Option(FILE, ("serve",), WHERE, "A SPARQL query that asks the store what has changed."),
    ] = None

    ask: Annotated[bool, Option(SWITCH, RUNS, HOW, "Verdicts only, with no counts.")] = False
    strict: Annotated[
        bool, Option(SWITCH, RUNS, HOW, "Fail if any result is inexact, masked or empty.")
    ] = False
    explain_for: Annotated[
        float | None,
        Option(
            DURATION,
            RUNS,
            HOW,
            "The longest time for explaining violations; 10s or more by default.",
        ),
    ] = None
    max_shrink: Annotated[
        str,
        Option(
            SHARE, RUNS, HOW, "The fall in a population that counts as lost data; 25% by default."
        ),
    ] = "25%"
    remember: Annotated[
        float,
        Option(
            DURATION,
            ("serve",),
            HOW,
            "How long populations, and violators that have gone, are remembered; 7d by default.",
        ),
    ] = 7 * 86400
    concurrency: Annotated[
        int | None, Option(COUNT, RUNS, HOW, "The most queries at a time; 2 by default.")
    ] = None
    budget: Annotated[
        str, Option(SHARE, RUNS, HOW, "The most of the store's time to take, such as 25%.")
    ] = "100%"

    def __post_init__(self) -> None:
        for name, option in OPTIONS.items():
            given = getattr(self, name)
            try:
                is_unset = given is None or given == ""
                value = DEFAULTS[name] if is_unset else option.form.read_all(given)
            except ValueError as error:
                raise InputError(f"{name}: {error}") from None
            object.__setattr__(self, name, value)


OPTIONS: dict[str, Option] = {each.name: get_args(each.type)[1] for each in fields(Description)}
DEFAULTS = {each.name: each.default for each in fields(Description)}


def flags_of(name: str) -> tuple[str, ...]:
    return OPTIONS[name].flags or ("--" + name.replace("_", "-"),)
