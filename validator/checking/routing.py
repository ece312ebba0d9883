"""Deciding which constraints the store can't answer rightly, so that a copy must."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property

from validator.checking.distrust import Distrust
from validator.checking.setup import Setup
from validator.checking.target import Target
from validator.compiler.constraint import Constraint, ShapeConstraint
from validator.compiler.shacl.definitions import definition_of, definitions_behind
from validator.compiler.shacl.queries import THIS
from validator.compiler.shacl.reads import (
    Symbols,
    inferred_by,
    patterns_of,
    read_by,
    symbols_of,
    why_no_store_can_answer,
)
from validator.compiler.shacl.recursion import Reference
from validator.compiler.sparql import algebra as q
from validator.compiler.sparql.dialects import EMBEDDED
from validator.compiler.sparql.queries import first_match
from validator.errors import UnsupportedError
from validator.logic import formulas as f
from validator.logic.checks import FOCUS, Check, atoms_of
from validator.logic.expressions import parts_of
from validator.logic.shape_words import owner_words
from validator.logic.shapes import Shape, ShapeInference
from validator.logic.statements import Leftover
from validator.logic.terms import IRI, Blank, Var
from validator.logic.vocabulary import RDF, RDFS, SH
from validator.reasoning import rules as r
from validator.reasoning.feeding import Feeding
from validator.reasoning.knowledge import Knowledge
from validator.reasoning.shape_inference import problem_of

_VALUE = Var("value")
_HIERARCHY = Symbols(properties=frozenset({RDFS.subClassOf}))
_OF_THE_BACKGROUND = "it reads statements of the model or the shapes that the store lacks"
_OF_INFERENCES = "its repeated path or its query reads what the ontology infers"


@dataclass(frozen=True, slots=True)
class Need:
    """Why a constraint is to be checked on a copy."""

    reason: str
    # If false, the store can still give an answer, which may not be exact.
    is_absolute: bool = True
    # The store's answer would be as good, and slower.
    is_for_speed: bool = False


def why_only_a_copy_can_answer(constraint: Constraint) -> str | None:
    """Says why no store can check a shape, whatever its data, if that is so."""
    if not isinstance(constraint, ShapeConstraint):
        return None
    if constraint.references:
        return "it has shapes that refer to each other in a circle"
    reasons = (why_no_store_can_answer(each.query) for each in constraint.queries)
    return next(filter(None, reasons), None)


def why_too_large(knowledge: Knowledge, check: Check, *, aliases: bool) -> str | None:
    """Says why the ontology can't be folded into a check's query, if it can't."""
    try:
        if knowledge.rewriter:
            knowledge.rewriter.limits_on(atoms_of(check), aliases=aliases)
    except UnsupportedError as error:
        return str(error).partition(". Leave")[0]
    return None


