"""From axioms to rules. What no rule can express becomes a limit, and is never dropped."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import permutations

from validator.compiler.owl import translate as t
from validator.compiler.sparql.ranges import require_testable
from validator.errors import UnsupportedError
from validator.logic import axioms as ax
from validator.logic import expressions as ex
from validator.logic.identity import digest
from validator.logic.names import FULL_NAMES
from validator.logic.normal_forms import (
    as_disjoint_properties,
    as_inclusion,
    as_property_inclusions,
)
from validator.logic.statements import Ontology, Stated
from validator.logic.terms import IRI, Literal
from validator.logic.vocabulary import (
    BOTTOM_PROPERTIES,
    ICV,
    OWL,
    RDF,
    RDFS,
    SCHEMA_PREDICATES,
    TOP_PROPERTIES,
)
from validator.logic.words import expression_words
from validator.reasoning import rules as r
from validator.reasoning import swrl
from validator.reasoning.same_terms import stated_equivalences

EVERYTHING = (ex.THING, ex.ANYTHING)
_NOT_ROLES = {
    *(RDF.type, OWL.sameAs, OWL.differentFrom, ICV.Named),
    *(*SCHEMA_PREDICATES, *TOP_PROPERTIES, *BOTTOM_PROPERTIES),
}
NAMED_AS_DIFFERENT = Stated(
    ax.Characteristic(ex.Property(OWL.differentFrom), ax.Trait.IRREFLEXIVE), "OWL"
)
# The data alone can contradict these.
ALWAYS_DENIED = (
    NAMED_AS_DIFFERENT,
    Stated(ax.SubClassOf(ex.HasValue(ex.Property(RDF.type), OWL.Nothing), ex.NOTHING), "OWL"),
)
_BY_CASES = ", which takes reasoning by cases"
_RECOGNISES = "it recognises members by `not`, `only` or a count" + _BY_CASES
_NO_EQUALITY = "it makes individuals the same, which only --reasoning materialize does"


def normalise(ontology: Ontology, *, merging: bool) -> r.Rules:
    """Turns an ontology into rules. With `merging`, they may make two names one individual."""
    rules, ontology = r.Rules(), ontology.with_rules()
    for stated in ontology.axioms:
        _Normaliser(rules, stated, merging=merging).add(stated.axiom)
    for stated, equivalence in stated_equivalences(ontology):
        _Normaliser(rules, stated, merging=merging).add(equivalence)
    rules.denials += [r.Denial(each.axiom, (each,)) for each in ALWAYS_DENIED]
    rules.limits += [r.Limit(each, each.why, each.terms) for each in ontology.leftovers]
    for cls in (OWL.Class, RDFS.Class) if ontology.classes else ():
        declared = ex.OneOf(tuple(sorted(ontology.classes)))
        source = Stated(ax.SubClassOf(declared, ex.Class(cls)), "")
        rules.classes.append(r.ClassRule(declared, cls, source))
    return rules


def as_body(expression: ex.Expression) -> ex.Expression | None:
    """Gives the expression as the body of a rule.

    None if membership can depend on what is not so, or on names being different.
    """
    if ex.is_data_range(expression):
        return expression
    match expression:
        case ex.Intersection(operands) | ex.Union(operands):
            parts = [*map(as_body, operands)]
            return type(expression)(tuple(filter(None, parts))) if all(parts) else None
        case ex.Some(prop, filler):
            body = as_body(filler)
            return (
                ex.Some(prop, ex.ANYTHING if body == ex.Datatype(RDFS.Literal) else body)
                if body
                else None
            )
        case ex.Cardinality(_, ex.Bound.MIN, 0):
            return ex.THING
        case ex.Cardinality(prop, ex.Bound.MIN, 1, filler):
            return as_body(ex.Some(prop, filler or ex.ANYTHING))
        case ex.Class() | ex.OneOf() | ex.HasValue() | ex.HasSelf():
            return expression
        case _:
            return None


class _Normaliser:
    def __init__(self, rules: r.Rules, stated: Stated, *, merging: bool) -> None:
        self._rules = rules
        self._source = stated
        self._merging = merging

    def add(self, axiom: ax.Axiom) -> None:
        if isinstance(axiom, ax.SubPropertyOf) and axiom.sup.iri in TOP_PROPERTIES:
            return
        if isinstance(axiom, ax.Rule):
            self._rule(axiom)
            return
        symbols = r.symbols_of(axiom)
        if special := symbols & _NOT_ROLES:
            name = FULL_NAMES.term(min(special))
            self._limit(
                f"it gives a meaning to {name}, which is built in",
                None if special & {RDF.type, OWL.sameAs} else symbols,
            )
            return
        try:
            require_testable(_ranges_in(axiom))
        except UnsupportedError as error:
            self._limit(str(error), symbols)
            return
        self._axiom(axiom)

    def _rule(self, rule: ax.Rule) -> None:
        try:
            parts = swrl.reduced(rule)
            if special := r.symbols_of(rule) & _NOT_ROLES:
                raise UnsupportedError(
                    f"it uses {FULL_NAMES.term(min(special))}, which is built in"
                )
            require_testable(each for part in parts for each in _ranges_in(part))
        except UnsupportedError as error:
            self._limit(str(error), swrl.concluded_by(rule))
            return
        for part in parts:
            if isinstance(part, swrl.JoinedHead):
                self._join(part)
            else:
                self._axiom(part)

    def _join(self, rule: swrl.JoinedHead) -> None:
        head = rule.head
        if not all(as_body(each) for _, each in rule.body.members):
            gains = frozenset({head.iri}) if isinstance(head, ex.Property) else _reach([head])
            self._limit(_RECOGNISES, gains)
            return
        body = swrl.with_members(rule.body, lambda each: as_body(each) or each)
        if isinstance(head, ex.Property):
            self._rules.joins.append(r.JoinRule(body, head, self._source))
        elif isinstance(head, ex.Class) and head not in (*EVERYTHING, ex.NOTHING):
            self._rules.joins.append(r.JoinRule(body, head.iri, self._source))
        else:
            cls = self._name(head, "joined")
            self._rules.joins.append(r.JoinRule(body, cls, self._source))
            self._include(ex.Class(cls), head)

    def _axiom(self, axiom: ax.Axiom) -> None:
        for inclusion in as_property_inclusions(axiom):
            rule = r.RoleRule(inclusion.chain, inclusion.sup, self._source)
            self._rules.roles.append(rule.mirrored() if rule.head.inverse else rule)
        match axiom:
            case ax.Range(prop, filler) if not ex.is_data_range(filler):
                self._include(ex.Some(prop.inverted(), ex.THING), filler)
            case ax.Characteristic(prop, ax.Trait.INVERSE_FUNCTIONAL):
                self._key(ax.HasKey(ex.Some(prop, ex.ANYTHING), (prop,)))
            case ax.HasKey(owner, properties):
                self._key(ax.HasKey(ex.Intersection((owner, ex.Class(ICV.Named))), properties))
            case ax.EquivalentClasses(operands):
                for sub, sup in permutations(operands, 2):
                    self._inclusion(sub, sup)
            case ax.DisjointClasses(operands):
                self._disjoint(operands)
            case ax.DisjointUnion(whole, operands):
                self._inclusion(ex.Union(operands), whole)
                self._inclusion(whole, ex.Union(operands))
                self._disjoint(operands)
            case _ if isinstance(axiom, ax.DifferentIndividuals) or as_disjoint_properties(axiom):
                self._deny(axiom)
            case _ if found := as_inclusion(axiom):
                self._inclusion(found.sub, found.sup)

    def _inclusion(self, sub: ex.Expression, sup: ex.Expression) -> None:
        for option in r.disjuncts_of(sub):
            if body := as_body(option):
                self._include(body, sup)
            elif sup not in EVERYTHING:
                self._limit(_RECOGNISES, _reach([sup], [option]), ax.SubClassOf(option, sup))

    def _include(self, body: ex.Expression, head: ex.Expression) -> None:
        match head:
            case _ if head in EVERYTHING or body == ex.NOTHING:
                pass
            case ex.Class() if head == ex.NOTHING:
                self._deny(ax.SubClassOf(body, head))
            case ex.Class(iri):
                self._rules.classes.append(r.ClassRule(body, iri, self._source))
            case ex.Intersection(operands):
                for operand in operands:
                    self._include(body, operand)
            case ex.Union((only,)):
                self._include(body, only)
            case ex.Complement(operand):
                self._disjoint((body, operand))
            case ex.OneOf((IRI(),)):
                if self._merging:
                    self._merge(ex.Union((body, head)), (), None)
                else:
                    self._limit(_NO_EQUALITY, None, ax.SubClassOf(body, head))
            case ex.Union() | ex.OneOf() | ex.Datatype() | ex.Facets():
                self._limit(
                    "it leaves a choice" + _BY_CASES, _reach([head]), ax.SubClassOf(body, head)
                )
            case _:
                self._restrict(body, head)

    def _restrict(self, body: ex.Expression, head: ex.Restriction) -> None:
        prop = head.property
        match head:
            case ex.HasValue(_, value) | ex.Some(_, ex.OneOf((value,))):
                self._rules.values.append(r.ValueRule(body, prop, value, self._source))
            case ex.HasSelf():
                self._rules.values.append(r.ValueRule(body, prop, None, self._source))
            case ex.Some(_, filler):
                self._generate(body, head, filler, 1)
            case ex.Only(_, filler) if ex.is_data_range(filler):
                self._deny(ax.SubClassOf(body, head))
            case ex.Only(_, filler):
                self._include(ex.Some(prop.inverted(), body), filler)
            case ex.Cardinality(_, _, count, filler):
                if head.least():
                    at_least = ex.Cardinality(prop, ex.Bound.MIN, count, filler)
                    self._generate(body, at_least, filler or ex.ANYTHING, count)
                if head.most() is not None:
                    self._at_most(body, ex.Cardinality(prop, ex.Bound.MAX, count, filler))

    def _generate(
        self, body: ex.Expression, head: ex.Restriction, filler: ex.Expression, count: int
    ) -> None:
        cls = self._name(head, "has")
        if not (ex.is_data_range(filler) or isinstance(filler, ex.Class)):
            named = ex.Class(self._name(filler, "is"))
            self._include(named, filler)
            filler = named
        generator = r.Generator(cls, head.property, filler, count, self._source)
        self._rules.generators.setdefault(cls, generator)
        self._include(body, ex.Class(cls))

    def _name(self, expression: ex.Expression, use: str) -> IRI:
        cls = r.auxiliary_class(f"{use}-{digest(expression_words(expression, FULL_NAMES), 16)}")
        self._rules.auxiliary[cls] = expression
        return cls

    def _at_most(self, body: ex.Expression, head: ex.Cardinality) -> None:
        prop, filler = head.property, as_body(head.filler or ex.ANYTHING)
        literals = prop.sort is ex.Sort.DATA or bool(filler and ex.is_data_range(filler))
        if not filler or (head.count > 1 and not literals):
            self._limit(
                "it leaves a choice of which values are the same individual",
                None,
                ax.SubClassOf(body, head),
            )
        elif head.count == 0:
            self._disjoint((body, ex.Some(prop, filler)))
        else:
            self._deny(
                ax.SubClassOf(
                    body,
                    ex.Cardinality(prop, head.bound, head.count, filler if head.filler else None),
                )
            )
            if not literals:
                owned = ex.Some(prop.inverted(), ex.ANYTHING)
                values = owned if filler in EVERYTHING else filler
                self._merge(
                    values, (prop.inverted(),), None if body == ex.Some(prop, ex.ANYTHING) else body
                )

    def _key(self, key: ax.HasKey) -> None:
        if owner := as_body(key.owner):
            self._deny(ax.HasKey(owner, key.properties))
            self._merge(owner, key.properties, None)
        else:
            self._limit("its class takes reasoning by cases", None, key)

    def _merge(
        self, body: ex.Expression, keys: tuple[ex.Property, ...], shared: ex.Expression | None
    ) -> None:
        self._rules.merges.append(r.MergeRule(body, keys, shared, self._source))

    def _disjoint(self, operands: Sequence[ex.Expression]) -> None:
        bodies = tuple(filter(None, map(as_body, operands)))
        if len(bodies) > 1:
            self._deny(ax.DisjointClasses(bodies))
        if len(bodies) < len(operands):
            self._limit(
                "it denies a `not`, an `only` or a count" + _BY_CASES,
                _reach([], operands),
                ax.DisjointClasses(tuple(operands)),
            )

    def _deny(self, axiom: ax.Axiom) -> None:
        self._rules.denials.append(r.Denial(axiom, (self._source,)))

    def _limit(
        self, reason: str, symbols: frozenset[IRI] | None, unused: ax.Axiom | None = None
    ) -> None:
        self._rules.limits.append(r.Limit(self._source, reason, symbols, unused))


def _reach(
    required: Iterable[ex.Expression], denied: Iterable[ex.Expression] = ()
) -> frozenset[IRI] | None:
    """Finds the symbols that may gain members if the expressions must hold, or must not.

    None if names may become one.
    """
    gains = [gain for each in required for gain in _gains(each, positive=True)]
    gains += [gain for each in denied for gain in _gains(each, positive=False)]
    return None if None in gains else frozenset(filter(None, gains))


def _gains(expression: ex.Expression, *, positive: bool) -> Iterator[IRI | None]:
    match expression:
        case _ if ex.is_data_range(expression):
            pass
        case ex.Class(symbol) | ex.HasValue(ex.Property(symbol)) | ex.HasSelf(ex.Property(symbol)):
            if positive:
                yield symbol
        case ex.OneOf():
            if positive:
                yield None
        case ex.Intersection(operands) | ex.Union(operands):
            for operand in operands:
                yield from _gains(operand, positive=positive)
        case ex.Complement(operand):
            yield from _gains(operand, positive=not positive)
        case ex.Some(prop, filler) | ex.Only(prop, filler):
            if positive == isinstance(expression, ex.Some):
                yield prop.iri
            yield from _gains(filler, positive=positive)
        case ex.Cardinality(prop, _, _, qualifier):
            caps = expression.most() if positive else expression.least() > 1
            yield None if caps and prop.sort is not ex.Sort.DATA else prop.iri
            for polarity in (True, False) if qualifier else ():
                yield from _gains(qualifier or ex.THING, positive=polarity)


def _ranges_in(axiom: ax.Axiom | swrl.JoinedHead) -> Iterable[ex.Expression]:
    for part in ex.parts_of(axiom):
        if isinstance(part, ex.HasValue | ax.PropertyAssertion) and isinstance(part.value, Literal):
            yield t.value_as_expression(part.value)
        elif isinstance(part, ex.Datatype | ex.Facets | ex.OneOf) and ex.is_data_range(part):
            yield part
