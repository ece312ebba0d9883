"""Which axioms keep an ontology out of each profile."""

from dataclasses import dataclass

from validator.logic.declarations import Declarations
from validator.logic.statements import Ontology
from validator.logic.words import axiom_words
from validator.reasoning.profiles.dl import Conditions
from validator.reasoning.profiles.grammars import EL, QL, RL


@dataclass(frozen=True, slots=True)
class Outsider:
    """An axiom that is outside a profile, and why."""

    axiom: str
    source: str
    reason: str


@dataclass(frozen=True, slots=True)
class Profiles:
    """The axioms outside each profile. Those outside OWL 2 DL are outside all, and listed once."""

    outside_dl: tuple[Outsider, ...]
    outside: dict[str, tuple[Outsider, ...]]

    def includes(self, profile: str) -> bool:
        return not (self.outside_dl or self.outside[profile])


def find_profiles(ontology: Ontology, declarations: Declarations) -> Profiles:
    names, conditions = ontology.names, Conditions(ontology, declarations)
    grammars = {grammar.__name__: grammar(names) for grammar in (EL, QL, RL)}
    found: dict[str, list[Outsider]] = {name: [] for name in ("DL", *grammars)}
    found["DL"] += [Outsider(e.text, e.source, e.reason) for e in ontology.leftovers]
    found["DL"] += [Outsider(e.text, e.source, e.reason) for e in declarations.oddities]

    def note(language: str, words: str, source: str, *reasons: str) -> None:
        if reasons:
            found[language].append(Outsider(words, source, "; ".join(dict.fromkeys(reasons))))

    for stated in ontology.axioms:
        axiom, words = stated.axiom, axiom_words(stated.axiom, names)
        note("DL", words, stated.source, *conditions.reasons(axiom))
        for name, grammar in grammars.items():
            chains = conditions.el_reasons(axiom) if name == "EL" else ()
            note(name, words, stated.source, *grammar.reasons(axiom), *chains)
    for datatype in ontology.datatypes:
        for name, grammar in grammars.items():
            words = f"the definition of {names.entity(datatype.iri)}"
            note(
                name,
                words,
                ", ".join(ontology.sources),
                *grammar.data_range(datatype.definition or datatype),
            )
    return Profiles(tuple(found.pop("DL")), {name: tuple(each) for name, each in found.items()})
