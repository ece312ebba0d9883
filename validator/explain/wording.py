"""The one place where faults are put in words."""

import re
from collections.abc import Mapping, Sequence, Set
from dataclasses import replace

from validator.explain import faults as r
from validator.explain.descriptions import a_member, described, in_range, one_of, slip_hint
from validator.explain.faults import Account, Reason
from validator.explain.phrases import Clause, but, ending_with, relative, sentence
from validator.explain.structure import is_any
from validator.logic import expressions as ex
from validator.logic import formulas as f
from validator.logic.datatypes import is_well_formed
from validator.logic.english import agreeing, counted, listed, with_article
from validator.logic.names import Names, printable
from validator.logic.paths import Path
from validator.logic.shape_words import demand_words, path_words, shape_words
from validator.logic.shapes import Component, Rule
from validator.logic.statements import Stated
from validator.logic.terms import IRI, Blank, Literal, Term
from validator.logic.vocabulary import RDF, is_built_in
from validator.logic.words import axiom_words, expression_words, property_words
from validator.reading.notes import preferred_text
from validator.reasoning.rules import is_auxiliary
from validator.stores.blank_nodes import Surroundings

MOST_FAULTS_SHOWN = 3
_NODE_KINDS = {"IRI": "an IRI", "BlankNode": "a blank node", "Literal": "a literal"}
_COMPONENTS = {
    "minInclusive": "is not at least {}",
    "minExclusive": "is not more than {}",
    "maxInclusive": "is not at most {}",
    "maxExclusive": "is not less than {}",
    "minLength": "is not a text of at least {} characters",
    "maxLength": "is not a text of at most {} characters",
    "pattern": "does not match {}",
    "languageIn": "is not in the language {}",
    "in": "is not one of {}",
    "hasValue": "is not {}",
    "disjoint": "is also a value of {}",
    "equals": "is not a value of {}",
    "node": "does not conform to {}",
    "and": "does not conform to all of {}",
    "or": "conforms to none of {}",
    "xone": "conforms to none of {}, and must conform to exactly one",
    "not": "conforms to {}, and that is not allowed",
}


