"""Query shapes for who is an individual, and which names are one individual."""

import re
from collections.abc import Callable

from validator.compiler.sparql import algebra as q
from validator.compiler.sparql.algebra import both, call, either, group, opposite, union
from validator.logic.expressions import Property
from validator.logic.paths import choice, repeat
from validator.logic.terms import IRI, Var
from validator.logic.vocabulary import (
    BUILT_IN_NAMESPACES,
    OWL,
    RDF,
    RDFS,
    SCHEMA_PREDICATES,
    SCHEMA_TYPES,
)

Fresh = Callable[[str], Var]
ALIASES = repeat(choice(Property(OWL.sameAs), Property(OWL.sameAs, inverse=True)))

# GraphDB's rules add statements of their own, in the last of these.
_RESERVED = (*BUILT_IN_NAMESPACES, "http://proton.semanticweb.org/protonsys#")
_RESERVED_PATTERN = "^(" + "|".join(re.sub(r"\.", r"\\.", base) for base in _RESERVED) + ")"


def is_reserved(term: Var) -> q.Expression:
    return call("COALESCE", call("REGEX", call("STR", term), _RESERVED_PATTERN), q.FALSE)


def is_individual(term: Var) -> q.Expression:
    return opposite(call("isLiteral", term))


def in_part(term: Var, index: int, count: int) -> q.Expression:
    """Tests that the term is in this one of `count` parts, by the first byte of its hash.

    A blank node has no lasting name to hash, and is in the first.
    """
    byte = q.when(call("isBlank", term), "00", call("SUBSTR", call("MD5", call("STR", term)), 1, 2))
    start, end = (number * 256 // count for number in (index, index + 1))
    return both(call(">=", byte, f"{start:02x}"), call("<=", byte, f"{end - 1:02x}"))


def has_alias(name: Var, step: Var) -> q.Union:
    differ = q.Filter(opposite(call("sameTerm", name, step)))
    return union(
        group(q.Triple(name, OWL.sameAs, step), differ),
        group(q.Triple(step, OWL.sameAs, name), differ),
    )


def alias_pairs(name: Var, alias: Var, step: Var) -> q.Group:
    """Pairs each name that has an owl:sameAs with every name of its individual, itself included."""
    return group(
        # Starting from the statements keeps a store from trying the path on every node it has.
        q.Select((name,), group(has_alias(name, step)), distinct=True),
        q.Triple(name, ALIASES, alias),
        q.Filter(both(is_individual(name), is_individual(alias))),
    )


def representative(name: Var, individual: Var, fresh: Fresh) -> tuple[q.Optional, q.Bind]:
    """Binds `individual` to the greatest of a name's aliases, which is an IRI if any of them is."""
    alias, greatest = fresh("alias"), fresh("same")
    choice = q.Select(
        (name, q.Bind(call("MAX", alias), greatest)),
        alias_pairs(name, alias, fresh("step")),
        group_by=(name,),
    )
    return q.Optional(group(choice)), q.Bind(call("COALESCE", greatest, name), individual)


def universe(term: Var, fresh: Fresh) -> q.Select:
    """Selects the individuals of the data.

    They are those declared, and the subjects and non-literal objects of instance statements.
    """
    cls, predicate, other = fresh("class"), fresh("predicate"), fresh("other")
    annotation = q.Minus(group(q.Triple(predicate, RDF.type, OWL.AnnotationProperty)))

    def states_a_fact(subject: Var, value: Var) -> q.Expression:
        identity = both(
            q.one_of(predicate, (OWL.sameAs, OWL.differentFrom)),
            opposite(call("sameTerm", subject, value)),
        )
        return either(opposite(is_reserved(predicate)), identity)

    typed = group(q.Triple(term, RDF.type, cls), q.Filter(opposite(is_reserved(cls))))
    subjects = group(
        q.Triple(term, predicate, other), annotation, q.Filter(states_a_fact(term, other))
    )
    values = group(
        q.Triple(other, predicate, term),
        annotation,
        q.Minus(_schema_terms(other, fresh)),
        q.Filter(
            both(is_individual(term), states_a_fact(other, term), opposite(is_reserved(other)))
        ),
    )
    found = group(
        union(typed, _declared_things(term, fresh), subjects, values),
        q.Minus(_schema_terms(term, fresh)),
        q.Filter(opposite(is_reserved(term))),
    )
    declared = q.Triple(term, RDF.type, OWL.NamedIndividual)
    return q.Select((term,), group(union(declared, found)), distinct=True)


def _declared_things(term: Var, fresh: Fresh) -> q.Group:
    """Finds the terms typed owl:Thing, less those that only a reasoner seems to have typed so.

    Some reasoners make every term an owl:Thing and sameAs itself.
    """
    predicate, other = fresh("predicate"), fresh("other")
    mentioned = union(
        q.Triple(term, RDF.first, other),
        group(
            q.Triple(other, predicate, term),
            q.Filter(opposite(call("sameTerm", other, term))),
        ),
        group(
            q.Triple(predicate, RDF.type, OWL.AnnotationProperty), q.Triple(term, predicate, other)
        ),
        *(q.Triple(term, each, other) for each in (RDFS.label, RDFS.comment)),
    )
    return group(
        q.Triple(term, RDF.type, OWL.Thing),
        q.Minus(group(q.Triple(term, OWL.sameAs, term), mentioned)),
    )


def _schema_terms(term: Var, fresh: Fresh) -> q.Group:
    cls, predicate, other = fresh("class"), fresh("predicate"), fresh("other")

    def any_of(variable: Var, options: tuple[IRI, ...], triple: q.Triple) -> q.Group:
        return group(q.Values(variable, options), triple)

    return group(
        union(
            any_of(cls, SCHEMA_TYPES, q.Triple(term, RDF.type, cls)),
            any_of(predicate, SCHEMA_PREDICATES, q.Triple(term, predicate, other)),
            q.Triple(other, RDFS.subClassOf, term),
        )
    )
