"""Names in the data that all but match a name that is checked, and waivers that match nobody."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence, Set

from validator.checking.setup import Setup
from validator.checking.target import Target
from validator.compiler.constraint import AxiomConstraint, ShapeConstraint
from validator.compiler.shacl.reads import Symbols
from validator.logic import expressions as ex
from validator.logic import formulas as f
from validator.logic.english import listed
from validator.logic.names import Names, printable
from validator.logic.spelling import Slip, loosely, nearest_miss
from validator.logic.terms import IRI, Term
from validator.logic.vocabulary import OWL, RDF, RDFS
from validator.reasoning import rules as r
from validator.stores.session import Session
from validator.stores.vocabulary import Vocabulary, find_described, find_mentioned, read_vocabulary

_ALWAYS_READ = (RDF.type, OWL.sameAs, RDFS.subClassOf)
_OF_NAMESPACES = (Slip.SCHEME, Slip.SEPARATOR, Slip.NAMESPACE)
_MOST_LOOKED_UP = 200


def find_near_misses(
    target: Target, setup: Setup, session: Session, most_statements: int | None
) -> list[str]:
    """Gives a warning for each class or property of the data that no check sees, by a slip."""
    used, wanted = read_vocabulary(session, most_statements), _wanted(target, setup)
    known = target.constraints.vocabulary | wanted.classes | wanted.properties
    slips = {
        **dict(_slips(used.classes - known, wanted.classes)),
        **dict(_slips(used.properties - known, wanted.properties)),
    }
    # One letter tells Employer from Employee, so a name that the data defines is no slip. Nor is
    # one beside its supposed original, unless an ontology says what the names are.
    unsure = [name for name, (_, slip) in slips.items() if slip is Slip.SPELLING]
    defined = find_described(session, unsure[:_MOST_LOOKED_UP])
    for name in unsure:
        meant, _ = slips[name]
        is_beside = meant in used.classes or meant in used.properties
        if name in defined or (is_beside and not target.reasoning.ontology):
            del slips[name]
    return [*_warnings(slips, used, setup.names)]


def _wanted(target: Target, setup: Setup) -> Vocabulary:
    """Gives the classes and properties that the checks read, or that the ontology infers from."""
    constraints, program = target.constraints.constraints, setup.knowledge.program
    shapes = Symbols.of_all(e.reads for e in constraints if isinstance(e, ShapeConstraint))
    axioms = (each.check for each in constraints if isinstance(each, AxiomConstraint))
    classes, properties = set(shapes.classes), {*_ALWAYS_READ, *shapes.properties}
    premises = map(r.premise_of, program.rules) if program else ()
    for part in ex.parts_of((*axioms, *premises)):
        match part:
            case f.ClassAtom(iri) | ex.Class(iri):
                classes.add(iri)
            case f.RoleAtom(iri) | ex.Property(iri):
                properties.add(iri)
    return Vocabulary(frozenset(classes), frozenset(properties))


def _slips(unknown: Set[IRI], wanted: Collection[IRI]) -> Iterator[tuple[IRI, tuple[IRI, Slip]]]:
    by_namespace: dict[str, list[IRI]] = defaultdict(list)
    by_letters: dict[str, list[IRI]] = defaultdict(list)
    for each in wanted if unknown else ():
        by_namespace[loosely(each.namespace)].append(each)
        by_letters[_letters(each)].append(each)
    for name in sorted(unknown):
        candidates = [
            *by_namespace.get(loosely(name.namespace), ()),
            *by_letters.get(_letters(name), ()),
        ]
        if near := nearest_miss(name, candidates):
            yield name, near


def _letters(name: IRI) -> str:
    return loosely(name.value).replace("/", "")


def _warnings(
    slips: Mapping[IRI, tuple[IRI, Slip]], used: Vocabulary, names: Names
) -> Iterator[str]:
    by_namespaces: dict[tuple[str, str, Slip], list[IRI]] = defaultdict(list)
    for name, (meant, slip) in slips.items():
        if slip in _OF_NAMESPACES and name.local_name == meant.local_name:
            by_namespaces[name.namespace, meant.namespace, slip].append(name)
            continue
        sort = "class" if name in used.classes else "property"
        yield (
            f"the data has the {sort} {names.prefixed(name)}, which no constraint reads; "
            f"did you mean {names.prefixed(meant)}?"
        )
    for (theirs, ours, slip), alike in by_namespaces.items():
        yield (
            f"the data has {listed((printable(each.local_name) for each in alike), ' and ', most=3)} under "
            f"<{printable(theirs)}>, and the constraints read <{printable(ours)}> ({slip})"
        )


def find_idle_waivers(
    setup: Setup,
    session: Session,
    waived: Mapping[str, Sequence[IRI]],
    violators: Mapping[str, Iterable[Term]],
) -> Iterator[str]:
    """Gives a warning for each waiver of an individual that is in no statement."""
    program, names = setup.knowledge.program, setup.names
    individuals = {each for own in waived.values() for each in own}
    individuals.difference_update(program.individuals if program else ())
    asked = sorted(individuals)[:_MOST_LOOKED_UP]
    missing = set(asked) - find_mentioned(session, asked)
    for name, own in waived.items():
        for individual in sorted(missing.intersection(own)):
            near = nearest_miss(
                individual, (each for each in violators.get(name, ()) if isinstance(each, IRI))
            )
            hint = f"; did you mean {names.prefixed(near[0])}?" if near else ""
            yield f"{name} has a waiver for <{individual.value}>, which is not in the data{hint}"
