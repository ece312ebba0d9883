"""Whether a store's answers can be trusted, found by reading only."""

from collections.abc import Callable, Iterator, Mapping

from validator.checking.setup import connect, set_up
from validator.checking.target import Target
from validator.diagnosis.constraints import ConstraintExamination
from validator.diagnosis.findings import Finding, Level
from validator.diagnosis.store import StoreExamination
from validator.errors import IcvError
from validator.stores.probes import require_life
from validator.stores.protocol import Store
from validator.stores.session import Session


def diagnose(target: Target, store: Store, *, deep: bool = False) -> list[Finding]:
    findings: list[Finding] = []
    topic = "store"
    try:
        session = connect(target, store)
        of_store = StoreExamination(target, session)
        findings += _examined(session, of_store.by_topic())
        topic = "reasoning"
        setup = set_up(target, session, target.constraints.constraints)
        of_constraints = ConstraintExamination(target, setup, of_store.has_named_graphs)
        findings += _examined(session, of_constraints.by_topic())
        if deep:
            findings += _examined(session, {"deep": of_constraints.second_opinion})
    except IcvError as error:
        findings.append(Finding(topic, Level.ERROR, str(error)))
    return findings


def _examined(
    session: Session, topics: Mapping[str, Callable[[], Iterator[Finding]]]
) -> Iterator[Finding]:
    """Goes on after a failure, unless the store is gone."""
    for topic, examine in topics.items():
        try:
            yield from examine()
        except IcvError as error:
            require_life(session, error)
            yield Finding(topic, Level.ERROR, str(error))
