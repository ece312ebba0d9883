"""Filling a copy with the statements that some constraints read, and inferring on it.

Shapes and axioms get a copy each, since only shapes see the background.
"""

import copy
from collections.abc import Sequence
from dataclasses import replace

from validator.checking.routing import Routing
from validator.checking.setup import Setup
from validator.checking.target import Target
from validator.checking.viewing import with_hierarchy
from validator.compiler.constraint import AxiomConstraint, Constraint, ShapeConstraint
from validator.compiler.shacl.definitions import definitions_behind
from validator.compiler.shacl.queries import HANDLES, handles_of
from validator.compiler.shacl.reads import Symbols, queries_in, reads_shapes_graph
from validator.compiler.shacl.view import OUTSIDERS, View
from validator.compiler.sparql.dialects import EMBEDDED
from validator.compiler.sparql.setting import Setting
from validator.logic.background import DATA, ENTAILED, SHAPES_GRAPH, STATED, Statement
from validator.logic.english import counted
from validator.logic.shape_words import owner_words
from validator.logic.shapes import QueryForm, ShapeQuery
from validator.logic.statements import Leftover
from validator.logic.terms import IRI, Blank
from validator.logic.vocabulary import OWL, RDF, RDFS
from validator.reasoning.rules import Limit
from validator.reasoning.saturation import saturate
from validator.reasoning.shape_inference import apply_rules
from validator.reasoning.shape_recursion import Recursion
from validator.stores.allowance import Allowance
from validator.stores.copies import Copy, stated_statements
from validator.stores.session import Session
from validator.stores.vocabulary import find_unused

_ALWAYS_COPIED = {RDF.type, RDFS.subClassOf, OWL.sameAs}
_UNDECIDED = (
    "the data has a cycle on which it contradicts itself, and such nodes are taken to conform"
)


