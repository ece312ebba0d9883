"""What a store's own reasoner would make of a write, worked out on a copy by our rules."""

from validator.changes.expanding import Difference
from validator.compiler.sparql.dialects import EMBEDDED
from validator.compiler.sparql.setting import Setting
from validator.logic.background import Statement
from validator.logic.names import Names
from validator.logic.terms import IRI
from validator.logic.vocabulary import OWL
from validator.reasoning import rules as r
from validator.reasoning.masking import applied_program
from validator.reasoning.powers import Power
from validator.reasoning.program import Program
from validator.reasoning.saturation import resting_on, saturate
from validator.reasoning.store_reasoners import Reasoner
from validator.reasoning.stored_schema import read_stored_schema
from validator.stores.copies import Copy, stated_statements
from validator.stores.probes import has_aliases
from validator.stores.session import Session


def with_inferences(copy: Copy, reasoner: Reasoner, names: Names) -> Copy:
    """Gives a copy that has, as if stated, what the reasoner infers by the ontology in this one."""
    working = copy.clone()
    saturate(
        working, _program_in(working, reasoner, names), aliases=_follows_aliases(working, reasoner)
    )
    closed = Copy(copy.location, copy.seconds)
    closed.add(
        (subject, link, value)
        for subject, link, value in stated_statements(_session(working), None)
        if not (isinstance(value, IRI) and (r.is_auxiliary(value) or value == OWL.NamedIndividual))
    )
    closed.add(stated_statements(_session(copy), None))
    return closed


def consequences(
    copy: Copy, difference: Difference, reasoner: Reasoner, names: Names
) -> set[Statement]:
    """Finds what the deleted statements help to infer, in a copy that has the store's inferences."""
    if not difference.deleted:
        return set()
    working = copy.clone()
    program = _program_in(working, reasoner, names)
    aliases = _follows_aliases(working, reasoner)
    saturate(working, program, aliases=aliases)
    stored = {each for each in difference.deleted if copy.has(each)}
    return {e for e in resting_on(working, program, stored, aliases=aliases) if copy.has(e)}


def _follows_aliases(copy: Copy, reasoner: Reasoner) -> bool:
    """A reasoner that never merges names does not read owl:sameAs either."""
    return Power.FUNCTIONAL in reasoner.powers and has_aliases(_session(copy))


def _session(copy: Copy) -> Session:
    return Session(copy, Setting(EMBEDDED))


def _program_in(copy: Copy, reasoner: Reasoner, names: Names) -> Program:
    schema = read_stored_schema(_session(copy), with_memberships=False)
    return applied_program(schema, reasoner.powers, names)