class Wording:
    """Puts faults in words. `unnamed` has words for individuals that only a minimal model has."""

    def __init__(
        self,
        names: Names,
        unnamed: Mapping[Term, str] | None = None,
        unnamed_literals: Set[Term] = frozenset(),
    ) -> None:
        self.names = names
        self._unnamed = {} if unnamed is None else unnamed
        self._unnamed_literals = unnamed_literals

    def subject(self, term: Term) -> str:
        return self._unnamed.get(term) or self.names.term(term)

    def value(self, term: Term) -> str:
        if term in self._unnamed:
            return "an unnamed one"
        return "a blank node" if isinstance(term, Blank) else self.names.term(term)

    def message(self, focus: Term, account: Account) -> str:
        if account.is_context_obvious or not account.context:
            return sentence(self.subject(focus), self.clauses(account.faults))
        said = tuple(each.cls for each in account.context if isinstance(each, r.IsA))
        faults = [
            replace(each, types=None)
            if isinstance(each, r.IsNotA) and each.types == said != ()
            else each
            for each in account.faults
        ]
        return sentence(
            self.subject(focus), but(self.clauses(account.context), self.clauses(faults))
        )

    def clauses(self, reasons: Sequence[Reason]) -> list[Clause]:
        """Words the first few. Values that are wrong in the same way share a clause."""
        groups: dict[object, list[Reason]] = {}
        for reason in reasons:
            groups.setdefault(_likeness(reason), []).append(reason)
        shown = list(groups.values())[:MOST_FAULTS_SHOWN]
        clauses = [clause for group in shown for clause in self._group(group)]
        if more := len(reasons) - sum(map(len, shown)):
            clauses = ending_with(clauses, f" (and {more:,} more)")
        return clauses

    def _group(self, alike: list[Reason]) -> list[Clause]:
        first, *others = alike
        clauses = self._clauses(first)
        if not others:
            return clauses
        if isinstance(first, r.MissingStatement):
            return ending_with(
                clauses, f" (and so {agreeing(len(others), 'is', 'are')} {len(others):,} more)"
            )
        terms = [each.value for each in others if isinstance(each, r.Link)]
        values = [*map(self.value, terms)]
        if len(terms) > 1 and all(isinstance(each, Blank) for each in terms):
            values = [counted(len(terms), "other blank node")]
        return ending_with(clauses, f", and the same goes for {listed(values, ' and ', most=2)}")

    def _clauses(self, reason: Reason) -> list[Clause]:
        match reason:
            case r.Link(_, path, value, about):
                return [self._link(path, self.value(value) + relative(self.clauses(about)))]
            case r.TooFew():
                return self._too_few(reason)
            case r.Forbidden(_, ()):
                return [Clause("is not allowed here at all")]
            case r.Forbidden(_, (r.IsA(_, cls),) as facts) if is_auxiliary(cls):
                return ending_with(self.clauses(facts), ", and no such value can exist")
            case r.Forbidden(_, facts):
                return ending_with(self.clauses(facts), ", and that is not allowed")
            case r.OnlyOneAllowed(_, facts):
                classes = [
                    a_member(each.cls, self.names) for each in facts if isinstance(each, r.IsA)
                ]
                clauses = [Clause(f"is {listed(classes, ' and ')}")]
                if len(classes) < max(len(facts), 1):
                    clauses = self.clauses(facts) or [Clause("is listed twice")]
                return ending_with(clauses, ", and may be only one of these")
            case r.NoAlternative(_, faults):
                return ending_with(self.clauses(faults), " (one alternative must hold)")
            case r.MissingStatement(who, link, prop, value):
                wanted = self._statement(r.Link(who, prop, value))
                return ending_with(self._clauses(link), f", but {wanted} is missing")
            case r.StrayStatement(_, link):
                return ending_with(self._clauses(link), ", and the shape allows no such property")
            case _:
                return [Clause(self._predicate(reason))]

    def _predicate(self, reason: Reason) -> str:
        names = self.names
        match reason:
            case r.IsA(_, cls):
                return f"is {a_member(cls, names)}"
            case r.Is(_, condition):
                return f"is {described(condition, names)}"
            case r.Count():
                return self._count(reason)
            case r.IsItsOwn(_, prop):
                return f"is its own {names.entity(prop.iri)}"
            case r.IsNotItsOwn(_, prop):
                return f"is not its own {names.entity(prop.iri)}"
            case r.IsNotA():
                return self._lacks_type(reason)
            case r.FailsTest(who, test):
                return self._fails(who, test)
            case r.TooMany(_, count, 0):
                return f"{self._count(count)}, and none is allowed"
            case r.TooMany(_, count, most, is_exact):
                bound = "exactly" if is_exact else "at most"
                return f"{self._count(count)}, and {bound} {most} {agreeing(most, 'is', 'are')} allowed"
            case r.LacksValues(_, count, wanted):
                # One other value is most likely the mistake. Several have nothing to do with it.
                has = self._count(count, with_values=len(count.values) == 1)
                hint = slip_hint(count.values, wanted, names)
                return f"{has}, and needs {listed(map(names.term, wanted), ' and ')}{hint}"
            case r.SharedValue(_, links):
                statements = list(dict.fromkeys(map(self._statement, links)))
                rule = "only one of these is" if len(statements) > 1 else "that is not"
                return f"is in {listed(statements, ' and ')}, and {rule} allowed"
            case r.SharedKey(_, key, others):
                parts = (f"{self._path(each.path)} {self.value(each.value)}" for each in key)
                whom = listed(map(self.value, others), " and ")
                return f"shares its {listed(parts, ' and ')} with {whom}, and that must be unique"
            case r.MergedNames(_, merged):
                both = listed(map(self.value, merged), " and ")
                return f"is both {both} by owl:sameAs, and those must differ"
            case r.RedundantType(_, implied, stated, axioms):
                why = f" ({self.axioms(axioms)})" if axioms else ""
                since = f"since it is {a_member(stated, names)}{why}"
                return f"need not be stated to be {a_member(implied, names)}, {since}"
            case r.BreaksComponent():
                return self._breaks(reason)
            case r.IsNoValueOf(_, path):
                return f"is not a value of {path_words(path, names)}" if path else "is not itself"
            case r.FoundByQuery(_, value, message):
                about = f" with {self.value(value)}" if value else ""
                said = f": {printable(message)}" if message else ""
                return f"is found by the shape's query{about}{said}"
        raise AssertionError(reason)

    def _path(self, path: Path) -> str:
        if isinstance(path, ex.Property):
            return property_words(path, self.names)
        return path_words(path, self.names)

    def _link(self, path: Path, value: str) -> Clause:
        if isinstance(path, ex.Property) and path.inverse:
            return Clause(f"is the {self.names.entity(path.iri)} of {value}")
        return Clause(f"{self._path(path)} is {value}", possessive=True)

    def _statement(self, link: r.Link) -> str:
        assert isinstance(link.path, ex.Property)
        subject, value = (link.value, link.who) if link.path.inverse else (link.who, link.value)
        return f"`{self.names.term(subject)} {self.names.entity(link.path.iri)} {self.names.term(value)}`"

    def _count(self, count: r.Count, *, with_values: bool = True) -> str:
        path, number = count.path, len(count.values)
        which = self._qualifier(count.filler, number or 1)
        if count.besides_itself:
            which = f" besides itself{which}"
        if number and with_values:
            which += f" ({listed(map(self.value, count.values))})"
        if isinstance(path, ex.Property) and path.inverse:
            name = self.names.entity(path.iri)
            if not number:
                return f"is not the {name} of anything{which}"
            return f"is the {name} of {counted(number, 'individual')}{which}"
        if not number:
            return f"has no {self._path(path)}{which}"
        return f"has {counted(number, 'value')} of {self._path(path)}{which}"

    def _qualifier(self, filler: r.Filler, number: int) -> str:
        if not isinstance(filler, Component):
            verb = agreeing(number, "is", "are each")
            return "" if is_any(filler) else f" that {verb} {described(filler, self.names)}"
        if not filler.shapes:
            return ""
        shape, *siblings = filler.shapes
        words = (
            f" that {agreeing(number, 'conforms', 'conform')} to {shape_words(shape, self.names)}"
        )
        return f"{words} and to none of its siblings" if siblings else words

    def _too_few(self, fault: r.TooFew) -> list[Clause]:
        count, least = fault.count, fault.least
        if least == 1 and fault.rejected:
            return self.clauses(fault.rejected)
        if least == 1 and not isinstance(count.filler, Component) and not is_any(count.filler):
            has = self._count(replace(count, filler=f.TRUE))
            return [Clause(f"{has}, and needs one{self._qualifier(count.filler, 1)}")]
        bound = "exactly" if fault.is_exact else "at least"
        rule = f"{bound} {least} {agreeing(least, 'is', 'are')} required"
        has = self._count(count, with_values=False)
        return [Clause(f"{has}, and {rule}"), *self.clauses(fault.rejected)]

    def _lacks_type(self, fault: r.IsNotA) -> str:
        names = self.names
        text = f"is not {listed((a_member(each, names) for each in fault.wanted), ' or ')}"
        if fault.types is None:
            return text
        if not fault.types:
            return f"{text} (it has no type)"
        shown = listed((a_member(each, names) for each in fault.types), " and ")
        if fault.too_general:
            return f"{text} (it is only {shown}, which is too general)"
        return text + (slip_hint(fault.types, fault.wanted, names) or f" (it is {shown})")

    def _fails(self, who: Term, test: r.TermTest) -> str:
        match test:
            case f.IsIndividual():
                return "is a literal, where an individual is required"
            case f.IsNamed():
                return "has no IRI, and needs one"
            case f.Among(_, individuals):
                return f"is not {one_of(individuals, self.names)}{slip_hint([who], individuals, self.names)}"
            case f.InRange(data_range):
                return self._outside_range(who, data_range)

    def _outside_range(self, who: Term, data_range: ex.Expression) -> str:
        names = self.names
        if who in self._unnamed_literals:
            return f"is not known to be {in_range(data_range, names)}"
        if not isinstance(who, Literal):
            return "is an individual, where a literal is required"
        if not is_well_formed(who):
            return f"is not a well-formed {names.prefixed(who.datatype)}"
        text = f"is not {in_range(data_range, names)}"
        if isinstance(data_range, ex.Datatype) and data_range.definition:
            text += f" ({expression_words(data_range.definition, names)})"
        datatypes = (each.iri for each in ex.parts_of(data_range) if isinstance(each, ex.Datatype))
        return text + slip_hint([who.datatype], datatypes, names)

    def _breaks(self, fault: r.BreaksComponent) -> str:
        who, component, names = fault.who, fault.component, self.names
        shown = [names.entity(t) if isinstance(t, IRI) else names.term(t) for t in component.terms]
        other = self.value(fault.other) if fault.other else ""
        match component.name, component.terms:
            case "datatype", [datatype] if isinstance(who, Literal):
                if who.datatype == datatype and not is_well_formed(who):
                    return f"is not a well-formed {shown[0]}"
                return (
                    f"is not {with_article(shown[0])}{slip_hint([who.datatype], [datatype], names)}"
                )
            case "datatype", _:
                return f"is not {with_article(shown[0])}"
            case "nodeKind", [IRI() as kind]:
                kinds = (_NODE_KINDS[each] for each in kind.local_name.split("Or"))
                return f"is not {' or '.join(kinds)}"
            case "uniqueLang", _:
                return f"has the same language as {other}"
            case "lessThan", _:
                return f"is not less than its {shown[0]} {other}"
            case "lessThanOrEquals", _:
                return f"is not at most its {shown[0]} {other}"
            case "pattern", _:
                shown = shown[:1]
            case "xone", _ if fault.met:
                both = listed((shape_words(each, names) for each in fault.met), " and ")
                return f"conforms to {both}, and may conform to only one of them"
        shown += [shape_words(each, names) for each in component.shapes]
        text = _COMPONENTS.get(component.name, f"breaks {component.name} {{}}").format(
            listed(shown)
        )
        if component.name in ("in", "hasValue"):
            return text + slip_hint([who], component.terms, names)
        broken = listed(map(self._demand, fault.broken), " and ")
        return f"{text} (it breaks {broken})" if broken else text

    def _demand(self, rule: Rule) -> str:
        message = preferred_text(rule.messages, any_language=True)
        said = f': "{printable(message)}"' if message and not re.search(r"\{[?$]", message) else ""
        return f"`{demand_words(rule, self.names)}`{said}"

    def axioms(self, sources: Sequence[Stated]) -> str:
        """Quotes the axioms of an inference, and only the first and the last of a long one."""
        quoted = [f"`{axiom_words(each.axiom, self.names)}`" for each in dict.fromkeys(sources)]
        if len(quoted) > 3:
            quoted[1:-1] = [f"{len(quoted) - 2} more"]
        return listed(quoted, " and ")

    def inferred(self, fact: r.IsA | r.Count, sources: Sequence[Stated]) -> str:
        """Says by which axioms a type, or some values, came about."""
        if isinstance(fact, r.IsA):
            clause = Clause(self._predicate(fact))
        else:
            clause = self._link(fact.path, listed(map(self.value, fact.values)))
        text = f"its {clause.text}" if clause.possessive else f"it {clause.text}"
        return f"{text}, by {self.axioms(sources)}" if sources else text

    def whereabouts(self, node: Term, around: Surroundings) -> str:
        """Says how to find a blank node: who points to it, and what it says."""
        names = self.names
        hints = [
            f"is the {names.entity(link)} of {names.term(owner)}"
            for link, owner in around.links("from", node)
            if isinstance(link, IRI) and isinstance(owner, IRI)
        ][:1]
        outgoing = [
            (link, value) for link, value in around.links("to", node) if isinstance(link, IRI)
        ]
        hints += [
            f"has {names.entity(link)} {names.term(value)}"
            for link, value in sorted(outgoing, key=lambda pair: not isinstance(pair[1], Literal))
            if link != RDF.type and not isinstance(value, Blank)
        ][:2]
        if len(hints) < 2:
            hints += [
                f"is {a_member(value, names)}"
                for link, value in outgoing
                if link == RDF.type and isinstance(value, IRI) and not is_built_in(value)
            ][:1]
        hints += [
            f"has, in a node of its own, {names.entity(link)} {names.term(value)}"
            for link, value in around.nested(node)
            if isinstance(link, IRI) and isinstance(value, Literal)
        ][: 2 - min(len(hints), 1)]
        if not hints:
            return "is a blank node; the SELECT query from `owl-icv compile` finds it"
        return f"is the blank node that {listed(hints, ' and ')}"


def _likeness(reason: Reason) -> object:
    """Gives something that is equal for faults which differ only in the value at fault."""
    match reason:
        case r.MissingStatement(prop=prop):
            return r.MissingStatement, prop
        case r.Link(_, path, Literal(datatype=datatype) as value, about) if about:
            return (
                path,
                datatype,
                is_well_formed(value),
                *(replace(e, who=reason.who) for e in about),
            )
        case r.Link(_, path, _, about) if about:
            return path, *(replace(each, who=reason.who) for each in about)
        case _:
            return id(reason)
