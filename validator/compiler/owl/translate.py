"""From an axiom to two formulas in `x`: whom it applies to, and who breaks it.

This is the translation of Tao et al. 2010, extended to data values and keys. Where the paper
would leave `x` unbound, it is drawn from the individuals of the data.
"""

from collections.abc import Callable, Sequence
from itertools import count, pairwise

from validator.errors import UnsupportedError
from validator.logic import axioms as ax
from validator.logic import expressions as ex
from validator.logic import formulas as f
from validator.logic.checks import FOCUS, Check
from validator.logic.expressions import ANYTHING
from validator.logic.formulas import FALSE, TRUE, Formula, all_of, any_of, at_least, exists, negate
from validator.logic.normal_forms import (
    as_disjoint_properties,
    as_inclusion,
    as_key,
    as_property_inclusions,
)
from validator.logic.terms import IRI, Literal, Var
from validator.logic.vocabulary import BOTTOM_PROPERTIES, ICV, OWL, RDFS, TOP_PROPERTIES, XSD


def translate(axiom: ax.Axiom) -> Check:
    # A translator each, so that equal populations are equal formulas and are counted once.
    return Check(Translator().population(axiom), Translator().violation(axiom))


def population_of(axiom: ax.Axiom) -> Sequence[ex.Expression]:
    """Gives the classes to whose members the axiom applies."""
    if inclusion := as_inclusion(axiom):
        return [inclusion.sub]
    if inclusions := as_property_inclusions(axiom):
        return [ex.Some(each.chain[0], ANYTHING) for each in inclusions]
    if key := as_key(axiom):
        return [key.owner]
    match axiom:
        case ax.DisjointUnion(whole, operands):
            return [whole, *operands]
        case ax.EquivalentClasses(operands) | ax.DisjointClasses(operands):
            return operands
        case ax.DifferentIndividuals(individuals):
            return [ex.OneOf(individuals)]
        case ax.Characteristic(prop, _):
            return [ex.Some(prop, ANYTHING)]
        case _:
            return [ex.Some(prop, ANYTHING) for prop in as_disjoint_properties(axiom)]


def compares_values(*properties: ex.Property) -> bool:
    return all(prop.sort is not ex.Sort.OBJECT for prop in properties)


def counts_values(restriction: ex.Cardinality) -> bool:
    if restriction.filler in (None, ANYTHING):
        return compares_values(restriction.property)
    return restriction.filler is not None and ex.is_data_range(restriction.filler)


def value_as_expression(value: IRI | Literal) -> ex.OneOf:
    return ex.OneOf((value,))


