"""The one way in which a run, the doctor and a query get ready to ask a store."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from validator.checking.target import Target
from validator.checking.viewing import find_view
from validator.compiler.constraint import AxiomConstraint, Constraint, ShapeConstraint
from validator.compiler.shacl.reads import Symbols
from validator.compiler.shacl.translate import ShapeTranslator, Translation, translate_rule
from validator.compiler.shacl.view import View
from validator.compiler.sparql.dialects import GENERIC
from validator.errors import IcvError
from validator.logic.checks import FOCUS, Check, atoms_of
from validator.logic.formulas import FALSE
from validator.logic.modes import Mode
from validator.logic.names import Names
from validator.logic.shapes import Shape
from validator.logic.terms import IRI
from validator.logic.vocabulary import RDFS
from validator.reasoning.knowledge import Knowledge
from validator.reasoning.masking import Masking, masking_by_store, untold, with_own_rules
from validator.reasoning.rules import Limit
from validator.stores.probes import open_session, require_data, require_life
from validator.stores.protocol import Store
from validator.stores.replicas import Replicas
from validator.stores.session import Session

DEFAULT_CONCURRENCY = 2


@dataclass(frozen=True, slots=True)
class Setup:
    """The session and the knowledge with which a run asks its questions."""

    # Its answers include what the ontology infers.
    session: Session
    knowledge: Knowledge
    masking: Masking
    names: Names
    view: View
    # How many queries may run at once.
    workers: int
    # For a constraint's id, what keeps it from being exact other than the ontology.
    other_limits: Mapping[str, list[Limit]] = field(default_factory=dict)
    # What each result is to say of where it was checked.
    note: str | None = None
    _translations: dict[str, Translation] = field(default_factory=dict)
    _voids: dict[Shape, Translation | None] = field(default_factory=dict)

    def session_for(self, constraint: Constraint) -> Session:
        is_shape = isinstance(constraint, ShapeConstraint)
        return self.session.without_aliases() if is_shape else self.session

    def translated(self, constraint: ShapeConstraint) -> Translation:
        if constraint.id not in self._translations:
            self._translations[constraint.id] = self._void(constraint) or translate_rule(
                constraint.rule, self.view
            )
        return self._translations[constraint.id]

    def is_void(self, constraint: ShapeConstraint) -> bool:
        """Says whether the shape is known to have no focus node."""
        return bool(self._void(constraint))

    def _void(self, constraint: ShapeConstraint) -> Translation | None:
        """Stands for the check of a shape whose targets the data does not use. Most are so."""
        shape = constraint.rule.chain[0]
        if shape not in self._voids:
            targeted = ShapeTranslator(self.view).targeted(shape.targets, FOCUS)
            void = Translation(Check(targeted, FALSE), (), frozenset(), frozenset())
            self._voids[shape] = void if self.session.is_impossible(targeted) else None
        return self._voids[shape]

    def check_of(self, constraint: Constraint) -> Check:
        """Gives the constraint's formulas for this ontology and this data."""
        if isinstance(constraint, ShapeConstraint):
            return self.translated(constraint).check
        return self.knowledge.check_of(constraint)

    def limits_on(self, constraint: Constraint, check: Check) -> list[Limit] | None:
        """Lists what keeps a result from being exact. None if that can't be told."""
        limits, others = (
            self.knowledge.limits_on(constraint, check),
            self.other_limits.get(constraint.id),
        )
        return [*(limits or ()), *others] if others else limits


def connect(target: Target, store: Store) -> Session:
    return open_session(store, target.source, minds_aliases=minds_aliases(target))


def minds_aliases(target: Target) -> bool:
    """Says no for shapes alone, to which owl:sameAs is a property like any other."""
    constraints = target.constraints.constraints
    has_shapes = any(isinstance(each, ShapeConstraint) for each in constraints)
    has_axioms = any(isinstance(each, AxiomConstraint) for each in constraints)
    return not has_shapes or has_axioms or target.reasoning.mode is not Mode.STORE


def written_checks(constraints: Sequence[Constraint]) -> list[Check]:
    """Lists the checks that don't depend on the ontology."""
    return [e.check for e in constraints if isinstance(e, AxiomConstraint | ShapeConstraint)]


def require_target_data(
    target: Target, session: Session, constraints: Sequence[Constraint]
) -> None:
    require_data(session, target.source, written_checks(constraints))


def set_up(
    target: Target,
    session: Session,
    constraints: Sequence[Constraint],
    masking: Masking | None = None,
    *,
    prunes: bool = True,
) -> Setup:
    """Infers, and finds out what the store's own reasoner does, unless `masking` says.

    If it `prunes`, queries leave out the classes and properties that the data does not use now.
    """
    names = target.constraints.names.with_prefixes(session.store.prefixes)
    masking = masking or _masking_by_store(target, session)
    shapes = Symbols.of_all(e.reads for e in constraints if isinstance(e, ShapeConstraint))
    axioms = (each.check for each in constraints if isinstance(each, AxiomConstraint))
    symbols = {*shapes.classes, *shapes.properties, *(e.symbol for e in atoms_of(tuple(axioms)))}
    hierarchy = target.reasoning.for_shapes.background.pairs(RDFS.subClassOf)
    symbols.update(
        sub for sub, _ in hierarchy if isinstance(sub, IRI) and session.dialect.can_name(sub)
    )
    session, knowledge = target.reasoning.start(
        session, symbols if prunes else None, store_reasons=bool(masking.reasoner)
    )
    if session.dialect.repeats_nothing and len(session.graphs) < 2 and not masking.reasoner:
        session = replace(session, setting=replace(session.setting, rows_are_distinct=True))
    if program := knowledge.program:
        names = program.names(names.with_prefixes(program.ontology.names.prefixes))
    return Setup(
        session,
        knowledge,
        with_own_rules(masking, knowledge),
        names,
        find_view(session.without_aliases(), knowledge, target.reasoning.for_shapes, constraints),
        _workers(session, masking, target.options.concurrency),
    )


def _masking_by_store(target: Target, session: Session) -> Masking:
    try:
        return masking_by_store(session, target.constraints.names)
    except IcvError as error:
        require_life(session, error)
        if target.reasoning.mode is not Mode.STORE:
            # What our own rules may read from the store depends on it.
            raise
        return untold(error)


def _workers(session: Session, masking: Masking, wanted: int | None) -> int:
    # Jena's rule engine is not safe for two readers.
    if session.dialect.may_be_jena and (masking.reasoner or masking.warnings):
        return 1
    copies = len(session.store.in_use) if isinstance(session.store, Replicas) else 1
    return wanted or (1 if session.dialect.name == GENERIC.name else DEFAULT_CONCURRENCY) * copies