class Copier:
    # The most statements to fetch from an endpoint, if not the usual number.
    most: int | None = None

    def __init__(self, target: Target, setup: Setup, routing: Routing) -> None:
        self._given, self._deadline = target.reasoning.for_shapes, target.source.deadline
        self._setup, self._routing = setup, routing
        self._subclasses = {cls for each in setup.view.below.values() for cls in each.unimplied}

    def reads(self, constraints: Sequence[Constraint]) -> Symbols:
        return self._routing.reads(constraints)

    def completed(self, session: Session) -> Session:
        """Adds what the rules don't infer, which is nothing unless a reasoner does it."""
        return session

    def for_axioms(self, axioms: Sequence[Constraint], denials: Sequence[AxiomConstraint]) -> Setup:
        reads = self.reads([*axioms, *denials])
        store, note = self._filled(reads)
        if self._routing.applied_rules:
            # The rules need the background, which an axiom must not see.
            store.add(self._with_background(self._filled(reads)[0], reads, ())[1])
        session = self._saturated(
            store, Setting(EMBEDDED, self._setup.session.setting.aliases), reads
        )
        return self._local(session, self._setup.view, note, denials)

    def for_shapes(self, constraints: Sequence[Constraint]) -> Setup:
        setup, shapes = self._setup, [e for e in constraints if isinstance(e, ShapeConstraint)]
        reads = self.reads(shapes)
        store, note = self._filled(reads)
        behind = definitions_behind(r for each in shapes for r in each.references).values()
        queries = [
            *(query for each in behind for query in queries_in(each.formula)),
            *(query for each in shapes for query in each.queries),
        ]
        view, _ = self._with_background(store, reads, [each.query for each in queries])
        setting = Setting(EMBEDDED, setup.session.setting.aliases, queried_graph=STATED)
        if view.infers:
            store.add_graph(None, DATA)
        session = self._saturated(store, setting, reads).without_aliases()
        if view.infers and self._given.queries_see_inferences:
            setting = replace(session.setting, queried_graph=view.entailed_graph)
            session = replace(session, setting=setting)
        if view.entailed_graph == ENTAILED:
            store.add_graph(None, ENTAILED)
            store.add_graph(STATED, ENTAILED)
        local = self._local(session, replace(view, absent=session.setting.absent), note, ())
        self._settle(store, local, shapes)
        return local

    def _properties(self, reads: Symbols) -> set[IRI] | None:
        """Gives the properties whose statements are to be copied. None for all."""
        is_whole = reads.is_everything or bool(self._routing.applied_rules)
        return None if is_whole else _ALWAYS_COPIED | reads.properties

    def _filled(self, reads: Symbols) -> tuple[Copy, str | None]:
        """Makes a copy of the stated data, and a note for results that says so."""
        session = self._setup.session
        store = Copy(session.store.location, self._deadline)
        size = store.add(stated_statements(session, self._properties(reads), self.most))
        note = f"it was checked on a copy of {counted(size, 'statement')}, fetched from the store"
        return store, None if session.dialect is EMBEDDED else note

    def _with_background(
        self, store: Copy, reads: Symbols, queries: Sequence[ShapeQuery]
    ) -> tuple[View, list[Statement]]:
        """Adds the named graphs that shapes read, and applies their rules. Gives what those infer."""
        setup, background, rules = self._setup, self._given.background, self._routing.applied_rules
        view = replace(setup.view, is_copy=True, rewrites=False, absent=frozenset())
        store.add_graph(None, STATED)
        wanted = self._properties(reads)
        store.add((e for e in background.statements if wanted is None or e[1] in wanted), STATED)
        if rules or any(each.form is QueryForm.TARGET for each in queries):
            blanks = {each for each, _, _ in background.statements if isinstance(each, Blank)}
            outsiders = blanks | (background.outsiders - view.described)
            store.add(((each, RDF.type, OUTSIDERS) for each in outsiders), OUTSIDERS)
        queries = [*queries, *(each.query for _, each in rules if each.query)]
        store.add((each for query in queries for each in handles_of(query).values()), HANDLES)
        if rules or any(map(reads_shapes_graph, queries)):
            store.add(background.shapes_graph, SHAPES_GRAPH)
        inferred: list[Statement] = []
        if not rules:
            return view, inferred

        def add(statements: list[Statement]) -> int:
            inferred.extend(statements)
            store.add(statements, STATED)
            return store.add(statements)

        session = Session(store, Setting(EMBEDDED, aliases=False, queried_graph=STATED))
        # The ontology infers after the rules, so they must find subclasses for themselves.
        below = {cls: replace(each, unimplied=each.classes) for cls, each in view.below.items()}
        apply_rules(rules, session, replace(view, infers=False, below=below), add)
        return with_hierarchy(view, session, setup.knowledge, view.classes), inferred

    def _saturated(self, store: Copy, setting: Setting, reads: Symbols) -> Session:
        knowledge = self._setup.knowledge
        if program := knowledge.program:
            if knowledge.rewriter:
                # Rewriting takes two names for a clash, and merges none.
                program = copy.copy(program)
                program.rules = replace(program.rules, merges=[])
            merged = saturate(store, program, aliases=setting.aliases)
            setting = replace(setting, aliases=setting.aliases or bool(merged), materialized=True)
        setting = self.completed(Session(store, setting)).setting
        absent = find_unused(
            Session(store, setting), {*reads.classes, *reads.properties, *self._subclasses}
        )
        return Session(store, replace(setting, absent=absent))

    def _local(
        self, session: Session, view: View, note: str | None, denials: Sequence[AxiomConstraint]
    ) -> Setup:
        knowledge = self._setup.knowledge
        others = knowledge.tested_elsewhere.union(
            each.check.violation for each in knowledge.denials if each not in denials
        )
        return Setup(
            session,
            replace(knowledge, rewriter=None, tested_elsewhere=others),
            self._setup.masking,
            self._setup.names,
            view,
            self._setup.workers,
            self._setup.other_limits,
            note,
        )

    def _settle(self, store: Copy, local: Setup, shapes: Sequence[ShapeConstraint]) -> None:
        """Marks the nodes that break a recursive shape."""
        references = [r for each in shapes for r in local.translated(each).references]
        session = local.session.within(Allowance.of(self._deadline))
        undecided = Recursion(store, session, local.view).settle(references)
        for each in shapes if undecided else ():
            behind = definitions_behind(each.references)
            for shape in undecided & behind.keys():
                text = f"the recursive shape {owner_words(shape, local.names)}"
                limit = Limit(Leftover(text, "", "", shape.source), _UNDECIDED, frozenset())
                local.other_limits[each.id].append(limit)
