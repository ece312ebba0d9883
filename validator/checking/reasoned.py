"""Setting a run up on a copy that a DL reasoner completes, for what the rules can't answer."""

from collections.abc import Sequence
from dataclasses import replace

from validator.checking.consistency import Consistency
from validator.checking.contradictions import found_by, in_words, untested
from validator.checking.copier import Copier
from validator.checking.placement import Placement
from validator.checking.routing import Routing
from validator.checking.setup import Setup
from validator.checking.target import Target
from validator.compiler.constraint import AxiomConstraint, Constraint, ShapeConstraint
from validator.compiler.shacl.reads import Symbols
from validator.errors import IcvError, SolverError, TooLargeError, UnsupportedError
from validator.logic import expressions as ex
from validator.logic.modes import Mode
from validator.logic.normal_forms import as_inclusion, as_key
from validator.logic.terms import IRI
from validator.logic.vocabulary import OWL
from validator.reasoning.dl.completion import Completion
from validator.reasoning.dl.goals import goals_of
from validator.reasoning.knowledge import Knowledge
from validator.reasoning.minimal.statements import MOST_STATEMENTS
from validator.stores.probes import require_life
from validator.stores.session import Session


def place_reasoned(
    target: Target,
    setup: Setup,
    constraints: Sequence[Constraint],
    placement: Placement,
    *,
    with_denials: bool,
) -> tuple[Setup, list[Constraint]]:
    """Places the constraints that take the reasoner. Gives the store's setup, and the others."""
    knowledge = setup.knowledge
    taken = {
        each.id: each
        for each in constraints
        if knowledge.needs_reasoner(each, knowledge.check_of(each), setup.view)
    }
    shapes: list[Constraint] = [e for e in taken.values() if isinstance(e, ShapeConstraint)]
    axioms = [each for each in taken.values() if not isinstance(each, ShapeConstraint)]
    tests = with_denials and knowledge.consistency_needs_reasoner()
    if with_denials and not tests:
        placement.tests.append(found_by(setup, None, None))
    for own, is_the_test in ((axioms, tests), (shapes, False)):
        if not (own or is_the_test):
            continue
        try:
            local, consistency = reasoned_copy(target, setup, own, with_denials=is_the_test)
        except IcvError as error:
            require_life(setup.session, error)
            placement.failures += [(each, error) for each in own]
            placement.tests += [untested(setup, error)] if is_the_test else []
            continue
        refusals = {e.id: why for e in own if (why := _refusal(e, local))}
        placement.failures += [(each, refusals[each.id]) for each in own if each.id in refusals]
        placement.parts.append((local, [each for each in own if each.id not in refusals]))
        placement.tests.append(consistency)
        if is_the_test:
            denied = frozenset(each.check.violation for each in knowledge.denials)
            setup = replace(setup, knowledge=replace(knowledge, tested_elsewhere=denied))
    return setup, [each for each in constraints if each.id not in taken]


def reasoned_copy(
    target: Target, setup: Setup, constraints: Sequence[Constraint], *, with_denials: bool
) -> tuple[Setup, Consistency]:
    """Makes the copy for shapes alone or for axioms alone, and says what the reasoner found."""
    assert setup.knowledge.inference
    merging = Knowledge(
        Mode.MATERIALIZE, setup.knowledge.inference.merging, aliases=setup.knowledge.aliases
    )
    copier = _ReasoningCopier(
        target, replace(setup, knowledge=merging), constraints, with_denials=with_denials
    )
    try:
        if any(isinstance(each, ShapeConstraint) for each in constraints):
            local = copier.for_shapes(constraints)
        else:
            local = copier.for_axioms(constraints, merging.denials if with_denials else ())
    except TooLargeError as error:
        raise SolverError(f"the reasoner needs a copy of the data, but {error}") from None
    knowledge = replace(
        local.knowledge, aliases=local.session.setting.aliases, completion=copier.completion
    )
    local = replace(local, knowledge=knowledge)
    options = target.options
    return local, found_by(local, copier.completion, 0 if options.ask else options.limit)


class _ReasoningCopier(Copier):
    most = MOST_STATEMENTS

    def __init__(
        self, target: Target, setup: Setup, constraints: Sequence[Constraint], *, with_denials: bool
    ) -> None:
        super().__init__(target, setup, Routing(target, setup))
        knowledge, view = setup.knowledge, setup.view
        assert knowledge.inference
        assert knowledge.dl
        self._schema, self._memo = knowledge.dl, knowledge.inference.memo
        # Rewriting may have fallen short where saturation does not.
        needy = [e for e in constraints if knowledge.needs_reasoner(e, knowledge.check_of(e), view)]
        goals = (goals_of(each, knowledge.check_of(each), self._schema, view) for each in needy)
        is_needed = needy or (with_denials and knowledge.consistency_needs_reasoner())
        self._module = self._schema.module(frozenset[IRI]().union(*goals)) if is_needed else None
        self.completion: Completion | None = None

    def reads(self, constraints: Sequence[Constraint]) -> Symbols:
        # The axioms that bear on consistency include all that can merge names.
        module = self._module or self._schema.module(frozenset())
        read = module.uses.read | module.goals | {OWL.differentFrom}
        own = Symbols(
            classes=module.classes & read,
            properties=frozenset(read - (module.classes - module.properties)),
            is_everything=module.concerns_everyone,
        )
        return Symbols.of_all([super().reads(constraints), self._routing.feeding.widened(own)])

    def completed(self, session: Session) -> Session:
        if not self._module:
            return session
        self.completion = Completion(
            self._schema, self._memo, self._module, session, self._deadline
        )
        aliases = session.setting.aliases or self.completion.has_merged
        return replace(session, setting=replace(session.setting, aliases=aliases))


def _refusal(constraint: Constraint, setup: Setup) -> IcvError | None:
    """Says why a count can't be answered, outside Theorem 1 of Tao et al. 2010.

    It can be if the names that are not known to be aliases may all differ, for then they do in
    every model of minimal equality.
    """
    completion = setup.knowledge.completion
    if not (completion and isinstance(constraint, AxiomConstraint) and _counts(constraint)):
        return None
    try:
        choice = completion.forced_choice()
    except SolverError as error:
        return error
    if not choice:
        return None
    return UnsupportedError(
        "it counts individuals, and it is not known which names are one, so it is outside "
        f"Theorem 1 of Tao et al. 2010. Some must be, {in_words(choice, setup)}. "
        "Say which with owl:sameAs"
    )


def _counts(constraint: AxiomConstraint) -> bool:
    axiom = constraint.axiom
    counts = (e for e in ex.parts_of(as_inclusion(axiom) or axiom) if isinstance(e, ex.Cardinality))
    return bool(as_key(axiom)) or any(
        (each.most() or each.least() > 1) and each.property.sort is not ex.Sort.DATA
        for each in counts
    )
