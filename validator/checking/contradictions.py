"""What a DL reasoner found out about consistency, as a run reports it."""

from dataclasses import replace

from validator.checking.consistency import Clash, Consistency
from validator.checking.results import Result, Status, unchecked
from validator.checking.setup import Setup
from validator.compiler.constraints import describe_axiom
from validator.errors import IcvError
from validator.explain.samples import Sample
from validator.logic import axioms as ax
from validator.logic import expressions as ex
from validator.logic.english import listed
from validator.logic.statements import Leftover, Severity, Stated
from validator.logic.terms import focus_text
from validator.reasoning.dl.completion import Completion, Contradiction
from validator.reasoning.rules import Limit

_WHOLE = Stated(ax.SubClassOf(ex.THING, ex.NOTHING), "")
_MOST_AXIOMS = 12


def found_by(setup: Setup, completion: Completion | None, samples: int | None) -> Consistency:
    """Gives the contradictions, and the axioms that may hide one."""
    knowledge = setup.knowledge
    assert knowledge.dl
    omitted = knowledge.dl.module(frozenset()).limits
    if not completion:
        beyond = knowledge.beyond_rules() if omitted else set()
        return Consistency(is_tested=True, doubts=tuple(e for e in omitted if e.source in beyond))
    clashes = tuple(_clash(each, setup, samples) for each in completion.contradictions)
    return Consistency(clashes, is_tested=True, doubts=(*omitted, *completion.limits))


def untested(setup: Setup, error: IcvError) -> Consistency:
    result = replace(_about((), setup), reason=f"consistency can't be told: {error}")
    doubt = Limit(Leftover(result.axiom, "", "", ""), "its consistency was not tested", None)
    return Consistency((Clash(result),), doubts=(doubt,))


def in_words(found: Contradiction, setup: Setup) -> str:
    """Names the axioms, and the first group of individuals."""
    whom = listed(sorted(map(setup.names.term, found.groups[0])), " and ")
    by = f"by {_about(found.axioms, setup).axiom}"
    return f"{by} and the statements about {whom}" if whom else by


def _about(axioms: tuple[Stated, ...], setup: Setup) -> Result:
    program = setup.knowledge.program
    assert program
    # Under the id of its denial, a clash that the rules find too is listed once.
    denying = {each.sources[0] for each in program.rules.denials}
    head = next((each for each in axioms if each in denying), axioms[0] if axioms else _WHOLE)
    words = program.words(axioms[:_MOST_AXIOMS]) or "the ontology"
    words += f"; and {len(axioms) - _MOST_AXIOMS:,} more" if axioms[_MOST_AXIOMS:] else ""
    described = describe_axiom(Stated(head.axiom, head.source), setup.names)
    return unchecked(replace(described, words=words, severity=Severity.ERROR), None)


def _clash(found: Contradiction, setup: Setup, most: int | None) -> Clash:
    result = _about(found.axioms, setup)
    groups = [each for each in found.groups if each]
    samples = (
        Sample(
            min(map(focus_text, each)),
            f"the statements about {listed(sorted(map(setup.names.term, each)), ' and ')} "
            "lead to a contradiction, whichever case holds",
            result.kind,
        )
        for each in groups
    )
    return Clash(
        replace(
            result,
            status=Status.VIOLATED,
            violations=None if most == 0 else len(groups) or None,
            samples=tuple(sorted(samples, key=lambda each: each.focus)[:most]),
        )
    )
