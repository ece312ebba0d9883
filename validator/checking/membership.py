"""Why a term is, or is not, in a class or a data range, down to the part that decides it."""

from collections.abc import Callable, Sequence

from validator.checking.phrases import Clause, Phrases, ending_with
from validator.compiler.kinds import Kind
from validator.compiler.owl import translate as t
from validator.explain.evidence import NAMED, Evidence
from validator.logic import expressions as ex
from validator.logic.datatypes import is_well_formed
from validator.logic.english import listed, with_article
from validator.logic.terms import IRI, Literal, Term
from validator.logic.words import expression_words, nested_words

_MOST_VALUES_EXPLAINED = 3


class Membership:
    def __init__(
        self,
        evidence: Evidence,
        phrases: Phrases,
        superclasses: Callable[[IRI], set[IRI]],
        types: Callable[[Term], set[IRI] | None],
    ) -> None:
        self._evidence = evidence
        self._say = phrases
        self._names = phrases.names
        self._superclasses = superclasses
        self._types = types

    def holds(self, expression: ex.Expression, term: Term) -> bool:
        if expression == ex.ANYTHING:
            return True
        if ex.is_data_range(expression):
            return self._evidence.is_in(expression, term)
        if isinstance(term, Literal):
            return False
        match expression:
            case ex.Class() if expression in (ex.THING, NAMED):
                return expression == ex.THING or isinstance(term, IRI)
            case ex.Intersection(operands):
                return all(self.holds(operand, term) for operand in operands)
            case ex.Union(operands):
                return any(self.holds(operand, term) for operand in operands)
            case ex.Complement(operand):
                return not self.holds(operand, term)
            case ex.Some(prop, filler):
                return bool(self._values(prop, term, filler))
            case ex.Only(prop, filler):
                return not self._values(prop, term, filler, inside=False)
            case ex.HasValue(prop, value):
                return bool(self._values(prop, term, t.value_as_expression(value)))
            case ex.HasSelf(prop):
                return term in self._evidence.values(prop, term)
            case ex.Cardinality():
                return not self._too_few(expression, term) and not self._too_many(expression, term)
            case _:
                return self._evidence.is_in(expression, term)

    def _values(
        self, prop: ex.Property, term: Term, filler: ex.Expression, *, inside: bool = True
    ) -> list[Term]:
        return [v for v in self._evidence.values(prop, term) if self.holds(filler, v) == inside]

    def _counted(
        self, restriction: ex.Cardinality, term: Term, unqualified: ex.Expression
    ) -> list[Term]:
        values = self._values(restriction.property, term, restriction.filler or unqualified)
        keys = (
            self._evidence.keys(restriction.property, term) if t.counts_values(restriction) else {}
        )
        return list({keys.get(value, value): value for value in values}.values())

    def _too_few(self, restriction: ex.Cardinality, term: Term) -> bool:
        found = self._counted(restriction, term, t.sort_filler(restriction.property))
        return len(found) < restriction.least()

    def _too_many(self, restriction: ex.Cardinality, term: Term) -> bool:
        most = restriction.most()
        return most is not None and len(self._counted(restriction, term, ex.ANYTHING)) > most

    def faults(
        self, expression: ex.Expression, term: Term, said: ex.Expression | None = None
    ) -> list[Clause]:
        """Why the term is outside the expression. `said` is a class that it was just said to be in."""
        if ex.is_data_range(expression):
            return [Clause(self._outside_range(expression, term), Kind.UNEXPECTED_TYPE)]
        if isinstance(term, Literal):
            return [Clause("is a literal, where an individual is required", Kind.UNEXPECTED_TYPE)]
        match expression:
            case ex.Class():
                return [self._lacks_type([expression], term, said)]
            case ex.Intersection(operands):
                failing = [operand for operand in operands if not self.holds(operand, term)]
                return [clause for operand in failing for clause in self.faults(operand, term)]
            case ex.Union(operands):
                classes = [operand for operand in operands if isinstance(operand, ex.Class)]
                clauses = [self._lacks_type(classes, term, said)] if classes else []
                others = [operand for operand in operands if not isinstance(operand, ex.Class)]
                clauses += [clause for operand in others for clause in self.faults(operand, term)]
                return ending_with(clauses, " (one alternative must hold)") if others else clauses
            case ex.Complement(operand):
                kind = (
                    Kind.EXCESS_VALUE if isinstance(operand, ex.Restriction) else Kind.DISJOINTNESS
                )
                return ending_with(self.facts(operand, term), ", and that is not allowed", kind)
            case ex.OneOf() | ex.Datatype() | ex.Facets():
                return [Clause(f"is not {self._described(expression)}", Kind.UNIQUENESS)]
            case _:
                return self._broken_restriction(expression, term)

    def _broken_restriction(self, restriction: ex.Restriction, term: Term) -> list[Clause]:
        prop = restriction.property
        values = self._evidence.values(prop, term)

        def missing(wanted: str) -> list[Clause]:
            return [
                Clause(f"{self._say.has_count(prop, values)}, and {wanted}", Kind.MISSING_VALUE)
            ]

        match restriction:
            case ex.Some(_, filler) if not values:
                if filler in (ex.THING, ex.ANYTHING):
                    return missing("one is required")
                return missing(f"needs one that is {self._described(filler)}")
            case ex.Some(_, filler) | ex.Only(_, filler):
                return self._bad_values(
                    prop, self._values(prop, term, filler, inside=False), filler
                )
            case ex.HasValue(_, value):
                return missing(f"needs {self._names.term(value)}")
            case ex.HasSelf():
                return [
                    Clause(f"is not its own {self._names.entity(prop.iri)}", Kind.MISSING_VALUE)
                ]
            case ex.Cardinality():
                return self._wrong_count(restriction, term)

    def _bad_values(
        self, prop: ex.Property, values: Sequence[Term], filler: ex.Expression
    ) -> list[Clause]:
        clauses = [
            self._say.has(prop, value, self.faults(filler, value))
            for value in values[:_MOST_VALUES_EXPLAINED]
        ]
        if more := len(values) - len(clauses):
            clauses.append(Clause(f"has {more:,} more such value{'s' * (more > 1)}"))
        return clauses

    def _wrong_count(self, restriction: ex.Cardinality, term: Term) -> list[Clause]:
        prop, count = restriction.property, restriction.count
        verb = "is" if count == 1 else "are"
        exactly = restriction.bound is ex.Bound.EXACTLY
        if self._too_many(restriction, term):
            found = self._count_words(restriction, self._counted(restriction, term, ex.ANYTHING))
            rule = f"{'exactly' if exactly else 'at most'} {count} {verb} allowed"
            return [
                Clause(f"{found}, and {rule if count else 'none is allowed'}", Kind.EXCESS_VALUE)
            ]
        found = self._count_words(
            restriction, self._counted(restriction, term, t.sort_filler(prop))
        )
        rule = f"{'exactly' if exactly else 'at least'} {count} {verb} required"
        filler = restriction.filler or t.sort_filler(prop)
        uncounted = self._bad_values(prop, self._values(prop, term, filler, inside=False), filler)
        return [Clause(f"{found}, and {rule}", Kind.MISSING_VALUE), *uncounted]

    def _count_words(self, restriction: ex.Cardinality, values: Sequence[Term]) -> str:
        qualifier = ""
        if restriction.filler:
            verb = "are each" if len(values) > 1 else "is"
            qualifier = f" that {verb} {self._described(restriction.filler)}"
        return self._say.has_count(restriction.property, values, qualifier)

    def _lacks_type(
        self, wanted: Sequence[ex.Class], term: Term, said: ex.Expression | None
    ) -> Clause:
        if list(wanted) == [NAMED]:
            return Clause("has no IRI, and needs one", Kind.NAMING)
        if list(wanted) == [ex.NOTHING]:
            return Clause("is not allowed here at all (owl:Nothing)", Kind.DISJOINTNESS)
        text = f"is not {listed(map(self._described, wanted), ' or ')}"
        types = self._types(term)
        if types is None:
            return Clause(text, Kind.UNEXPECTED_TYPE)
        if not types:
            return Clause(f"{text} (it has no type)", Kind.UNEXPECTED_TYPE)
        wrong = types.difference(*(self._superclasses(each.iri) for each in wanted))
        shown = listed(
            (self._described(ex.Class(each)) for each in sorted(wrong or types)), " and "
        )
        if {*map(ex.Class, wrong or types)} == {said}:
            return Clause(text, Kind.UNEXPECTED_TYPE if wrong else Kind.NON_SPECIFIC_TYPE)
        if wrong:
            return Clause(f"{text} (it is {shown})", Kind.UNEXPECTED_TYPE)
        return Clause(f"{text} (it is only {shown}, which is too general)", Kind.NON_SPECIFIC_TYPE)

    def _outside_range(self, data_range: ex.Expression, term: Term) -> str:
        if not self._say.is_literal(term):
            return "is an individual, where a literal is required"
        if not isinstance(term, Literal):
            return f"is not known to be {self._described(data_range)}"
        if not is_well_formed(term):
            return f"is not a well-formed {self._names.prefixed(term.datatype)}"
        text = f"is not {self._described(data_range)}"
        if isinstance(data_range, ex.Datatype) and data_range.definition:
            text += f" ({expression_words(data_range.definition, self._names)})"
        return text

    def _described(self, expression: ex.Expression) -> str:
        match expression:
            case ex.Class(iri) | ex.Datatype(iri):
                return with_article(self._names.entity(iri))
            case ex.OneOf(members):
                shown = listed(map(self._names.term, members))
                return shown if len(members) == 1 else f"one of {{{shown}}}"
            case _:
                return f"in {nested_words(expression, self._names)}"

    def facts(self, expression: ex.Expression, term: Term) -> list[Clause]:
        """Why the term is inside the expression."""
        match expression:
            case _ if ex.is_data_range(expression):
                pass
            case ex.Intersection(operands):
                return [clause for operand in operands for clause in self.facts(operand, term)]
            case ex.Union(operands):
                return self.facts(next(each for each in operands if self.holds(each, term)), term)
            case ex.Complement(ex.Class() as cls):
                return [Clause(f"is not {self._described(cls)}")]
            case ex.Some(prop, filler):
                value = self._values(prop, term, filler)[0]
                about = [] if filler in (ex.THING, ex.ANYTHING) else self.facts(filler, value)
                return [self._say.has(prop, value, about)]
            case ex.HasValue(prop, wanted):
                return [
                    self._say.has(prop, self._values(prop, term, t.value_as_expression(wanted))[0])
                ]
            case ex.HasSelf(prop):
                return [Clause(f"is its own {self._names.entity(prop.iri)}")]
            case ex.Only(prop, filler):
                outside = f" that is not {self._described(filler)}"
                return [Clause(self._say.has_count(prop, [], outside))]
            case ex.Cardinality(prop):
                found = self._counted(expression, term, t.sort_filler(prop))
                return [Clause(self._count_words(expression, found))]
        return [Clause(f"is {self._described(expression)}")]
