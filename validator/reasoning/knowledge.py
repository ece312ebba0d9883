"""How a target reasons, and what that brings to a run."""

from collections.abc import Collection
from contextlib import suppress
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

from validator.compiler.constraint import (
    AxiomConstraint,
    Constraint,
    RedundantTypes,
    ShapeConstraint,
)
from validator.compiler.shacl.view import View
from validator.errors import UnsupportedError
from validator.logic import formulas as f
from validator.logic.axioms import SameIndividuals
from validator.logic.checks import FOCUS, Check, atoms_of
from validator.logic.modes import Mode, Reasoner, Semantics
from validator.logic.statements import Leftover, Ontology, Stated
from validator.logic.terms import IRI
from validator.logic.vocabulary import is_built_in
from validator.reading.ontology import joined
from validator.reasoning import rules as r
from validator.reasoning.coverage import Coverage
from validator.reasoning.denials import denial_constraints, find_unbroken, would_merge
from validator.reasoning.dl.completion import Completion
from validator.reasoning.dl.goals import goals_of
from validator.reasoning.dl.schema import Schema
from validator.reasoning.dl.solving import Memo
from validator.reasoning.minimal.theory import Theory, symbols_in
from validator.reasoning.model import Placement, split_model
from validator.reasoning.program import Program
from validator.reasoning.redundancy import redundant_types_check
from validator.reasoning.rewriting import Rewriter
from validator.reasoning.saturation import saturate
from validator.reasoning.shape_context import ShapeContext
from validator.reasoning.stored_schema import (
    read_stored_assertions,
    read_stored_schema,
    unused_inclusions,
)
from validator.stores.embedded import EmbeddedStore
from validator.stores.session import Session
from validator.stores.vocabulary import find_unused

# With fewer classes and properties than this, asking which are unused costs more than it saves.
FEW_SYMBOLS = 50


class Inference:
    """An ontology in each of the forms that runs use. None of them depends on the data."""

    def __init__(
        self, ontology: Ontology, mode: Mode, semantics: Semantics, dl: Schema | None = None
    ) -> None:
        self._mode, self._semantics = mode, semantics
        self.dl, self.memo = dl, Memo()
        self.program = Program(ontology, merging=mode is Mode.MATERIALIZE)
        self.coverage = Coverage(self.program)
        self.theory = Theory(ontology) if semantics is Semantics.MINIMAL_MODEL else None

    @cached_property
    def merging(self) -> "Inference":
        """Gives the same with rules that make two names one individual, as a copy can have."""
        if self._mode is Mode.MATERIALIZE:
            return self
        return Inference(self.program.ontology, Mode.MATERIALIZE, self._semantics, self.dl)

    @cached_property
    def redundant_types(self) -> Check:
        return redundant_types_check(self.program)

    @cached_property
    def denials(self) -> list[AxiomConstraint]:
        return denial_constraints(self.program)


