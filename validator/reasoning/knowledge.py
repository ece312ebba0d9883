"""How a target reasons, and what that brings to one run."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property

from validator.checking.results import Limit
from validator.compiler.constraint import Constraint
from validator.compiler.sparql.setting import Setting
from validator.errors import UnsupportedError
from validator.logic import formulas as f
from validator.logic.axioms import SameIndividuals
from validator.logic.checks import Check
from validator.logic.expressions import parts_of
from validator.logic.statements import Leftover, Ontology, Stated
from validator.reading.ontology import joined
from validator.reasoning import rules as r
from validator.reasoning.coverage import Coverage
from validator.reasoning.minimal.theory import Theory, symbols_in
from validator.reasoning.model import Placement, split_model
from validator.reasoning.program import Program
from validator.reasoning.redundancy import redundant_types_check
from validator.reasoning.rewriting import Rewriter
from validator.reasoning.saturation import saturate
from validator.reasoning.store_reasoners import find_reasoner
from validator.reasoning.stored_schema import (
    read_stored_assertions,
    read_stored_schema,
    unused_inclusions,
)
from validator.stores.embedded import EmbeddedStore
from validator.stores.session import Session

_STORED = f.Linked | f.AnyLink | f.Selected
_ONLY_STORED = (
    "a repeated path, a closed shape and a query see stored statements only, under rewriting"
)


class Mode(StrEnum):
    STORE = "store"
    REWRITE = "rewrite"
    MATERIALIZE = "materialize"


class Semantics(StrEnum):
    EPISTEMIC = "epistemic"
    MINIMAL_MODEL = "minimal-model"


@dataclass(frozen=True, slots=True)
class _Prepared:
    program: Program
    coverage: Coverage
    rewriter: Rewriter | None
    theory: Theory | None


class Reasoning:
    """With no ontology, it is taken from the data. `split` then keeps only the half that infers."""

    def __init__(
        self,
        mode: Mode = Mode.STORE,
        ontology: Ontology | None = None,
        placements: tuple[Placement, ...] = (),
        *,
        split: bool = False,
        semantics: Semantics = Semantics.EPISTEMIC,
    ) -> None:
        self.semantics = semantics
        self.mode = mode
        self.ontology = ontology
        self.placements = placements
        self._split = split
        self._last: tuple[object, _Prepared] | None = None

    def start(self, session: Session) -> "Knowledge":
        """Makes the session's answers the entailed ones."""
        if self.mode is Mode.STORE:
            return Knowledge(self.mode)
        warnings = []
        # A reasoner would put individuals in every restriction that they meet.
        memberships = not find_reasoner(session)
        if self.ontology:
            stored = read_stored_assertions(session, with_memberships=memberships)
        else:
            stored = read_stored_schema(session, with_memberships=memberships)
            stored = split_model(stored).infers if self._split else stored
            if not stored.axioms:
                warnings.append(
                    "the data holds no ontology, so nothing was inferred. Give one with --ontology."
                )
        prepared = self._prepared(stored)
        # A store that reasons applies its own hierarchy.
        if (
            self.ontology
            and memberships
            and (unused := unused_inclusions(session, prepared.program))
        ):
            warnings.append(
                f"the data has a hierarchy that the ontology lacks, such as {unused[0]}. It is not "
                "used, so constraints may pass individuals by. Add it to the ontology."
            )
        session.setting = replace(session.setting, rewriting=prepared.rewriter)
        if self.mode is Mode.MATERIALIZE:
            assert isinstance(session.store, EmbeddedStore)
            merged = saturate(session.store, prepared.program, aliases=session.setting.aliases)
            aliases = session.setting.aliases or bool(merged)
            session.setting = replace(session.setting, aliases=aliases, materialized=True)
            warnings += [
                f"the ontology's axiom {prepared.program.words([each])} made several names one "
                "individual. If they should differ, make it a constraint."
                for each in merged
                if not isinstance(each.axiom, SameIndividuals)
            ]
        return Knowledge(self.mode, prepared, warnings)

    def offline(self) -> "Knowledge":
        """What is known without asking the store: an ontology in it is as the last run found it."""
        if self.mode is not Mode.STORE and self.ontology and not self._last:
            self._prepared(Ontology())
        return Knowledge(self.mode, self._last[1] if self._last else None)

    def _prepared(self, stored: Ontology) -> _Prepared:
        """The ontology that was given, with what the store adds."""
        key = {each.axiom for each in stored.axioms}, {each.key for each in stored.leftovers}
        if not self._last or self._last[0] != key:
            ontology = joined(self.ontology, stored) if self.ontology else stored
            program = Program(ontology, merging=self.mode is Mode.MATERIALIZE)
            rewriter = Rewriter(program) if self.mode is Mode.REWRITE else None
            theory = Theory(ontology) if self.semantics is Semantics.MINIMAL_MODEL else None
            self._last = key, _Prepared(program, Coverage(program), rewriter, theory)
        return self._last[1]


