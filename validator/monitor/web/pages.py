"""The status page: from targets and what changed, to a constraint, to one individual."""

import itertools
from importlib.resources import files

from flask import Blueprint, abort, render_template, request
from markdown_it import MarkdownIt
from markupsafe import Markup

from validator.monitor.snapshot import WORST_FIRST
from validator.monitor.web import documents, individuals, lookup
from validator.monitor.web.api import CONSTRAINT
from validator.monitor.web.changes import latest_changes
from validator.monitor.web.documents import Document
from validator.monitor.web.trend import trend

pages = Blueprint("pages", __name__)
_RUNS_AT_A_GLANCE, _RUNS_ON_A_PAGE = 5, 20
_MOST_ASKED = 3


@pages.get("/")
def overview() -> str:
    workers = lookup.daemon().workers
    targets = [documents.target_document(worker) for worker in workers.values()]
    return render_template(
        "overview.html",
        targets=sorted(targets, key=lambda each: WORST_FIRST.index(each["state"])),
        changes=_changes(list(workers), _RUNS_AT_A_GLANCE),
    )


@pages.get("/changes")
@pages.get("/targets/<target>/changes")
def changes(target: str | None = None) -> str:
    names = [target] if target else list(lookup.daemon().workers)
    before = lookup.number("before", lookup.LAST_ID, lookup.LAST_ID)
    return render_template(
        "changes.html",
        name=target,
        targets=[documents.target_document(lookup.worker_of(each)) for each in names],
        changes=_changes(names, _RUNS_ON_A_PAGE, before),
    )


@pages.get("/targets/<target>/changes/<int(max=1000000000000000000):anchor>")
def run_events(target: str, anchor: int) -> str:
    worker, cause = lookup.worker_of(target), request.args.get("cause")
    page, size = lookup.number("page", 1), lookup.PAGE_SIZE
    total, found = lookup.daemon().ledger.events.of_run(
        target, anchor, cause, size, (page - 1) * size
    )
    if not found:
        abort(404, "There are no such events on record.")
    return render_template(
        "events.html",
        target=documents.target_document(worker),
        events=[*map(documents.event_document, found)],
        listing={"cause": cause, "page": page, "per_page": size, "total": total},
    )


def _changes(targets: list[str], runs: int, before: int | None = None) -> Document:
    snapshots = [lookup.worker_of(each).snapshot for each in targets]
    return latest_changes(lookup.daemon().ledger, snapshots, runs, before)


@pages.get("/targets/<target>")
def target(target: str) -> str:
    document = documents.target_document(lookup.worker_of(target))
    text, page = request.args.get("q", "").strip(), lookup.number("page", 1)
    found = [each for each in document["constraints"] if text.lower() in _searched_text(each)]
    size = lookup.PAGE_SIZE
    listing = {"q": text, "page": page, "per_page": size, "total": len(found)}
    return render_template(
        "target.html",
        target=document,
        shown=found[(page - 1) * size : page * size],
        listing=listing,
        changes=_changes([target], _RUNS_AT_A_GLANCE),
    )


def _searched_text(constraint: Document) -> str:
    words = [constraint[key] or "" for key in ("id", "axiom", "label", "state", "kind")]
    return " ".join([*words, "shrunk" if constraint["shrunk"] else ""]).lower()


@pages.get(CONSTRAINT)
def constraint(target: str, name: str) -> str:
    document = lookup.constraint(target, name)
    expected = document["population_expected"] if document["shrunk"] else None
    return render_template(
        "constraint.html",
        target=documents.target_document(lookup.worker_of(target)),
        constraint=document,
        listing=lookup.violators(target, name),
        trend=trend(document["history"], document["last_success"], expected),
    )


@pages.get("/targets/<target>/individual")
def individual(target: str) -> str:
    """Shows the individual, and asks the store for a few of the messages that the ledger lacks."""
    worker, document = lookup.worker_of(target), lookup.individual_of_target(target)
    unexplained = [e for e in document["constraints"] if e["violates"] and not e["message"]]
    answers = {}
    for each in [] if worker.snapshot.is_held else unexplained[:_MOST_ASKED]:
        standing = lookup.standing_of(target, each["id"])
        answers[each["id"]] = individuals.ask_store(worker, standing, document["focus"])
        if answers[each["id"]]["error"]:
            break
    return _individual_page(target, document, answers)


@pages.get(f"{CONSTRAINT}/individual")
def individual_now(target: str, name: str) -> str:
    """Shows the same page, with what the store says now of this constraint."""
    now, document = lookup.individual(target, name)["now"], lookup.individual_of_target(target)
    document["constraints"].sort(key=lambda each: each["id"] != name)
    return _individual_page(target, document, {name: now})


def _individual_page(target: str, document: Document, answers: dict[str, Document]) -> str:
    return render_template(
        "individual.html",
        target=documents.target_document(lookup.worker_of(target)),
        individual=document,
        answers={name: e for name, e in answers.items() if e["error"] or e["violates"] is not None},
    )


@pages.get("/runbook")
def runbook() -> str:
    markdown = MarkdownIt()
    tokens = markdown.parse((files("validator.monitor") / "runbook.md").read_text(encoding="utf-8"))
    for token, following in itertools.pairwise(tokens):
        if token.type == "heading_open":
            token.attrSet("id", following.content.lower())
    return render_template(
        "runbook.html", body=Markup(markdown.renderer.render(tokens, markdown.options, {}))
    )