@dataclass(frozen=True, slots=True)
class Knowledge:
    """What one run knows about inference. With no `inference`, the store does the reasoning."""

    # How the rules are applied. Under --reasoning dl that is one of the other ways.
    mode: Mode
    inference: Inference | None = None
    rewriter: Rewriter | None = None
    aliases: bool = True
    warnings: tuple[str, ...] = ()
    # The run's queries are right only while no statement has these classes and properties.
    unused: frozenset[IRI] = frozenset()
    # The data has two names that the ontology makes one, which rewriting leaves to the solver.
    merges_in_solver: bool = False
    # The violations of denials that are already known to have no answer.
    unbroken: frozenset[f.Formula] = frozenset()
    # Those that are for another part of the run: the store, or a copy.
    tested_elsewhere: frozenset[f.Formula] = frozenset()
    # What the DL reasoner has added, on a copy.
    completion: Completion | None = None

    @property
    def program(self) -> Program | None:
        return self.inference.program if self.inference else None

    @property
    def theory(self) -> Theory | None:
        return self.inference.theory if self.inference else None

    @property
    def dl(self) -> Schema | None:
        return self.inference.dl if self.inference else None

    @property
    def own_limits(self) -> Collection[r.Limit]:
        """Gives the axioms that are not used in full, whatever the constraints are."""
        if self.inference:
            return (self.theory or self.dl or self.inference.program).limits
        return ()

    @property
    def denials(self) -> list[AxiomConstraint]:
        """Lists the denials that the store is to test."""
        denials = self.inference.denials if self.inference else []
        if self.tested_elsewhere:
            denials = [e for e in denials if e.check.violation not in self.tested_elsewhere]
        return [each for each in denials if not (self.merges_in_solver and would_merge(each.axiom))]

    def check_of(self, constraint: Constraint) -> Check:
        match constraint:
            case AxiomConstraint() | ShapeConstraint():
                return constraint.check
            case RedundantTypes() if self.inference:
                return self.inference.redundant_types
            case _:
                return Check(f.FALSE, f.FALSE)

    def limits_on(self, constraint: Constraint, check: Check) -> list[r.Limit] | None:
        """Lists the axioms that keep a query's result from being exact. None if that can't be told.

        Raises `UnsupportedError` if the rewriting is too large.
        """
        if not self.inference:
            return None
        limits, theory = self.limits_of_rules(constraint, check), self.theory
        if dl := self.dl:
            if not self.completion:
                return dl.restated(limits)
            module = dl.module(goals_of(constraint, check, dl))
            beyond = (each for each in limits if not dl.uses(each.source))
            return [*dl.restated([*beyond, *module.limits]), *self.completion.limits]
        if not theory and isinstance(constraint, AxiomConstraint):
            limits += self.inference.coverage.outside_theorem(constraint.axiom)
        elif theory:
            near = theory.omitted_near(theory.reach(symbols_in(check)))
            # Where one could merge names, the rules have said so.
            limits += [each for each in near if each.symbols]
        return limits

    def limits_of_rules(self, constraint: Constraint, check: Check) -> list[r.Limit]:
        """Lists the axioms that bear on a constraint, and that the rules can't use in full."""
        is_shape = isinstance(constraint, ShapeConstraint)
        return self.limits_on_check(check, aliases=self.aliases and not is_shape)

    def limits_on_check(self, check: Check, *, aliases: bool) -> list[r.Limit]:
        assert self.inference
        limits = [*self.inference.coverage.limits_on(check)]
        if self.rewriter:
            limits += self.rewriter.limits_on(atoms_of(check), aliases=aliases)
        return limits

    def needs_solver(self, constraint: Constraint) -> bool:
        """Says whether its minimal models may give another answer than its query does."""
        theory = self.theory
        if not (theory and isinstance(constraint, AxiomConstraint)):
            return False
        if self.merges_in_solver or not theory.is_certain(constraint.check):
            return True
        omitted = {limit.source for limit in theory.limits}
        try:
            return any(
                each.source not in omitted
                for each in self.limits_of_rules(constraint, constraint.check)
            )
        except UnsupportedError:
            return True

    def needs_reasoner(
        self, constraint: Constraint, check: Check, view: View | None = None
    ) -> bool:
        """Says whether the DL reasoner may know more of what it reads than the rules do."""
        dl = self.dl
        if not (
            dl and self.inference and isinstance(constraint, AxiomConstraint | ShapeConstraint)
        ):
            return False
        read = f.And(tuple(f.ClassAtom(e, FOCUS) for e in goals_of(constraint, check, dl, view)))
        try:
            limits = [
                *self.limits_of_rules(constraint, check),
                *self.inference.coverage.limits_on(Check(read, read)),
            ]
        except UnsupportedError:
            return True
        return self.merges_in_solver or any(dl.uses(each.source) for each in limits)

    def consistency_needs_reasoner(self) -> bool:
        if not (dl := self.dl):
            return False
        bearing = {source for _, source in dl.module(frozenset()).axioms}
        return self.merges_in_solver or not bearing.isdisjoint(self.beyond_rules())

    def beyond_rules(self) -> set[Stated | Leftover]:
        """Finds the axioms that the store's test of consistency can't follow, and the solver must."""
        assert self.program
        sources = {each.source for each in self.program.limits}
        if self.merges_in_solver:
            sources.update(each.source for each in self.program.rules.merges)
        for denial in self.denials:
            # The test of consistency reports one that is too large.
            with suppress(UnsupportedError):
                sources.update(each.source for each in self.limits_of_rules(denial, denial.check))
        return sources


