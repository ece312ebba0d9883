"""Splitting one ontology into what infers and what checks."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, replace

from validator.logic import axioms as ax
from validator.logic import expressions as ex
from validator.logic.bulk import collector_paused
from validator.logic.closure import reachable
from validator.logic.modes import Inferable
from validator.logic.normal_forms import as_property_inclusions
from validator.logic.statements import Ontology, Stated
from validator.logic.terms import IRI
from validator.logic.vocabulary import ICV, OWL, RDFS
from validator.logic.words import axiom_words
from validator.reasoning.exemptions import Exemptions
from validator.reasoning.normalise import EVERYTHING, as_body
from validator.reasoning.rules import conjuncts_of, symbols_of

INFER, CHECK, IGNORE = "infer", "check", "ignore"
_SPECIAL = (OWL.Thing, OWL.Nothing, RDFS.Resource, ICV.Named)


@dataclass(frozen=True, slots=True)
class Placement:
    """Where an axiom went, in words. One that went nowhere was ignored on request."""

    axiom: str
    source: str
    infers: tuple[str, ...] = ()
    checks: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class Split:
    """An ontology in two halves, one that infers and one that checks, and where each axiom went."""

    infers: Ontology
    checks: Ontology
    placements: tuple[Placement, ...]
    # Those that an earlier release checked. A configuration file may still have their ids.
    retired: tuple[Stated, ...]


@collector_paused()
def split_model(model: Ontology, also_infer: Collection[str] = ()) -> Split:
    """Splits it by the usual rules, but for the kinds of check in `also_infer`."""
    halves = {
        role: replace(model, axioms=[], leftovers=[], shapes=[]) for role in (INFER, CHECK, IGNORE)
    }
    halves[CHECK].shapes = model.shapes
    links, placements, retired = _chain_links(model), [], []
    split = {
        stated: [(role, stated.axiom)] if (role := stated.notes.role) else [*_parts(stated.axiom)]
        for stated in model.axioms
    }
    idle = _idle_recognitions(model, split.values())
    for stated, all_parts in split.items():
        role, parts = stated.notes.role, [part for part in all_parts if part not in idle]
        if not role and (markers := _chain_markers(parts, links)):
            retired += [replace(stated, axiom=each) for each in markers if (CHECK, each) in parts]
            parts = [part for part in parts if part[1] not in markers]
            parts += [(INFER, each) for each in markers]
        if not role and also_infer:
            changed = [new for part in parts for new in _inferring(part, also_infer)]
            retired += [replace(stated, axiom=a) for h, a in parts if (h, a) not in changed]
            parts = changed
        for half, axiom in parts:
            halves[half].axioms.append(Stated(axiom, stated.source, stated.notes))
        words = [(half, axiom_words(axiom, model.names)) for half, axiom in parts]
        placements.append(_placement(axiom_words(stated.axiom, model.names), stated.source, words))
    for leftover in model.leftovers:
        infers = leftover.is_rule or leftover.is_about_individuals
        role = leftover.notes.role or (INFER if infers else CHECK)
        halves[role].leftovers.append(leftover)
        placements.append(_placement(leftover.text, leftover.source, [(role, leftover.text)]))
    inferring, checking = halves[INFER].with_rules(), halves[CHECK]
    exemptions = Exemptions(inferring)
    checking.axioms = [
        replace(each, exempt=terms) if (terms := exemptions.of(each.axiom)) else each
        for each in checking.axioms
    ]
    return Split(inferring, checking, tuple(placements), tuple(retired))


def inferable_kind(axiom: ax.Axiom) -> Inferable | None:
    """Says which value of --infer would take a check, or a part of it, to the other half."""
    match axiom:
        case ax.SubClassOf(_, sup) if any(isinstance(e, ex.HasValue) for e in conjuncts_of(sup)):
            return Inferable.VALUES
        case ax.Domain(_, cls) | ax.Range(_, cls) if all(map(_is_name, conjuncts_of(cls))):
            return Inferable.DOMAINS
    return None


def _inferring(part: tuple[str, ax.Axiom], kinds: Collection[str]) -> list[tuple[str, ax.Axiom]]:
    half, axiom = part
    if half != CHECK or inferable_kind(axiom) not in kinds:
        return [part]
    if not isinstance(axiom, ax.SubClassOf):
        return [(INFER, axiom)]
    values = [each for each in conjuncts_of(axiom.sup) if isinstance(each, ex.HasValue)]
    rest = tuple(each for each in conjuncts_of(axiom.sup) if each not in values)
    parts: list[tuple[str, ax.Axiom]] = [(INFER, ax.SubClassOf(axiom.sub, e)) for e in values]
    if rest:
        demand = rest[0] if len(rest) == 1 else ex.Intersection(rest)
        parts.append((CHECK, ax.SubClassOf(axiom.sub, demand)))
    return parts


def _idle_recognitions(
    model: Ontology, split: Iterable[list[tuple[str, ax.Axiom]]]
) -> list[tuple[str, ax.Axiom]]:
    """Finds the named restrictions whose members no rule can recognise, and none needs.

    A check reads the restriction itself, so these would be limits for nothing.
    """
    hard = {name: each for name, each in model.restrictions.items() if each and not as_body(each)}
    if not hard:
        return []
    inferring = [axiom for parts in split for half, axiom in parts if half == INFER]
    premises = (e.sub if isinstance(e, ax.SubClassOf) else e for e in inferring)
    rules = (each.rule.body for each in model.leftovers if each.rule)
    read = symbols_of((*(e for e in premises if not isinstance(e, ax.Assertion)), *rules))
    return [
        (INFER, ax.SubClassOf(each, ex.Class(name)))
        for name, each in hard.items()
        if name not in read
    ]


def _placement(axiom: str, source: str, parts: list[tuple[str, str]]) -> Placement:
    infers = tuple(words for half, words in parts if half == INFER)
    checks = tuple(words for half, words in parts if half == CHECK)
    return Placement(axiom, source, infers, checks)


def _chain_links(model: Ontology) -> set[IRI]:
    """Finds the properties that a chain passes along, themselves or by a superproperty."""
    links: set[IRI] = set()
    below: dict[IRI, set[IRI]] = defaultdict(set)
    for stated in model.axioms:
        if isinstance(stated.axiom, ax.SubPropertyOf) and len(stated.axiom.chain) > 1:
            links.update(link.iri for link in stated.axiom.chain)
        for inclusion in as_property_inclusions(stated.axiom):
            if len(inclusion.chain) == 1:
                below[inclusion.sup.iri].add(inclusion.chain[0].iri)
    return reachable(links, below)


def _chain_markers(parts: list[tuple[str, ax.Axiom]], links: set[IRI]) -> list[ax.Axiom]:
    """Finds the self restrictions that are there to let a chain pass through a class.

    Nobody states such a property in data, so these must infer.
    """
    return [
        ax.SubClassOf(axiom.sub, demand)
        for half, axiom in parts
        if half == CHECK and isinstance(axiom, ax.SubClassOf)
        for demand in conjuncts_of(axiom.sup)
        if isinstance(demand, ex.HasSelf) and demand.property.iri in links
    ]


def _parts(axiom: ax.Axiom) -> Iterator[tuple[str, ax.Axiom]]:
    match axiom:
        case ax.SubClassOf(sub, sup) if _is_name(sub):
            yield from _demands(sub, sup)
        case ax.SubClassOf(ex.Some(_, filler), _) if filler in EVERYTHING:
            # This is a domain or a range, spelt out.
            yield CHECK, axiom
        case ax.SubClassOf(sub, sup):
            yield INFER if _is_name(sup) and sub not in EVERYTHING else CHECK, axiom
        case ax.EquivalentClasses((name, definition)) if _is_name(name):
            if _is_name(definition):
                yield INFER, axiom
            else:
                yield INFER, ax.SubClassOf(definition, name)
                yield from _demands(name, definition)
        case ax.DisjointUnion(whole, operands):
            yield INFER, ax.SubClassOf(ex.Union(operands), whole)
            yield CHECK, axiom
        case ax.Characteristic(_, ax.Trait.REFLEXIVE):
            yield INFER, axiom
        case ax.ClassAssertion(individual, expression):
            yield from _assertion(individual, expression)
        case _:
            infers = isinstance(axiom, ax.Assertion) or as_property_inclusions(axiom)
            yield INFER if infers else CHECK, axiom


def _demands(cls: ex.Expression, sup: ex.Expression) -> Iterator[tuple[str, ax.Axiom]]:
    """Splits a superclass: the names among its conjuncts infer, and the rest checks."""
    parts = conjuncts_of(sup)
    rest = tuple(part for part in parts if not _is_name(part) and part not in EVERYTHING)
    for part in parts:
        if part not in rest:
            yield INFER, ax.SubClassOf(cls, part)
    if len(rest) == len(parts):
        yield CHECK, ax.SubClassOf(cls, sup)
    elif rest:
        yield CHECK, ax.SubClassOf(cls, rest[0] if len(rest) == 1 else ex.Intersection(rest))


def _assertion(individual: IRI, expression: ex.Expression) -> Iterator[tuple[str, ax.Axiom]]:
    """Splits a class assertion: what inference can't make so is checked."""
    parts = conjuncts_of(expression)
    checked = tuple(part for part in parts if not _can_be_inferred(part))
    if not checked:
        yield INFER, ax.ClassAssertion(individual, expression)
        return
    for part in parts:
        # A value that must exist may still give its owner a type.
        if part not in checked or (isinstance(part, ex.Some | ex.Cardinality) and as_body(part)):
            yield INFER, ax.ClassAssertion(individual, part)
    demand = checked[0] if len(checked) == 1 else ex.Intersection(checked)
    yield CHECK, ax.ClassAssertion(individual, demand)


def _can_be_inferred(expression: ex.Expression) -> bool:
    """Says whether rules make the class known of an individual, or else find the clash."""
    match expression:
        case ex.Class() | ex.HasValue() | ex.HasSelf() | ex.Some(_, ex.OneOf((_,))):
            return True
        case ex.Intersection(operands):
            return all(map(_can_be_inferred, operands))
        case ex.Only(_, filler):
            return ex.is_data_range(filler) or _can_be_inferred(filler)
        case ex.Complement(operand):
            return as_body(operand) is not None
        case _:
            return False


def _is_name(expression: ex.Expression) -> bool:
    return isinstance(expression, ex.Class) and expression.iri not in _SPECIAL
