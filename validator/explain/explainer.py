"""Explaining violators by what a store says about them."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeVar

from validator.compiler.constraint import Constraint, RedundantTypes, ShapeConstraint
from validator.compiler.shacl.translate import ShapeTranslator
from validator.compiler.shacl.view import View
from validator.errors import CutAnswerError, IcvError, TimeLimitError
from validator.explain.classes import Classes
from validator.explain.derivation import Derivation
from validator.explain.evidence import ALIASES, LABEL, LABELS, Evidence, Question
from validator.explain.faults import Account, Reason
from validator.explain.fetching import OTHER_NAMES, about_blank, about_named
from validator.explain.inferences import Inferences
from validator.explain.questions import questions_for
from validator.explain.requests import Progress, Request
from validator.explain.samples import Fault, Sample, axiom_faults, kind_of
from validator.explain.shapes import ShapeResults
from validator.explain.structure import Way, ways_to_break
from validator.explain.wording import Wording
from validator.logic.checks import FOCUS
from validator.logic.english import listed
from validator.logic.formulas import Formula, Universe
from validator.logic.names import Names
from validator.logic.shapes import Rule
from validator.logic.terms import IRI, Blank, Literal, Term, focus_text, term_text
from validator.reading.notes import preferred_text
from validator.reasoning.dl.completion import Completion
from validator.reasoning.program import Program
from validator.stores.allowance import RAN_OUT, Allowance
from validator.stores.session import Session

_T = TypeVar("_T")
_SAMPLES_IN_A_QUERY = 200
_EXAMINED_IN_A_QUERY = 2_000
_CONSTRAINTS_IN_A_QUERY = 20
_MOST_BLANKS = 5_000


@dataclass(frozen=True, slots=True)
class _Batch:
    """Some violators of one constraint, all blank or none, and what to ask about them."""

    request: Request
    foci: Sequence[Term]
    questions: Sequence[Question]
    # How its faults are found: by following the formula, or from a shape's results.
    source: Sequence[Way] | ShapeResults

    @property
    def is_blank(self) -> bool:
        return isinstance(self.foci[0], Blank)

    @property
    def is_shape(self) -> bool:
        return isinstance(self.source, ShapeResults)


_Faults = dict[Term, tuple[Reason, ...]]
_Finish = Callable[[Session, Sequence[_Batch], Evidence], list[Progress[_T]]]


class StoreExplainer:
    """Explains violators, with evidence that it fetches from the store in batches."""

    def __init__(
        self,
        session: Session,
        constraints: Sequence[Constraint],
        names: Names,
        program: Program | None,
        view: View,
        workers: int,
        completion: Completion | None = None,
    ) -> None:
        self._session, self._view, self._workers = session, view, workers
        self._wording = Wording(names)
        self._classes = Classes(constraints, program)
        self._inferences = Inferences(program, session.setting, completion) if program else None
        # Those of the samples, for each constraint's id and violation. They need no second query.
        self._known_faults: dict[tuple[str, Formula], _Faults] = defaultdict(dict)

    def explain(
        self, requests: Sequence[Request], allowance: Allowance
    ) -> Iterator[Progress[Sample]]:
        jobs = self._jobs(requests, _SAMPLES_IN_A_QUERY, for_messages=True)
        return self._run(jobs, allowance, self._samples)

    def examine(
        self, requests: Sequence[Request], allowance: Allowance
    ) -> Iterator[Progress[tuple[Term, tuple[Reason, ...]]]]:
        """Yields violators with their faults alone, which takes far less of the store."""
        rest = []
        for request in requests:
            known = self._known_faults[request.constraint.id, request.violation]
            if len(known) == len(request.foci) and all(
                each in known or isinstance(each, Blank) for each in request.foci
            ):
                yield Progress(request, [*known.items()])
            else:
                rest.append(request)
        # In enough pieces that one is read while the store answers another.
        piece = sum(len(each.foci) for each in rest) // (2 * self._workers) + 1
        size = min(max(piece, _SAMPLES_IN_A_QUERY), _EXAMINED_IN_A_QUERY)
        jobs = self._jobs(rest, size, for_messages=False)
        yield from self._run(jobs, allowance, self._faults)

    def _jobs(
        self, requests: Sequence[Request], size: int, *, for_messages: bool
    ) -> Iterator[list[_Batch]]:
        """Yields the batches, with small ones together. Each list is for one query."""
        together: list[_Batch] = []
        for request in requests:
            for batch in self._batches(request, size, for_messages=for_messages):
                if batch.is_blank or not self._session.merges:
                    yield [batch]
                    continue
                is_full = len(together) == _CONSTRAINTS_IN_A_QUERY or (
                    sum(len(each.foci) for each in (*together, batch)) > size
                )
                if together and (is_full or together[0].is_shape != batch.is_shape):
                    yield together
                    together = []
                together.append(batch)
        if together:
            yield together

    def _batches(self, request: Request, size: int, *, for_messages: bool) -> Iterator[_Batch]:
        constraint, inferences = request.constraint, self._inferences
        source: Sequence[Way] | ShapeResults
        if isinstance(constraint, ShapeConstraint):
            source = ShapeResults(constraint.rule, self._view, self._wording, self._may_be_broken)
            questions = [*source.questions]
        elif isinstance(constraint, RedundantTypes):
            source, questions = (), inferences.told_types() if inferences else []
        else:
            source = ways_to_break(request.check)
            questions = questions_for(source, with_context=for_messages)
            if inferences and for_messages:
                questions += inferences.first_questions(request.check.violation)
        if for_messages:
            questions.append(LABELS)
            if self._session.setting.aliases and not isinstance(source, ShapeResults):
                questions.append(OTHER_NAMES)
        can_name = self._session.dialect.can_name
        named = [
            each
            for each in request.foci
            if isinstance(each, Literal) or (isinstance(each, IRI) and can_name(each))
        ]
        for start in range(0, len(named), size):
            yield _Batch(request, named[start : start + size], questions, source)
        if blank := [each for each in request.foci if isinstance(each, Blank)]:
            yield _Batch(request, blank, questions, source)

    def _may_be_broken(self, rule: Rule) -> bool:
        """Says no if the rule is about a class or a property that the data does not use."""
        fails = ShapeTranslator(self._view).fails(
            rule.shape, rule.component, FOCUS, Universe(FOCUS)
        )
        return not self._session.is_impossible(fails)

    def _run(
        self, jobs: Iterator[list[_Batch]], allowance: Allowance, finish: _Finish[_T]
    ) -> Iterator[Progress[_T]]:
        session = self._session.within(allowance)
        pool = ThreadPoolExecutor(self._workers)
        try:
            for done in as_completed(
                [pool.submit(self._work, session, job, finish) for job in jobs]
            ):
                yield from done.result()
        finally:
            pool.shutdown(wait=False, cancel_futures=True)

    def _work(
        self, session: Session, job: Sequence[_Batch], finish: _Finish[_T]
    ) -> list[Progress[_T]]:
        """Does one job. If its query fails, it tries again in smaller pieces."""
        session = session.without_aliases() if job[0].is_shape else session
        assert session.allowance
        try:
            session.allowance.left()
            job, evidence = _fetched(session, job)
            return finish(session, job, evidence)
        except IcvError as error:
            (first, *others), half = job, len(job[0].foci) // 2
            if others:
                pieces = [*job]
            elif isinstance(error, CutAnswerError) and half and not first.is_blank:
                pieces = [
                    replace(first, foci=first.foci[:half]),
                    replace(first, foci=first.foci[half:]),
                ]
            else:
                failure = RAN_OUT if isinstance(error, TimeLimitError) else str(error)
                return [Progress(first.request, failure=failure)]
        return [each for piece in pieces for each in self._work(session, [piece], finish)]

    def _faults(
        self, session: Session, job: Sequence[_Batch], evidence: Evidence
    ) -> list[Progress[tuple[Term, tuple[Reason, ...]]]]:
        typing = partial(self._classes.lack, session)
        progress = []
        for batch in job:
            if isinstance(batch.source, ShapeResults):
                found = [(each, batch.source.faults(each, evidence, typing)) for each in batch.foci]
            else:
                derivation = Derivation(batch.source, evidence, typing)
                found = [(each, derivation.faults(each)) for each in batch.foci]
            progress.append(Progress(batch.request, found))
        return progress

    def _accounts(self, session: Session, batch: _Batch, evidence: Evidence) -> dict[Term, Account]:
        typing = partial(self._classes.lack, session)
        found: dict[Term, Account | None]
        if isinstance(batch.source, ShapeResults):
            found = {
                each: Account(batch.source.faults(each, evidence, typing)) for each in batch.foci
            }
        elif isinstance(batch.request.constraint, RedundantTypes) and self._inferences:
            found = {e: Account(self._inferences.redundant_types(e, evidence)) for e in batch.foci}
        else:
            derivation = Derivation(batch.source, evidence, typing)
            found = {each: derivation.account(each) for each in batch.foci}
        return {focus: account for focus, account in found.items() if account and account.faults}

    def _samples(
        self, session: Session, job: Sequence[_Batch], evidence: Evidence
    ) -> list[Progress[Sample]]:
        accounts = [self._accounts(session, batch, evidence) for batch in job]
        for batch, own in zip(job, accounts, strict=True):
            known = self._known_faults[batch.request.constraint.id, batch.request.violation]
            known.update((focus, account.faults) for focus, account in own.items())
        by_rules = self._by_rules(session, job, accounts, evidence)
        if self._inferences and session.allowance:
            every = (each for own in accounts for each in own.values())
            self._inferences.ask_the_reasoner(every, session.allowance)
        return [
            Progress(
                batch.request,
                [self._sample(batch, *each, evidence, by_rules) for each in own.items()],
            )
            for batch, own in zip(job, accounts, strict=True)
        ]

    def _by_rules(
        self,
        session: Session,
        job: Sequence[_Batch],
        accounts: Sequence[dict[Term, Account]],
        evidence: Evidence,
    ) -> Evidence:
        """Finds which rules inferred the facts that no hierarchy explains. A message can do without."""
        if not self._inferences or job[0].is_shape:
            return Evidence()
        again = []
        for batch, own in zip(job, accounts, strict=True):
            asked = (
                q for e in own.values() for q in self._inferences.second_questions(e, evidence)
            )
            if questions := list(dict.fromkeys(asked)):
                again.append(replace(batch, questions=questions))
        with suppress(IcvError):
            if again:
                return _fetched(session, again)[1]
        return Evidence()

    def _sample(
        self, batch: _Batch, focus: Term, account: Account, evidence: Evidence, by_rules: Evidence
    ) -> Sample:
        wording, kind = self._wording, batch.request.constraint.kind
        sentences = [wording.message(focus, account)]
        aliases = [
            a for (a,) in evidence.about(ALIASES, focus) if a != focus and isinstance(a, IRI)
        ]
        if aliases:
            sentences.append(f"Its other names: {listed(map(wording.names.term, aliases))}")
        if isinstance(focus, Blank):
            sentences.append(f"It {wording.whereabouts(focus, evidence.surroundings)}")
        faults: tuple[Fault, ...]
        if isinstance(batch.source, ShapeResults):
            faults = batch.source.results(focus, evidence, account.faults, kind)
        else:
            faults = axiom_faults(account.faults, kind, wording)
            notes = self._inferences.notes(account, evidence, by_rules) if self._inferences else []
            if notes:
                sentences.append(
                    f"Inferred: {'; '.join(wording.inferred(*each) for each in notes)}"
                )
        return Sample(
            focus_text(focus),
            ". ".join(sentences),
            kind_of(account.faults, kind).value,
            preferred_text(evidence.values(LABEL, focus), any_language=True),
            tuple(map(term_text, aliases)),
            faults,
        )


def _fetched(session: Session, job: Sequence[_Batch]) -> tuple[Sequence[_Batch], Evidence]:
    """Fetches a job's evidence. Blank foci come back under their lasting labels."""
    if not job[0].is_blank:
        named = ((e.questions, [x for x in e.foci if isinstance(x, IRI | Literal)]) for e in job)
        return job, about_named(session, named)
    (batch,) = job
    request = batch.request
    count = max(min(request.blanks_in_all or 0, _MOST_BLANKS), len(batch.foci))
    evidence = about_blank(session, batch.questions, request.violation, count)
    found, wanted = list(evidence.surroundings.features), set(batch.foci)
    if request.blanks_in_all is not None:
        found = [each for each in found if each in wanted]
    return [replace(batch, foci=found)] if found else [], evidence