class Translator:
    """Translates class expressions and properties to formulas, with fresh variables."""

    def __init__(self, prefix: str = "y") -> None:
        self._prefix = prefix
        self._numbers = count(1)

    def fresh(self) -> Var:
        return Var(f"{self._prefix}{next(self._numbers)}")

    def population(self, axiom: ax.Axiom) -> Formula:
        return any_of(*(self.members(each, FOCUS) for each in population_of(axiom)))

    def violation(self, axiom: ax.Axiom) -> Formula:
        if inclusion := as_inclusion(axiom):
            return self._outside(inclusion.sub, inclusion.sup)
        if inclusions := as_property_inclusions(axiom):
            return any_of(*map(self._missing_statement, inclusions))
        if properties := as_disjoint_properties(axiom):
            return self._shared_value(properties)
        if key := as_key(axiom):
            return self._shared_key(key)
        match axiom:
            case ax.EquivalentClasses(operands):
                return any_of(*(self._outside(a, b) for a, b in pairwise((*operands, operands[0]))))
            case ax.DisjointClasses(operands):
                return self._in_two(operands)
            case ax.DisjointUnion(whole, operands):
                union = ex.Union(operands)
                return any_of(
                    self._outside(whole, union), self._outside(union, whole), self._in_two(operands)
                )
            case ax.DifferentIndividuals(individuals):
                name = self.fresh()
                twice = tuple(a for a, b in pairwise(individuals) if a == b)
                aliased = at_least(2, name, f.Among(FOCUS, individuals, name))
                return any_of(aliased, f.Among(FOCUS, twice) if twice else FALSE)
            case _:
                raise AssertionError(axiom)

    def members(self, expression: ex.Expression, term: Var) -> Formula:
        """Lists the members of a class."""
        formula = self.is_in(expression, term)
        if not f.stands_alone(formula):
            return all_of(f.Universe(term), self._holds(expression, term))
        return formula

    def is_in(self, expression: ex.Expression, term: Var) -> Formula:
        """Tests any term, literal or not, against a class or a data range."""
        if ex.is_data_range(expression):
            return f.InRange(expression, term)
        formula = self._holds(expression, term)
        if expression == ANYTHING or _rules_out_literals(formula, term):
            return formula
        return all_of(formula, f.IsIndividual(term))

    def role(self, prop: ex.Property, subject: Var, value: Var) -> Formula:
        if prop.iri in TOP_PROPERTIES:
            raise UnsupportedError(
                f"owl:{prop.iri.local_name} relates everything, and no store lists that"
            )
        if prop.iri in BOTTOM_PROPERTIES:
            return FALSE
        if prop.inverse:
            return f.RoleAtom(prop.iri, value, subject)
        return f.RoleAtom(prop.iri, subject, value)

    def edge(self, prop: ex.Property, subject: Var, value: Var, *, by_value: bool) -> Formula:
        if not by_value:
            return self.role(prop, subject, value)
        written = self.fresh()
        return exists(
            [written], all_of(self.role(prop, subject, written), f.ValueOf(written, value))
        )

    def key(self, axiom: ax.HasKey, term: Var, values: Sequence[Var]) -> Formula:
        """Tests that the term is in the axiom's class, and has these values for its key."""
        edges = [
            self.edge(prop, term, value, by_value=compares_values(prop))
            for prop, value in zip(axiom.properties, values, strict=True)
        ]
        return self._restrict(axiom.owner, term, all_of(*edges), axiom.properties)

    def _restrict(
        self, cls: ex.Expression, term: Var, formula: Formula, implied: Sequence[ex.Property]
    ) -> Formula:
        """Adds `cls`, unless it only asks for a value of a property that the formula has."""
        if any(cls == ex.Some(prop, ANYTHING) for prop in implied):
            return (
                formula
                if _rules_out_literals(formula, term)
                else all_of(formula, f.IsIndividual(term))
            )
        return all_of(self.members(cls, term), formula)

    def _holds(self, expression: ex.Expression, term: Var) -> Formula:
        """Tests a term that is known to be an individual."""
        match expression:
            case ex.Class(iri):
                special: dict[IRI, Formula] = {
                    OWL.Thing: TRUE,
                    RDFS.Resource: TRUE,
                    OWL.Nothing: FALSE,
                }
                return (
                    f.IsNamed(term)
                    if iri == ICV.Named
                    else special.get(iri, f.ClassAtom(iri, term))
                )
            case ex.Intersection(operands):
                return all_of(*(self._holds(operand, term) for operand in operands))
            case ex.Union(operands):
                return any_of(*(self._holds(operand, term) for operand in operands))
            case ex.Complement(operand):
                return negate(self._holds(operand, term))
            case ex.OneOf(members):
                individuals = tuple(member for member in members if isinstance(member, IRI))
                return f.Among(term, individuals) if individuals else FALSE
            case ex.Datatype() | ex.Facets():
                return FALSE
            case _:
                return self._restriction(expression, term)

    def _restriction(self, restriction: ex.Restriction, term: Var) -> Formula:
        prop = restriction.property

        def some(test: Callable[[Var], Formula]) -> Formula:
            value = self.fresh()
            return exists([value], all_of(self.role(prop, term, value), test(value)))

        match restriction:
            case ex.Some(_, filler):
                return some(lambda value: self.is_in(filler, value))
            case ex.Only(_, filler):
                return negate(some(lambda value: negate(self.is_in(filler, value))))
            case ex.HasValue(_, IRI() as iri) if (
                not prop.inverse and prop.iri not in TOP_PROPERTIES + BOTTOM_PROPERTIES
            ):
                return f.RoleAtom(prop.iri, term, iri)
            case ex.HasValue(_, wanted):
                return some(lambda value: self.is_in(value_as_expression(wanted), value))
            case ex.HasSelf():
                return self.role(prop, term, term)
            case ex.Cardinality():
                most = restriction.most()
                enough = self._at_least(restriction, restriction.least(), term, strict=True)
                if most is None:
                    return enough
                return all_of(
                    enough, negate(self._at_least(restriction, most + 1, term, strict=False))
                )

    def _at_least(self, restriction: ex.Cardinality, n: int, term: Var, *, strict: bool) -> Formula:
        """Makes the formula that the term has at least `n` values that meet the restriction.

        A value of the wrong sort doesn't help to reach a minimum, but does pass a maximum.
        """
        if n == 0:
            return TRUE
        prop, value = restriction.property, self.fresh()
        filler = restriction.filler or (sort_filler(prop) if strict else ANYTHING)
        body = all_of(self.role(prop, term, value), self.is_in(filler, value))
        if n == 1 or not counts_values(restriction):
            return at_least(n, value, body)
        key = self.fresh()
        return at_least(n, key, exists([value], all_of(body, f.ValueOf(value, key))))

    def _outside(self, sub: ex.Expression, sup: ex.Expression) -> Formula:
        failure = negate(self._holds(sup, FOCUS))
        needs_a_value = isinstance(sup, ex.Only) or (
            isinstance(sup, ex.Cardinality) and sup.bound is ex.Bound.MAX
        )
        implied = [sup.property] if needs_a_value and isinstance(sup, ex.Restriction) else []
        formula = self._restrict(sub, FOCUS, failure, implied)
        parts = f.conjuncts(formula)
        return all_of(*sorted(parts, key=lambda part: isinstance(part, f.Not)))

    def _missing_statement(self, axiom: ax.SubPropertyOf) -> Formula:
        if axiom.sup.iri in TOP_PROPERTIES:
            return FALSE
        by_value = len(axiom.chain) == 1 and compares_values(*axiom.chain, axiom.sup)
        path = [FOCUS, *(self.fresh() for _ in axiom.chain)]
        steps = [
            self.edge(prop, start, end, by_value=by_value)
            for prop, (start, end) in zip(axiom.chain, pairwise(path), strict=True)
        ]
        missing = negate(self.edge(axiom.sup, FOCUS, path[-1], by_value=by_value))
        return for_individuals(exists(path[1:], all_of(*steps, missing)))

    def _shared_value(self, properties: Sequence[ex.Property]) -> Formula:
        value, by_value = self.fresh(), compares_values(*properties)
        edges = [self.edge(prop, FOCUS, value, by_value=by_value) for prop in properties]
        return for_individuals(exists([value], self._two_of(edges)))

    def _shared_key(self, axiom: ax.HasKey) -> Formula:
        values = [self.fresh() for _ in axiom.properties]
        other = self.fresh()
        own = self.key(axiom, FOCUS, values)
        return exists(values, all_of(own, at_least(2, other, self.key(axiom, other, values))))

    def _in_two(self, classes: Sequence[ex.Expression]) -> Formula:
        return self._two_of([self.members(each, FOCUS) for each in classes])

    def _two_of(self, formulas: Sequence[Formula]) -> Formula:
        if len(formulas) == 2:
            return all_of(*formulas)
        # Numbering them takes one pass over n operands, where pairs would take n squared.
        number = self.fresh()
        numbered = [
            all_of(formula, f.Constant(number, Literal(str(index), XSD.integer)))
            for index, formula in enumerate(formulas, 1)
        ]
        return at_least(2, number, any_of(*numbered))


def sort_filler(prop: ex.Property) -> ex.Expression:
    """Gives the filler of an unqualified minimum: individuals, literals, or both."""
    by_sort: dict[ex.Sort, ex.Expression] = {
        ex.Sort.OBJECT: ex.THING,
        ex.Sort.DATA: ex.Datatype(RDFS.Literal),
    }
    return ANYTHING if prop.inverse else by_sort.get(prop.sort, ANYTHING)


def for_individuals(formula: Formula) -> Formula:
    return (
        formula if _rules_out_literals(formula, FOCUS) else all_of(formula, f.IsIndividual(FOCUS))
    )


def _rules_out_literals(formula: Formula, term: Var) -> bool:
    match formula:
        case f.ClassAtom(_, subject) | f.RoleAtom(_, subject, _):
            return subject == term
        case f.Among(subject) | f.Universe(subject) | f.IsNamed(subject) | f.IsIndividual(subject):
            return subject == term
        case f.And(operands):
            return any(_rules_out_literals(operand, term) for operand in operands)
        case f.Or(operands):
            return all(_rules_out_literals(operand, term) for operand in operands)
        case f.Exists(_, body) | f.AtLeast(_, _, body):
            return _rules_out_literals(body, term)
        case _:
            return False
