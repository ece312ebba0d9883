"""Any number of events, summed up for people."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Literal, NamedTuple

from validator.logic.english import counted, listed, shortened
from validator.logic.names import printable
from validator.monitor.ledger.events import Event, EventType, Group
from validator.monitor.notifying.links import Links

_LONGEST_TEXT, _LONGEST_LINK = 300, 1_000


class Line(NamedTuple):
    """One line of text that may be anybody's, and the page that it leads to."""

    text: str
    link: str


class Section(NamedTuple):
    heading: Line
    examples: Sequence[Line]
    total: int


class Summary(NamedTuple):
    # Only counts and the target's name, so it can be a mail's subject.
    title: str
    tone: Literal["failure", "warning", "success"]
    # The worst first.
    sections: Sequence[Section]
    link: str


def summarise(groups: Sequence[Group], links: Links) -> Summary:
    """Joins the runs that a receiver has missed, so that each cause is told once."""
    causes: dict[str, list[Group]] = defaultdict(list)
    latest: dict[str, Event] = {}
    for group in groups:
        if group.type == EventType.NEW:
            causes[group.cause or group.constraints[0]].append(group)
        else:
            latest[group.constraints[0]] = group.examples[-1]
    new = sorted((_cause(each, links) for each in causes.values()), key=lambda each: -each.total)
    shrunk = [each for each in latest.values() if each.type == EventType.SHRUNK]
    recovered = [each for each in latest.values() if each.type == EventType.RECOVERED]
    lost = _populations("data may have been lost for {}", shrunk, links)
    back = _populations("{} recovered from a loss of data", recovered, links)
    news = [_new_violations([group for each in causes.values() for group in each])] if new else []
    headlines = [*(e.heading.text for e in lost), *news, *(e.heading.text for e in back)]
    return Summary(
        f"{links.target}: {'; '.join(headlines)}",
        "failure" if lost else "warning" if new else "success",
        [*lost, *new, *back],
        links.of_target(),
    )


def _new_violations(groups: Sequence[Group]) -> str:
    # Past `max_tracked`, one event stands for any number of violators.
    is_exact = all(each.individuals for each in groups)
    return ("" if is_exact else "at least ") + counted(
        sum(e.count for e in groups), "new violation"
    )


def _cause(groups: Sequence[Group], links: Links) -> Section:
    cause, constraints = groups[0].cause, sorted({c for each in groups for c in each.constraints})
    text = f"{_new_violations(groups)} of {_short(listed(constraints, ' and ', 2))}"
    link = links.of_constraint(constraints[0]) if len(constraints) == 1 else links.of_target()
    return Section(
        Line(f"{text}: {_short(cause)}" if cause else text, link),
        [_example(event, links) for each in groups[:10] for event in each.examples],
        sum(each.count for each in groups),
    )


def _populations(words: str, events: Sequence[Event], links: Links) -> list[Section]:
    heading = Line(words.format(counted(len(events), "constraint")), links.of_target())
    return [Section(heading, [_example(e, links) for e in events], len(events))] if events else []


def _example(event: Event, links: Links) -> Line:
    text, link = _short(event.message), links.of_event(event)
    if event.focus and event.focus not in text:
        text += f" ({_short(event.focus)})"
    return Line(text, link if len(link) <= _LONGEST_LINK else links.of_constraint(event.constraint))


def _short(text: str) -> str:
    return shortened(printable(text[: _LONGEST_TEXT + 1]), _LONGEST_TEXT)
