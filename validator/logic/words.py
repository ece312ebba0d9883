"""Axioms in words, close to Manchester syntax.

Constraint ids are made from these words, so a change of wording is a change of ids.
"""

from collections.abc import Iterable

from validator.logic import axioms as ax
from validator.logic import expressions as ex
from validator.logic.names import Names
from validator.logic.terms import IRI, Var
from validator.logic.vocabulary import XSD

FACET_SYMBOLS = {
    XSD.minInclusive: ">=",
    XSD.minExclusive: ">",
    XSD.maxInclusive: "<=",
    XSD.maxExclusive: "<",
}


def property_words(prop: ex.Property, names: Names) -> str:
    name = names.entity(prop.iri)
    return f"inverse {name}" if prop.inverse else name


def expression_words(expression: ex.Expression, names: Names) -> str:
    match expression:
        case ex.Class(iri) | ex.Datatype(iri):
            return names.entity(iri)
        case ex.Facets(base, facets):
            limits = ", ".join(
                f"{FACET_SYMBOLS.get(facet, facet.local_name)} {names.term(value)}"
                for facet, value in facets
            )
            return f"{names.entity(base.iri)}[{limits}]"
        case ex.Intersection(operands):
            return " and ".join(nested_words(operand, names) for operand in operands)
        case ex.Union(operands):
            return " or ".join(nested_words(operand, names) for operand in operands)
        case ex.Complement(operand):
            return f"not {nested_words(operand, names)}"
        case ex.OneOf(members):
            return "{" + ", ".join(map(names.term, members)) + "}"
        case _:
            return f"{property_words(expression.property, names)} {_demand(expression, names)}"


def nested_words(expression: ex.Expression, names: Names) -> str:
    """Writes an expression as the operand of another, in parentheses where it needs them."""
    words = expression_words(expression, names)
    atomic = isinstance(expression, ex.Class | ex.Datatype | ex.Facets | ex.OneOf)
    return words if atomic else f"({words})"


def _demand(restriction: ex.Restriction, names: Names) -> str:
    match restriction:
        case ex.Some(_, filler):
            return f"some {nested_words(filler, names)}"
        case ex.Only(_, filler):
            return f"only {nested_words(filler, names)}"
        case ex.HasValue(_, value):
            return f"value {names.term(value)}"
        case ex.HasSelf():
            return "Self"
        case ex.Cardinality(_, bound, count, filler):
            return f"{bound} {count}" + (f" {nested_words(filler, names)}" if filler else "")


def axiom_words(axiom: ax.Axiom, names: Names) -> str:
    def words(expression: ex.Expression) -> str:
        return expression_words(expression, names)

    def roles(properties: Iterable[ex.Property]) -> list[str]:
        return [property_words(prop, names) for prop in properties]

    def pair_or_list(operands: list[str], infix: str, heading: str) -> str:
        if len(operands) == 2:
            return f" {infix} ".join(operands)
        return f"{heading} {', '.join(operands)}"

    match axiom:
        case ax.SubClassOf(sub, sup):
            return f"{words(sub)} SubClassOf {words(sup)}"
        case ax.EquivalentClasses(operands):
            return pair_or_list([*map(words, operands)], "EquivalentTo", "EquivalentClasses")
        case ax.DisjointClasses(operands):
            return pair_or_list([*map(words, operands)], "DisjointWith", "DisjointClasses")
        case ax.DisjointUnion(whole, operands):
            return f"{words(whole)} DisjointUnionOf {', '.join(map(words, operands))}"
        case ax.HasKey(owner, properties):
            return f"{words(owner)} HasKey {', '.join(roles(properties))}"
        case ax.Domain(prop, expression):
            return f"{property_words(prop, names)} Domain {words(expression)}"
        case ax.Range(prop, expression):
            return f"{property_words(prop, names)} Range {words(expression)}"
        case ax.SubPropertyOf(chain, sup):
            return f"{' o '.join(roles(chain))} SubPropertyOf {property_words(sup, names)}"
        case ax.EquivalentProperties(properties):
            return pair_or_list(roles(properties), "EquivalentTo", "EquivalentProperties")
        case ax.DisjointProperties(properties):
            return pair_or_list(roles(properties), "DisjointWith", "DisjointProperties")
        case ax.InverseProperties(first, second):
            return " InverseOf ".join(roles((first, second)))
        case ax.Characteristic(prop, trait):
            return f"{property_words(prop, names)} {trait}"
        case ax.ClassAssertion(individual, expression):
            return f"{names.term(individual)} Type {words(expression)}"
        case ax.PropertyAssertion(subject, prop, value, negative):
            verb = ("not " if negative else "") + property_words(prop, names)
            return f"{names.term(subject)} {verb} {names.term(value)}"
        case ax.SameIndividuals(first, second):
            return f"{names.term(first)} SameAs {names.term(second)}"
        case ax.DifferentIndividuals(individuals):
            listed = [*map(names.term, individuals)]
            return pair_or_list(listed, "DifferentFrom", "DifferentIndividuals")
        case ax.Rule(body, head):
            sides = (", ".join(_atom_words(atom, names) for atom in side) for side in (body, head))
            return f"Rule: {' -> '.join(sides)}".rstrip()


def _atom_words(atom: ax.RuleAtom, names: Names) -> str:
    match atom.predicate:
        case ex.Property() as prop:
            predicate = property_words(prop, names)
        case IRI() as built_in:
            predicate = names.prefixed(built_in)
        case expression:
            predicate = nested_words(expression, names)
    arguments = (f"?{e.name}" if isinstance(e, Var) else names.term(e) for e in atom.arguments)
    return f"{predicate}({', '.join(arguments)})"