class Routing:
    def __init__(self, target: Target, setup: Setup) -> None:
        self._given = given = target.reasoning.for_shapes
        self._setup, self._view, self._is_on_files = setup, setup.view, bool(target.source.data)
        self.feeding = Feeding(setup.knowledge.program)
        self.distrust = Distrust(setup.session)
        self._store_lacks, self._read_behind = cache(self._lacks), cache(self._behind)
        self._read_by_shape = cache(lambda shape: definition_of(shape, setup.view).reads)
        self.applied_rules: list[tuple[Shape, ShapeInference]] = []
        self._idle_rules: list[tuple[r.Limit, Symbols]] = []
        for shape, inference in given.rules:
            if why := self._why_idle(shape, inference):
                text = f"a sh:rule of {owner_words(shape, setup.names)}"
                limit = r.Limit(Leftover(text, "", "", shape.source), why, frozenset())
                self._idle_rules.append((limit, inferred_by(inference)))
            else:
                self.applied_rules.append((shape, inference))

    def _why_idle(self, shape: Shape, inference: ShapeInference) -> str | None:
        if not self._is_on_files:
            return "rules infer only on files, with --rules"
        return (
            problem_of(shape, inference)
            if self._given.applies_rules
            else "it infers only with --rules"
        )

    @cached_property
    def _inferred_by_rules(self) -> Symbols:
        return Symbols.of_all(inferred_by(each) for _, each in self.applied_rules)

    def reads(self, constraints: Sequence[Constraint]) -> Symbols:
        """Finds the statements that may bear on these constraints, also by inference."""
        shapes = [each for each in constraints if isinstance(each, ShapeConstraint)]
        behind = definitions_behind(r for each in shapes for r in each.references)
        axioms = (e for e in constraints if not isinstance(e, ShapeConstraint))
        found = [
            *(each.reads for each in shapes),
            *(each.reads for each in behind.values()),
            *(read_by(parts_of(self._setup.check_of(each))) for each in axioms),
        ]
        return self.feeding.widened(Symbols.of_all(found))

    def _reads_now(self, constraint: Constraint) -> Symbols:
        """Does the same for one constraint, with only the subclasses that there are."""
        references = constraint.references if isinstance(constraint, ShapeConstraint) else ()
        behind = map(self._read_behind, dict.fromkeys(each.shape for each in references))
        own = read_by(parts_of(self._setup.check_of(constraint)))
        return self.feeding.widened(Symbols.of_all([own, *behind, _HIERARCHY]))

    def _behind(self, shape: Shape) -> Symbols:
        start = Reference(shape, FOCUS, f.TRUE)
        return Symbols.of_all(map(self._read_by_shape, definitions_behind([start])))

    def limits_of_rules(self, constraint: Constraint) -> list[r.Limit]:
        """Lists the sh:rule that are not applied, and whose results the constraint would read."""
        if not self._idle_rules:
            return []
        reads = self._reads_now(constraint)
        # One that is applied may have needed the results of one that is not.
        by_others = reads.overlaps(self._inferred_by_rules)
        return [limit for limit, heads in self._idle_rules if by_others or reads.overlaps(heads)]

    def need_of(self, constraint: Constraint) -> Need | None:
        if self.applied_rules and self._reads_now(constraint).overlaps(self._inferred_by_rules):
            return Need("it reads what a sh:rule infers")
        if isinstance(constraint, ShapeConstraint) and self._setup.is_void(constraint):
            return None
        if reason := why_only_a_copy_can_answer(constraint):
            return Need(reason)
        knowledge, check = self._setup.knowledge, self._setup.check_of(constraint)
        aliases = knowledge.aliases and not isinstance(constraint, ShapeConstraint)
        if reason := why_too_large(knowledge, check, aliases=aliases) or self.distrust.of(
            constraint, check
        ):
            return Need(reason)
        if aliases and self._setup.session.dialect.plans_slowly:
            return Need("the store is slow at aliases", is_absolute=False, is_for_speed=True)
        needs = self._needs_of_shape(constraint) if isinstance(constraint, ShapeConstraint) else ()
        return min(needs, key=lambda each: not each.is_absolute, default=None)

    def _needs_of_shape(self, constraint: ShapeConstraint) -> Iterator[Need]:
        translation = self._setup.translated(constraint)
        if any(map(self._view.leads_to_blanks, translation.steps)):
            yield Need(_OF_THE_BACKGROUND, is_absolute=False)
        for path in translation.repeated_paths:
            pattern = q.Triple(FOCUS, path, _VALUE)
            if self._view.rewrites and symbols_of(pattern).overlaps(self.feeding.inferred):
                yield Need(_OF_INFERENCES, is_absolute=False)
            if self._reads_background(pattern):
                yield Need(_OF_THE_BACKGROUND, is_absolute=False)
        for each in constraint.queries:
            yield from self._needs_of_query(each, constraint)

    def _needs_of_query(self, selected: f.Selected, constraint: ShapeConstraint) -> Iterator[Need]:
        chain, patterns = constraint.rule.chain, patterns_of(selected.query)
        # If so, $this is described by the data.
        is_targeted = (
            selected.term == FOCUS
            and not any(each.path for each in chain[:-1])
            and all(e.kind in (SH.targetClass, SH.targetSubjectsOf) for e in chain[0].targets)
        )
        if Symbols.of_all(map(symbols_of, patterns)).overlaps(self.feeding.inferred):
            if self._view.rewrites and self._given.queries_see_inferences:
                yield Need(_OF_INFERENCES, is_absolute=False)
            if not (self._view.rewrites or self._given.queries_see_inferences):
                yield Need("its query must not see what the model infers")
        if any(self._reads_background(each, is_targeted=is_targeted) for each in patterns):
            yield Need(_OF_THE_BACKGROUND, is_absolute=False)

    def _reads_background(self, pattern: q.Triple, *, is_targeted: bool = False) -> bool:
        """Says whether a statement that only the background has can match the pattern."""
        background, view, symbols = self._view.background, self._view, symbols_of(pattern)
        links = background.properties if symbols.is_everything else symbols.properties or {RDF.type}
        is_one_step = isinstance(pattern.predicate, IRI | Var)

        def matches(subject: object, value: object) -> bool:
            if is_targeted and pattern.subject == THIS:
                is_focus = subject in view.described or subject not in background.outsiders
                return isinstance(subject, IRI) and is_focus
            ends = ((pattern.subject, subject), (pattern.value, value))
            return all(wanted == end for wanted, end in ends if isinstance(wanted, IRI))

        return any(
            any(not is_one_step or matches(*pair) for pair in background.pairs(link))
            and self._store_lacks(link)
            for link in links
        )

    def _lacks(self, link: IRI) -> bool:
        """Says no if the store has the background's statements of a property, as it often has."""
        named = tuple(
            (subject, value)
            for subject, value in self._view.background.pairs(link)
            if isinstance(subject, IRI) and not isinstance(value, Blank)
            if all(
                self._setup.session.dialect.can_name(e)
                for e in (subject, value)
                if isinstance(e, IRI)
            )
        )
        if self._setup.session.dialect is EMBEDDED or not named:
            return True
        missing = q.group(
            q.Table((FOCUS, _VALUE), named), q.NotExists(q.group(q.Triple(FOCUS, link, _VALUE)))
        )
        return bool(self._setup.session.rows(first_match(missing)))
