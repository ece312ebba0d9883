"""An entailed hierarchy, as text, JSON and Turtle."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

from validator.logic.english import agreeing
from validator.logic.names import Names, printable
from validator.logic.statements import Leftover, Stated
from validator.logic.terms import IRI, in_n_triples, term_text
from validator.logic.vocabulary import OWL, RDFS
from validator.logic.words import axiom_words
from validator.reasoning.dl.classification import Classification

_NO_BLAME = "(the axioms to blame could not be found)"


def classification_document(found: Classification, names: Names) -> dict[str, Any]:
    def iris(classes: Iterable[IRI]) -> list[str]:
        return sorted(map(term_text, classes))

    return {
        "consistent": found.contradiction is None,
        "exact": not found.limits,
        "contradiction": [_words(each, names) for each in found.contradiction or ()],
        "classes": [
            {
                "class": term_text(each),
                "equivalents": iris(found.equivalents(each)),
                "parents": iris(found.parents(each)),
                "ancestors": iris(found.ancestors(each)),
            }
            for each in sorted(found.above.keys() - {OWL.Thing})
        ],
        "unsatisfiable": [
            {"class": term_text(cls), "axioms": [_words(each, names) for each in axioms]}
            for cls, axioms in found.empty.items()
        ],
        "limits": [
            {"axiom": _words(e.source, names), "source": e.source.source, "reason": e.reason}
            for e in found.limits
        ],
    }


def classification_text(found: Classification, names: Names) -> Iterator[str]:
    if found.contradiction is None:
        count = len(found.above) + len(found.empty) - 1
        classes = f"{count:,} {agreeing(count, 'class', 'classes')}"
        doubt = " It may be incomplete: see the limits." if found.limits else ""
        yield f"The hierarchy of {classes}, of which {len(found.empty):,} can have no member.{doubt}\n"
        yield from _tree(found, names)
    yield from remarks(found, names)


def remarks(found: Classification, names: Names) -> Iterator[str]:
    """Says what is wrong with the ontology, and what of it was not used."""
    if found.contradiction is not None:
        yield "The ontology is inconsistent, so it has no hierarchy:"
        yield from _blame(found.contradiction, names)
    for cls, axioms in found.empty.items():
        yield f"\n{names.entity(cls)} can have no member:"
        yield from _blame(axioms, names)
    for each in found.limits:
        yield printable(f"Not used: {_words(each.source, names)}: {each.reason}.")


def classification_turtle(found: Classification, names: Names) -> Iterator[str]:
    """Writes the direct superclasses, from which every mode of reasoning finds the others."""
    yield from (f"@prefix {name}: <{each.base}> ." for name, each in (("owl", OWL), ("rdfs", RDFS)))
    for cls in sorted({*found.above, *found.empty} - {OWL.Thing}):
        parents = [OWL.Nothing] if cls in found.empty else found.parents(cls)
        links = {
            "rdfs:subClassOf": [each for each in parents if each != OWL.Thing],
            "owl:equivalentClass": [] if cls in found.empty else found.equivalents(cls),
        }
        said = (f"{link} {', '.join(map(in_n_triples, own))}" for link, own in links.items() if own)
        yield "\n" + " ;\n    ".join([f"{in_n_triples(cls)} a owl:Class", *said]) + " ."


def _tree(found: Classification, names: Names) -> Iterator[str]:
    """Lists a class under each of its parents, and its own subclasses only the first time."""

    def label(cls: IRI) -> str:
        return " = ".join(sorted(map(names.entity, [cls, *found.equivalents(cls)])))

    children: dict[str, set[str]] = defaultdict(set)
    for cls in found.above:
        for parent in found.parents(cls):
            children[label(parent)].add(label(cls))
    pending, seen = [(label(OWL.Thing), 0)], set[str]()
    while pending:
        name, depth = pending.pop()
        yield "  " * depth + name + (" (as above)" if name in seen and children[name] else "")
        if name not in seen:
            pending += ((each, depth + 1) for each in sorted(children[name], reverse=True))
        seen.add(name)


def _blame(axioms: list[Stated], names: Names) -> list[str]:
    return [printable(f"  - {_words(each, names)}") for each in axioms] or [f"  {_NO_BLAME}"]


def _words(source: Stated | Leftover, names: Names) -> str:
    return axiom_words(source.axiom, names) if isinstance(source, Stated) else source.text
