"""The status page: from targets, to a constraint, to one individual."""

import itertools
import time
from collections.abc import Sequence
from datetime import datetime
from importlib.resources import files

from flask import Blueprint, render_template, request
from markdown_it import MarkdownIt
from markupsafe import Markup

from validator.explain.causes import Cause
from validator.logic.durations import duration_words
from validator.logic.english import counted
from validator.logic.terms import IRI
from validator.monitor.web import documents, lookup
from validator.monitor.web.api import CONSTRAINT
from validator.monitor.web.documents import Document
from validator.monitor.web.trend import trend
from validator.reports.headline import doubt_words
from validator.reports.leading import leading_causes

pages = Blueprint("pages", __name__)
_RECENT_SECONDS = 15 * 60


@pages.get("/")
def overview() -> str:
    targets = [documents.target_document(worker) for worker in lookup.daemon().workers.values()]
    return render_template("overview.html", targets=targets)


@pages.get("/targets/<target>")
def target(target: str) -> str:
    document = documents.target_document(lookup.worker_of(target))
    text, page = request.args.get("q", "").strip(), lookup.number("page", 1)
    found = [
        each
        for each in document["constraints"]
        if text.lower()
        in " ".join(each[key] or "" for key in ("id", "axiom", "label", "state", "kind")).lower()
    ]
    size = lookup.PAGE_SIZE
    listing = {"q": text, "page": page, "per_page": size, "total": len(found)}
    return render_template(
        "target.html",
        target=document,
        shown=found[(page - 1) * size : page * size],
        listing=listing,
    )


@pages.get(CONSTRAINT)
def constraint(target: str, name: str) -> str:
    document = lookup.constraint(target, name)
    return render_template(
        "constraint.html",
        constraint=document,
        listing=lookup.violators(target, name),
        trend=trend(document["history"], document["last_success"]),
    )


@pages.get(f"{CONSTRAINT}/individual")
def individual(target: str, name: str) -> str:
    standing = lookup.standing_of(target, name)
    summary = documents.constraint_summary(lookup.worker_of(target).snapshot, standing) | {
        "target": target
    }
    return render_template(
        "individual.html", constraint=summary, individual=lookup.individual(target, name)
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


def _age(moment: str) -> float:
    return time.time() - datetime.fromisoformat(moment).timestamp()


@pages.app_template_filter()
def ago(moment: str) -> str:
    age = _age(moment)
    return "just now" if age < 2 else f"{duration_words(round(age))} ago"


@pages.app_template_test()
def recent(moment: str | None) -> bool:
    return moment is not None and _age(moment) < _RECENT_SECONDS


@pages.app_template_filter()
def short(focus: str, target: str) -> str:
    if focus.startswith("_:"):
        return focus
    return lookup.worker_of(target).names.prefixed(IRI(focus)).removeprefix("<").removesuffix(">")


@pages.app_template_filter()
def number(value: float | None) -> str:
    return "?" if value is None else f"{value:,.12g}"


@pages.app_template_filter()
def leading(causes: list[Document]) -> Sequence[Cause]:
    return leading_causes([Cause(**each) for each in causes])


pages.add_app_template_filter(duration_words, "duration")
pages.add_app_template_filter(doubt_words)
pages.add_app_template_filter(counted)