class Knowledge:
    def __init__(
        self, mode: Mode, prepared: _Prepared | None = None, warnings: Iterable[str] = ()
    ) -> None:
        self.mode = mode
        self.program = prepared.program if prepared else None
        self.rewriter = prepared.rewriter if prepared else None
        self.theory = prepared.theory if prepared else None
        self.warnings = tuple(warnings)
        self._coverage = prepared.coverage if prepared else None
        self._affected: dict[tuple[str, str, str], dict[str, None]] = defaultdict(dict)
        self._described: dict[int, tuple[r.Limit, tuple[str, str, str]]] = {}
        # With a theory: the axioms that the store can't follow, and the solver must.
        self.beyond_rules = (
            {each.source for each in self.program.limits} if self.program and self.theory else set()
        )
        self.merges_in_solver = False
        # The denials that this run has already found no answer to.
        self.unbroken: set[f.Formula] = set()
        for limit in (
            self.theory.limits if self.theory else self.program.limits if self.program else ()
        ):
            self._affected[self._describe(limit)] = {}

    def check_of(self, constraint: Constraint) -> Check:
        if constraint.check:
            return constraint.check
        return self._redundant_types

    @cached_property
    def _redundant_types(self) -> Check:
        assert self.program
        return redundant_types_check(self.program)

    def limits_on(
        self, constraint: Constraint, setting: Setting, *known: r.Limit, listed: bool = True
    ) -> list[str] | None:
        """The axioms that keep its result from being exact. None if the store does the reasoning.

        They join `limits()`, which names the constraint if it is `listed`. Raises `UnsupportedError`
        if its rewriting is too large.
        """
        if not self._coverage:
            return None
        limits = [*known, *self._limits_on(constraint, setting, with_theorem=listed)]
        if self.theory and not listed:
            self.beyond_rules.update(each.source for each in limits)
            return []
        if self.theory and constraint.check:
            near = self.theory.omitted_near(self.theory.reach(symbols_in(constraint.check)))
            # Where one could merge names, the rules have said so.
            limits += [each for each in near if each.symbols]
        return self.noted(limits, constraint if listed else None)

    def needs_solver(self, constraint: Constraint, setting: Setting) -> bool:
        """Whether its minimal models may say something other than its query does."""
        if not (self.theory and constraint.axiom and constraint.check):
            return False
        if self.merges_in_solver or not self.theory.is_certain(constraint.check):
            return True
        try:
            return any(
                each.source not in {limit.source for limit in self.theory.limits}
                for each in self._limits_on(constraint, setting, with_theorem=False)
            )
        except UnsupportedError:
            return True

    def _limits_on(
        self, constraint: Constraint, setting: Setting, *, with_theorem: bool
    ) -> list[r.Limit]:
        assert self._coverage
        check = self.check_of(constraint)
        with_theorem = with_theorem and not self.theory
        limits = [*self._coverage.limits_on(check, constraint.axiom if with_theorem else None)]
        atoms = (part for part in parts_of(check) if isinstance(part, f.ClassAtom | f.RoleAtom))
        if self.rewriter:
            limits += self.rewriter.limits_on(atoms, setting.aliases)
            if constraint.rule and any(isinstance(each, _STORED) for each in parts_of(check)):
                own = Leftover(constraint.words, "", "", constraint.source)
                limits.append(r.Limit(own, _ONLY_STORED, frozenset()))
        return limits

    def noted(self, limits: Iterable[r.Limit], constraint: Constraint | None) -> list[str]:
        """Adds them to `limits()`, and gives their axioms in words."""
        described = dict.fromkeys(map(self._describe, limits))
        for each in described:
            self._affected[each].update({constraint.id: None} if constraint else {})
        return list(dict.fromkeys(axiom for axiom, _, _ in described))

    def limits(self) -> tuple[Limit, ...]:
        """Of the ontology, and of the constraints asked about so far."""
        found = (Limit(*each, tuple(sorted(ids))) for each, ids in self._affected.items())
        return tuple(sorted(found, key=lambda limit: (-len(limit.constraints), limit.axiom)))

    def _describe(self, limit: r.Limit) -> tuple[str, str, str]:
        assert self.program
        if id(limit) not in self._described:
            source = limit.source
            words = self.program.words([source]) if isinstance(source, Stated) else source.text
            self._described[id(limit)] = limit, (words, source.source, limit.reason)
        return self._described[id(limit)][1]
