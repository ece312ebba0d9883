"""Running the rules to a fixpoint in the embedded store.

Each rule is one update over all of its matches. A round's new statements go to a graph of their
own, and the next round looks only for matches that use one of them.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import count, pairwise

from validator.compiler.owl import translate as t
from validator.compiler.sparql import algebra as q
from validator.compiler.sparql.dialects import EMBEDDED
from validator.compiler.sparql.lowering import lower
from validator.compiler.sparql.printer import to_sparql
from validator.compiler.sparql.setting import Setting
from validator.logic import expressions as ex
from validator.logic import formulas as f
from validator.logic.axioms import HasKey
from validator.logic.background import Statement
from validator.logic.checks import FOCUS
from validator.logic.formulas import FALSE, Formula, all_of, any_of
from validator.logic.statements import Stated
from validator.logic.terms import IRI, Literal, Term, Var
from validator.logic.vocabulary import ICV, OWL, RDF
from validator.reasoning import rules as r
from validator.reasoning.mergers import Merger
from validator.reasoning.program import Program
from validator.reasoning.swrl import join_formula
from validator.stores.copies import Copy
from validator.stores.embedded import EmbeddedStore
from validator.stores.protocol import Row

VALUE = Var("v")


@dataclass(frozen=True, slots=True)
class _Inference:
    premise: Formula
    conclusion: q.Triple


def premise(rule: r.Rule, subject: Var, value: Var, translator: t.Translator) -> Formula:
    """Gives the formula under which the rule gives the subject its class, or this value."""
    match rule:
        case r.ClassRule(body):
            return translator.members(body, subject)
        case r.ValueRule(body):
            return all_of(translator.members(body, subject), r.given_value(rule, subject, value))
        case r.JoinRule(body):
            answers = (subject, value)[: len(body.answers)]
            return join_formula(body, answers, translator.fresh, translator.is_in, translator.role)
        case r.RoleRule(chain):
            nodes = [subject, *(translator.fresh() for _ in chain[1:]), value]
            links = (
                translator.role(link, *ends)
                for link, ends in zip(chain, pairwise(nodes), strict=True)
            )
            return f.exists(nodes[1:-1], all_of(*links, *map(f.IsIndividual, nodes[1:-1])))


def saturate(store: EmbeddedStore, program: Program, *, aliases: bool) -> tuple[Stated, ...]:
    """Adds all that the rules infer to the store. Gives the axioms that made two names one."""
    mergers = mergers_in(store, program, aliases=aliases)
    return tuple(dict.fromkeys(each.rule.source for each in mergers))


def mergers_in(store: EmbeddedStore, program: Program, *, aliases: bool) -> tuple[Merger, ...]:
    """Saturates the store, unless that is done, and gives each step that made names one."""
    return store.derive_once(program, _Saturation(store, program, aliases=aliases).run)


def resting_on(
    store: Copy, program: Program, statements: set[Statement], *, aliases: bool
) -> set[Statement]:
    """Finds, in a saturated store, these statements and all that some inference draws from them."""
    inferences = [
        *_inferences(program),
        *(
            _inference(premise(rule, FOCUS, VALUE, t.Translator()), rule.head)
            for rule in program.rules.roles
            if _is_transitivity(rule)
        ),
    ]
    found, fresh = set(statements), set(statements)
    for number in count(1):
        if not fresh:
            break
        graph = IRI(f"{ICV.base}resting:{number}")
        store.add(fresh, graph)
        changed = {e for _, link, value in fresh for e in (link, value) if isinstance(e, IRI)}
        fresh = set()
        for each in inferences:
            if (formula := _using_new(each.premise, graph, changed)) != FALSE:
                query = q.Select((FOCUS, VALUE), lower(formula, Setting(EMBEDDED, aliases)))
                fresh.update(_concluded(each.conclusion, store.select(to_sparql(query))))
        fresh -= found
        found |= fresh
    return found


def _concluded(conclusion: q.Triple, rows: list[Row]) -> Iterator[Statement]:
    assert isinstance(conclusion.predicate, IRI)
    for row in rows:
        ends = (conclusion.subject, conclusion.value)
        subject, value = (row[each.name] if isinstance(each, Var) else each for each in ends)
        if not isinstance(subject, Literal):
            yield subject, conclusion.predicate, value


class _Saturation:
    def __init__(self, store: EmbeddedStore, program: Program, *, aliases: bool) -> None:
        self._store = store
        self._program = program
        self._setting = Setting(EMBEDDED, aliases=aliases)
        self._present: set[IRI] = set()
        self._merged: list[Merger] = []

    def run(self) -> tuple[Merger, ...]:
        inferences = [*_inferences(self._program)]
        triggered: dict[IRI | None, list[int]] = defaultdict(list)
        for index, each in enumerate(inferences):
            for symbol in _triggers(each.premise):
                triggered[symbol].append(index)
        self._present = self._symbols_in(None)
        last: IRI | None = None
        changed: set[IRI] = set()
        for number in count(1):
            graph = IRI(f"{ICV.base}round:{number}")
            due = {index for symbol in (None, *changed) for index in triggered.get(symbol, ())}
            for each in [inferences[index] for index in sorted(due)] if last else inferences:
                formula = self._possible(each.premise)
                formula = _using_new(formula, last, changed) if last else formula
                if formula != FALSE:
                    self._store.insert(
                        q.Insert(graph, each.conclusion, lower(formula, self._setting))
                    )
            changed = self._symbols_in(graph)
            if self._close(graph, changed if last else self._present | changed):
                changed = self._symbols_in(graph)
            # Merging waits for the rest, as it has every rule start again.
            if not changed and not self._merge(graph):
                break
            self._store.adopt(graph)
            self._present |= changed
            last = graph if changed else None
        return tuple(self._merged)

    def _close(self, graph: IRI, grown: set[IRI]) -> bool:
        """Closes the transitive properties. As a rule or a path, that would take cubic time."""
        roles = [
            rule.head
            for rule in self._program.rules.roles
            if _is_transitivity(rule) and rule.head.iri in grown
        ]
        if roles:
            self._store.adopt(graph)
        for role in roles:
            edges = lower(f.RoleAtom(role.iri, FOCUS, VALUE), self._setting)
            self._store.insert_closure(to_sparql(q.Select((FOCUS, VALUE), edges)), role.iri, graph)
        return bool(roles)

    def _symbols_in(self, graph: IRI | None) -> set[IRI]:
        symbol = Var("symbol")
        uses = q.group(q.union(q.Triple(FOCUS, symbol, VALUE), q.Triple(FOCUS, RDF.type, symbol)))
        where = q.group(q.InGraph(graph, uses)) if graph else uses
        rows = self._store.select(to_sparql(q.Select((symbol,), where, distinct=True)))
        return {term for row in rows if isinstance(term := row[symbol.name], IRI)}

    def _possible(self, formula: Formula) -> Formula:
        """Drops the parts that need a class or a property that has no statements."""
        match formula:
            case f.ClassAtom(symbol) | f.RoleAtom(symbol):
                return formula if symbol in self._present else FALSE
            case f.And(operands):
                return all_of(*map(self._possible, operands))
            case f.Or(operands):
                return any_of(*map(self._possible, operands))
            case f.Exists(variables, body):
                return f.exists(variables, self._possible(body))
            case _:
                return formula

    def _merge(self, graph: IRI) -> bool:
        merged = False
        for rule in self._program.rules.merges:
            keys, members = _sharing(rule)
            if (members := self._possible(members)) == FALSE:
                continue
            pattern = q.Select((FOCUS, *keys), lower(members, self._setting), distinct=True)
            # Each is joined to the greatest of its group, which takes one statement and not n.
            several = q.call(">", q.count_distinct(FOCUS), 1)
            greatest = q.Select(
                (*keys, q.Bind(q.call("MAX", FOCUS), VALUE)),
                q.group(pattern),
                group_by=keys,
                having=several,
            )
            where = q.group(
                greatest, pattern, q.Filter(q.opposite(q.call("sameTerm", FOCUS, VALUE)))
            )
            if self._store.ask(to_sparql(q.Ask(where))):
                self._merged += self._mergers(rule, keys, where)
                self._store.insert(q.Insert(graph, q.Triple(FOCUS, OWL.sameAs, VALUE), where))
                merged = True
        if merged:
            self._setting = replace(self._setting, aliases=True)
        return merged

    def _mergers(self, rule: r.MergeRule, keys: tuple[Var, ...], where: q.Group) -> list[Merger]:
        """Lists the groups of names that the pattern is about to join, with what they share."""
        translator, shown, lookups = t.Translator("w"), [], []
        for prop, key in zip(rule.keys, keys, strict=True):
            shown.append(translator.fresh() if t.compares_values(prop) else key)
            if shown[-1] != key:
                written = all_of(translator.role(prop, FOCUS, shown[-1]), f.ValueOf(shown[-1], key))
                lookups.append(q.Select((FOCUS, shown[-1], key), lower(written, self._setting)))
        columns = tuple(dict.fromkeys((FOCUS, VALUE, *keys, *shown)))
        rows = self._store.select(to_sparql(q.Select(columns, q.group(*where.elements, *lookups))))
        groups: dict[tuple[Term, ...], list[Row]] = defaultdict(list)
        for row in rows:
            groups[tuple(row[each.name] for each in keys)].append(row)
        return [
            Merger(
                rule,
                tuple(dict.fromkeys(row[each.name] for row in own for each in (FOCUS, VALUE))),
                tuple(own[0][each.name] for each in shown),
            )
            for own in groups.values()
        ]


def _sharing(rule: r.MergeRule) -> tuple[tuple[Var, ...], Formula]:
    translator = t.Translator()
    keys = tuple(translator.fresh() for _ in rule.keys)
    members = translator.key(HasKey(rule.body, rule.keys), FOCUS, keys)
    return keys, all_of(
        members, *(translator.is_in(rule.shared, key) for key in keys if rule.shared)
    )


def _inferences(program: Program) -> Iterator[_Inference]:
    members: dict[IRI, list[IRI]] = defaultdict(list)
    facts: dict[ex.Property, list[tuple[IRI, IRI | Literal]]] = defaultdict(list)
    if program.individuals:
        members[OWL.NamedIndividual] += program.individuals
    for rule in program.rules:
        if isinstance(rule, r.ClassRule) and isinstance(rule.body, ex.OneOf):
            members[rule.head] += [each for each in rule.body.members if isinstance(each, IRI)]
        elif isinstance(rule, r.ValueRule) and rule.is_fact:
            facts[rule.head] += r.facts_of(rule)
        elif not _is_transitivity(rule):
            yield _inference(premise(rule, FOCUS, VALUE, t.Translator()), rule.head)
    for cls, individuals in members.items():
        yield _inference(f.Among(FOCUS, tuple(individuals)) if individuals else FALSE, cls)
    for prop, rows in facts.items():
        yield _inference(f.Pairs(tuple(rows), FOCUS, VALUE) if rows else FALSE, prop)


def _is_transitivity(rule: r.Rule) -> bool:
    return isinstance(rule, r.RoleRule) and rule.chain == (rule.head, rule.head)


def _inference(formula: Formula, head: IRI | ex.Property) -> _Inference:
    """Pairs a premise with the statement that it infers.

    The store itself leaves out a conclusion whose subject is a literal.
    """
    if isinstance(head, IRI):
        return _Inference(formula, q.Triple(FOCUS, RDF.type, head))
    subject, value = (VALUE, FOCUS) if head.inverse else (FOCUS, VALUE)
    return _Inference(formula, q.Triple(subject, head.iri, value))


def _triggers(formula: Formula) -> set[IRI | None]:
    """Gives the symbols whose new statements can give new matches. None stands for any."""
    atoms = (
        part
        for part in ex.parts_of(formula)
        if isinstance(part, f.ClassAtom | f.RoleAtom | f.Universe)
    )
    return {None if isinstance(a, f.Universe) else a.symbol for a in atoms}


def _using_new(formula: Formula, graph: IRI, changed: set[IRI]) -> Formula:
    """Narrows the formula to the matches that use a statement of the graph."""
    match formula:
        case f.ClassAtom(cls, term) if cls in changed:
            return f.Typed((cls,), term, graph)
        case f.RoleAtom(role, subject, value) if role in changed:
            return f.Linked(ex.Property(role), subject, value, graph)
        case f.Universe():
            return formula
        case f.And(operands):
            return any_of(
                *(
                    all_of(
                        _using_new(each, graph, changed), *operands[:index], *operands[index + 1 :]
                    )
                    for index, each in enumerate(operands)
                )
            )
        case f.Or(operands):
            return any_of(*(_using_new(each, graph, changed) for each in operands))
        case f.Exists(variables, body):
            return f.exists(variables, _using_new(body, graph, changed))
        case _:
            return FALSE
