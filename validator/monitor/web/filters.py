"""The small functions that templates use to word times, numbers and names."""

import hashlib
import time
from collections.abc import Sequence
from datetime import datetime

from flask import Blueprint

from validator.explain.causes import Cause
from validator.logic.durations import duration_words
from validator.logic.english import counted
from validator.logic.terms import IRI
from validator.monitor.web import headlines, lookup
from validator.monitor.web.actions import LONGEST_REASON
from validator.monitor.web.documents import Document
from validator.reports.headline import doubt_words
from validator.reports.leading import leading_causes

filters = Blueprint("filters", __name__)


def _age(moment: str) -> float:
    return time.time() - datetime.fromisoformat(moment).timestamp()


@filters.app_template_filter()
def ago(moment: str) -> str:
    age = _age(moment)
    return "just now" if age < 2 else f"{duration_words(round(age))} ago"


@filters.app_template_filter()
def ahead(moment: str) -> str:
    return f"in {duration_words(max(round(-_age(moment)), 1))}"


@filters.app_template_filter()
def clock(moment: str) -> str:
    """Gives the time of day, and the date too unless it is today's."""
    day, hour = moment[:10], f"{moment[11:19]} UTC"
    return hour if day == time.strftime("%Y-%m-%d", time.gmtime()) else f"{day} {hour}"


@filters.app_template_filter()
def short(focus: str, target: str) -> str:
    if focus.startswith(("_:", '"')):
        return focus
    return lookup.worker_of(target).names.prefixed(IRI(focus)).removeprefix("<").removesuffix(">")


@filters.app_template_filter()
def rule(constraint_id: str, target: str) -> str | None:
    """Gives a constraint's label or its words. None if the target no longer has it."""
    standing = lookup.worker_of(target).snapshot.standings.get(constraint_id)
    return (standing.constraint.notes.label or standing.constraint.words) if standing else None


@filters.app_template_filter()
def key(text: str) -> str:
    """Makes part of an element's id, which must mean the same thing after a refresh."""
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:12]


@filters.app_template_filter()
def number(value: float | None) -> str:
    return "?" if value is None else f"{value:,.12g}"


@filters.app_template_filter()
def leading(causes: list[Document]) -> Sequence[Cause]:
    return leading_causes([Cause(**each) for each in causes])


@filters.app_template_filter()
def is_unsure_of(target: str) -> bool:
    return headlines.is_unsure(lookup.worker_of(target).snapshot)


@filters.app_template_global()
def longest_reason() -> int:
    return LONGEST_REASON


filters.add_app_template_filter(duration_words, "duration")
filters.add_app_template_filter(doubt_words)
filters.add_app_template_filter(counted)
filters.add_app_template_filter(headlines.headline)
filters.add_app_template_filter(headlines.tone)
