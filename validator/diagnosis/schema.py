"""The constraints that can't be met, can't be broken, or follow from others, whatever the data."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from validator.compiler.constraint import AxiomConstraint
from validator.compiler.constraints import ConstraintSet
from validator.diagnosis.findings import Finding, Level
from validator.errors import IcvError
from validator.logic.english import counted, listed
from validator.logic.statements import Ontology, Stated
from validator.logic.words import axiom_words
from validator.reasoning.dl.implications import Implications, SchemaReasoning, holds_of_known_facts
from validator.reasoning.dl.java import what_is_missing
from validator.reasoning.knowledge import Reasoning

_TOPIC = "schema"
NO_DATA = Finding(
    _TOPIC,
    Level.NOTE,
    "No data was given, so only the ontology and the constraints were examined.",
    "Pass --endpoint or --data to examine a store.",
)
_SECONDS_UNASKED = 20
_MOST_QUOTED = 8


def examine_schema(
    constraints: ConstraintSet, reasoning: Reasoning, deadline: float, *, is_asked_for: bool
) -> list[Finding]:
    """Unless it `is_asked_for`, it has little time, and to go without it is no error."""
    # The id as the source tells apart a check and an axiom of the ontology that say the same.
    checks = {
        Stated(each.axiom, each.id): each
        for each in constraints.constraints
        if isinstance(each, AxiomConstraint)
    }
    if not checks:
        return []
    skipped = "Whether each constraint can be met, and broken, was not examined"
    if lacking := what_is_missing():
        return [Finding(_TOPIC, Level.NOTE, f"{skipped}.", f"Install {lacking}.")]
    program = reasoning.offline(aliases=False).program
    ontology = (
        program.ontology if program else reasoning.ontology or Ontology(names=constraints.names)
    )
    seconds = deadline if is_asked_for else min(deadline, _SECONDS_UNASKED)
    try:
        found = SchemaReasoning(ontology, [*checks], reasoning.reasoner, seconds).find()
    except IcvError as error:
        level = Level.ERROR if is_asked_for else Level.NOTE
        advice = (
            None if is_asked_for else "With no --endpoint or --data, it gets all of --deadline."
        )
        return [Finding(_TOPIC, level, f"{skipped}: {str(error).rstrip('.')}.", advice)]
    return [*_findings(found, checks, constraints)]


def _findings(
    found: Implications, checks: dict[Stated, AxiomConstraint], constraints: ConstraintSet
) -> Iterator[Finding]:
    def by(axioms: Sequence[Stated]) -> str:
        quoted = (f"`{axiom_words(each.axiom, constraints.names)}`" for each in axioms)
        return f", by {listed(quoted, ' and ', _MOST_QUOTED)}" if axioms else ""

    def ids(axioms: Sequence[Stated]) -> tuple[str, ...]:
        return tuple(checks[each].id for each in axioms if each in checks)

    if found.contradiction is not None:
        own = ids(found.contradiction)
        who = (
            "The ontology"
            if found.contradiction and not own
            else "The ontology, with the constraints,"
        )
        message = f"{who} contradicts itself{by(found.contradiction)}."
        yield Finding("unmeetable", Level.WARNING, message, "Change one of these axioms.", own)
    causes: dict[tuple[str, ...], list[Stated]] = defaultdict(list)
    for check, axioms in found.unmeetable.items():
        causes.setdefault(tuple(sorted(ids(axioms) or ids([check]))), axioms or [check])
    for own, axioms in causes.items():
        words = listed((checks[each].words for each in axioms if each in checks), " and ")
        message = (
            f"{words} can't {'all ' if own[1:] else ''}be met"
            f"{by([each for each in axioms if each not in checks])}."
        )
        advice = "An individual can pass only while facts about it are missing. Change an axiom."
        yield Finding("unmeetable", Level.WARNING, message, advice, own)
    for check, axioms in found.idle.items():
        message = f"{checks[check].words} can't be broken: nobody can fall under it{by(axioms)}."
        yield Finding("unbreakable", Level.WARNING, message, "Mend the ontology.", ids([check]))
    for check, axioms in found.entailed.items():
        if holds_of_known_facts(check.axiom):
            message = f"{checks[check].words} can't be broken: the ontology entails it{by(axioms)}."
            advice = "Drop it, or make those axioms checks."
            yield Finding("unbreakable", Level.NOTE, message, advice, ids([check]))
        else:
            message = (
                f"{checks[check].words} follows from the ontology{by(axioms)}. "
                "It is broken only where the data does not say how."
            )
            yield Finding("entailed", Level.NOTE, message, None, ids([check]))
    for check, axioms in found.implied.items():
        message = f"{checks[check].words} is implied by other constraints{by(axioms)}."
        yield Finding("implied", Level.NOTE, message, "It can go while those stay.", ids([check]))
    if found.unexamined:
        message = (
            f"Schema reasoning left out {counted(len(found.unexamined), 'constraint')}, as a key, "
            "an assertion, too long or outside OWL 2 DL."
        )
        yield Finding(_TOPIC, Level.NOTE, message, None, ids(found.unexamined))