class Reasoning:
    """How a target reasons: its mode, its semantics and its ontology.

    With no ontology, one is read from the data. `split` then keeps only the half that infers.
    """

    def __init__(
        self,
        mode: Mode = Mode.STORE,
        ontology: Ontology | None = None,
        placements: tuple[Placement, ...] = (),
        *,
        split: bool = False,
        semantics: Semantics = Semantics.EPISTEMIC,
        reasoner: Reasoner = Reasoner.PELLET,
        for_shapes: ShapeContext | None = None,
    ) -> None:
        self.for_shapes = for_shapes or ShapeContext()
        self.semantics = semantics
        self.mode = mode
        self.reasoner = reasoner
        self.ontology = ontology
        self.placements = placements
        self._split = split
        self._definitions: list[Stated] = []
        # What the store last added to the ontology, and the inference that was made with it.
        self._cached: tuple[object, Mode, Inference] | None = None

    def defining(self, definitions: list[Stated]) -> "Reasoning":
        """Gives the same with more axioms, wherever the ontology comes from."""
        other = copy(self)
        vars(other).update(_definitions=definitions, _cached=None)
        return other

    def start(
        self, session: Session, symbols: Collection[IRI] | None, *, store_reasons: bool
    ) -> tuple[Session, Knowledge]:
        """Gives a session whose answers are the entailed ones, and what is known about them.

        `symbols` are those that will be asked about. With None, queries leave none out as unused.
        """
        knowledge, setting = Knowledge(self.mode), session.setting
        if self.mode is not Mode.STORE:
            knowledge = self._read(session, store_reasons=store_reasons)
        program = knowledge.program
        if program and knowledge.mode is Mode.MATERIALIZE:
            assert isinstance(session.store, EmbeddedStore)
            merged = saturate(session.store, program, aliases=setting.aliases)
            setting = replace(setting, aliases=setting.aliases or bool(merged), materialized=True)
            warnings = (*knowledge.warnings, *_merger_warnings(program, merged))
            knowledge = replace(knowledge, warnings=warnings)
        unused = frozenset[IRI]() if symbols is None else _unused(session, symbols, program)
        rewriter = (
            _rewriter(program, unused) if program and knowledge.mode is Mode.REWRITE else None
        )
        setting = replace(
            setting, rewriting=rewriter, absent=rewriter.absent if rewriter else unused
        )
        session = replace(session, setting=setting)
        knowledge = replace(knowledge, rewriter=rewriter, aliases=setting.aliases, unused=unused)
        return session, _with_mergers_tested(knowledge, session)

    def offline(self, *, aliases: bool) -> Knowledge:
        """Gives what is known without asking the store. Its ontology is as the last run found it."""
        if self.mode is not Mode.STORE and self.ontology and not self._cached:
            self._inference(Ontology(), Mode.REWRITE if self.mode is Mode.DL else self.mode)
        if not self._cached:
            return Knowledge(self.mode)
        _, mode, inference = self._cached
        rewriter = _rewriter(inference.program, frozenset()) if mode is Mode.REWRITE else None
        return Knowledge(mode, inference, rewriter, aliases=aliases)

    def _read(self, session: Session, *, store_reasons: bool) -> Knowledge:
        """Joins the ontology that was given with what the store holds."""
        # A reasoner would put individuals in every restriction that they meet.
        memberships, mode = not store_reasons, self.mode
        if mode is Mode.DL:
            mode = Mode.MATERIALIZE if isinstance(session.store, EmbeddedStore) else Mode.REWRITE
        if not self.ontology:
            stored = read_stored_schema(session, with_memberships=memberships)
            stored = split_model(stored).infers if self._split else stored
            nothing = (
                "the data holds no ontology, so nothing was inferred. Give one with --ontology."
            )
            warnings = () if stored.axioms else (nothing,)
            return Knowledge(mode, self._inference(stored, mode), warnings=warnings)
        inference = self._inference(
            read_stored_assertions(session, self.ontology, with_memberships=memberships), mode
        )
        # A store that reasons applies its own hierarchy.
        if not store_reasons and (unused := unused_inclusions(session, inference.program)):
            warning = (
                f"the data has a hierarchy that the ontology lacks, such as {unused[0]}. It is not "
                "used, so constraints may pass individuals by. Add it to the ontology."
            )
            return Knowledge(mode, inference, warnings=(warning,))
        return Knowledge(mode, inference)

    def _inference(self, stored: Ontology, mode: Mode) -> Inference:
        key = {each.axiom for each in stored.axioms}, {each.key for each in stored.leftovers}
        if not self._cached or self._cached[:2] != (key, mode):
            ontology = joined(self.ontology, stored) if self.ontology else stored
            if self._definitions:
                ontology = replace(ontology, axioms=[*ontology.axioms, *self._definitions])
            dl = Schema(ontology, self.reasoner) if self.mode is Mode.DL else None
            self._cached = key, mode, Inference(ontology, mode, self.semantics, dl)
        return self._cached[2]


@lru_cache(maxsize=16)
def _rewriter(program: Program, unused: frozenset[IRI]) -> Rewriter:
    return Rewriter(program, unused)


def _unused(session: Session, symbols: Collection[IRI], program: Program | None) -> frozenset[IRI]:
    wanted = {*symbols, *(program.symbols if program else ())}
    wanted = {each for each in wanted if not is_built_in(each)}
    return find_unused(session, wanted) if len(wanted) > FEW_SYMBOLS else frozenset()


def _merger_warnings(program: Program, merged: Collection[Stated]) -> list[str]:
    return [
        f"the ontology's axiom {program.words([each])} made several names one individual. "
        "If they should differ, make it a constraint."
        for each in merged
        if not isinstance(each.axiom, SameIndividuals)
    ]


def _with_mergers_tested(knowledge: Knowledge, session: Session) -> Knowledge:
    """Finds whether the solver must merge names. Rewriting would take them for a clash."""
    if not ((knowledge.theory or knowledge.dl) and knowledge.rewriter):
        return knowledge
    mergers = [each.check.violation for each in knowledge.denials if would_merge(each.axiom)]
    unbroken = find_unbroken(session, mergers)
    return replace(knowledge, merges_in_solver=unbroken != set(mergers), unbroken=unbroken)
