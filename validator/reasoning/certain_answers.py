"""Rewriting a conjunctive query so that its other variables may stand for unnamed individuals.

This is the part of PerfectRef that unifies atoms and applies existential axioms. A variable that
stands for a witness with nothing below it can be linked only to that witness's owner. So its
neighbours become one, and its atoms give way to one about the owner. What is left of PerfectRef,
the rewriting of single atoms, is the same as for constraints.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from validator.compiler.owl import translate as t
from validator.errors import InputError
from validator.logic import expressions as ex
from validator.logic import formulas as f
from validator.logic.conjunctive import MOST_QUERIES, ConjunctiveQuery, QueryAtom
from validator.logic.formulas import Formula, free_variables
from validator.logic.terms import IRI, Var
from validator.reasoning.program import Program
from validator.reasoning.rules import Generator


def rewritings(query: ConjunctiveQuery, program: Program) -> list[ConjunctiveQuery]:
    """Gives queries over named individuals whose answers, together, are the certain answers."""
    found, pending = {query: None}, [query]
    while pending:
        for rewritten, cause in _steps(pending.pop(), program):
            if rewritten not in found:
                found[rewritten] = None
                pending.append(rewritten)
            if len(found) > MOST_QUERIES:
                raise InputError(
                    f"the rewriting passes the limit of {MOST_QUERIES} queries, at {cause}"
                )
    kept: list[ConjunctiveQuery] = []
    for each in sorted(
        (_trimmed(each, program) for each in found), key=lambda each: len(each.atoms)
    ):
        if not any(_subsumes(other, each, program) for other in kept):
            kept = [*(other for other in kept if not _subsumes(each, other, program)), each]
    return kept


def as_formula(
    query: ConjunctiveQuery, answers: tuple[Var, ...], objects: frozenset[IRI]
) -> Formula:
    """Gives the query as a formula that is free in `answers`, even if some were made one.

    `objects` are the properties that have no literal values.
    """
    translator = t.Translator("t")
    # Constants first, since they narrow the most.
    atoms = sorted(
        query.atoms,
        key=lambda atom: (
            not isinstance(atom, f.Among),
            not isinstance(atom, f.RoleAtom),
            repr(atom),
        ),
    )
    shared = _joined_by_value(query, objects)
    parts: list[Formula] = []
    seen: set[Var] = set()
    for atom in atoms:
        if isinstance(atom, f.RoleAtom) and isinstance(atom.value, Var) and atom.value in shared:
            own = translator.fresh() if atom.value in seen else atom.value
            seen.add(atom.value)
            keyed = f.all_of(replace(atom, value=own), f.ValueOf(own, shared[atom.value]))
            parts.append(f.Exists(() if own == atom.value else (own,), keyed))
        else:
            parts.append(
                translator.members(ex.Class(atom.cls), atom.term)
                if isinstance(atom, f.ClassAtom)
                else atom
            )
    parts += [
        f.Copy(own, name) for own, name in zip(query.answers, answers, strict=True) if own != name
    ]
    body = f.all_of(*parts)
    return f.exists(sorted(free_variables(body).difference(answers)), body)


def existential_variables(query: ConjunctiveQuery) -> set[Var]:
    constants = {atom.term for atom in query.atoms if isinstance(atom, f.Among | f.InRange)}
    return (
        {v for atom in query.atoms for v in free_variables(atom)} - constants - set(query.answers)
    )


def _joined_by_value(query: ConjunctiveQuery, objects: frozenset[IRI]) -> dict[Var, Var]:
    """Finds the variables that join statements and may hold a literal.

    Each comes with a new variable for its value.
    """
    uses: Counter[Var | IRI] = Counter()
    individuals: set[Var | IRI] = set()
    for atom in query.atoms:
        if isinstance(atom, f.RoleAtom):
            uses[atom.value] += 1
            individuals |= {atom.subject, atom.value} if atom.role in objects else {atom.subject}
        else:
            individuals.add(atom.term)
    joins = (v for v, count in uses.items() if count > 1 and v not in individuals)
    return {v: Var(f"k{n}") for n, v in enumerate(sorted(v for v in joins if isinstance(v, Var)))}


def _steps(query: ConjunctiveQuery, program: Program) -> Iterator[tuple[ConjunctiveQuery, str]]:
    free = existential_variables(query)
    for variable in sorted(free):
        own = {atom for atom in query.atoms if variable in free_variables(atom)}
        for generator in program.rules.generators.values():
            if all(_holds_of_witness(atom, variable, generator, program) for atom in own):
                neighbours = {v for atom in own for v in free_variables(atom)} - {variable}
                owner = _chosen(neighbours or {variable}, query)
                atoms = (query.atoms - own) | {f.ClassAtom(generator.cls, owner)}
                cause = f"the axiom {program.words([generator.source])}"
                yield _unified(replace(query, atoms=atoms), neighbours, owner), cause
    for atom in query.atoms:
        ends = set(free_variables(atom))
        if (
            isinstance(atom, f.RoleAtom)
            and ends & free
            and ex.Property(atom.role) in program.witnesses.reflexive
        ):
            one = _chosen(ends, query)
            atoms = query.atoms - {atom}
            if not any(ends & free_variables(other) for other in atoms):
                atoms |= {f.ClassAtom(ex.THING.iri, one)}
            yield _unified(replace(query, atoms=atoms), ends, one), "a reflexive property"


def _holds_of_witness(
    atom: QueryAtom, witness: Var, generator: Generator, program: Program
) -> bool:
    if isinstance(atom, f.RoleAtom):
        role = ex.Property(atom.role, inverse=atom.subject == witness)
        return atom.subject != atom.value and role in program.roles.above(generator.role)
    node = program.witnesses.nodes.get(generator.cls)
    return isinstance(atom, f.ClassAtom) and bool(
        node and program.witnesses.holds(ex.Class(atom.cls), node)
    )


def _chosen(variables: set[Var], query: ConjunctiveQuery) -> Var:
    return min(variables, key=lambda variable: (variable not in query.answers, variable))


def _unified(query: ConjunctiveQuery, variables: set[Var], one: Var) -> ConjunctiveQuery:
    def new(variable: Var) -> Var:
        return one if variable in variables else variable

    def renamed(atom: QueryAtom) -> QueryAtom:
        if isinstance(atom, f.RoleAtom):
            assert isinstance(atom.value, Var)
            return f.RoleAtom(atom.role, new(atom.subject), new(atom.value))
        return replace(atom, term=new(atom.term))

    return ConjunctiveQuery(tuple(map(new, query.answers)), frozenset(map(renamed, query.atoms)))


def _trimmed(query: ConjunctiveQuery, program: Program) -> ConjunctiveQuery:
    """Drops the class atoms that a domain or a range gives anyway."""
    implied = {
        f.ClassAtom(cls, end)
        for atom in query.atoms
        if isinstance(atom, f.RoleAtom)
        for end, inverse in ((atom.subject, False), (atom.value, True))
        if isinstance(end, Var)
        for cls in program.implied_by(ex.Property(atom.role, inverse=inverse))
    }
    # A literal gets no class from a range.
    individuals = {f.IsIndividual(atom.term) for atom in implied if atom in query.atoms}
    return replace(query, atoms=(query.atoms - implied) | individuals)


def _subsumes(general: ConjunctiveQuery, special: ConjunctiveQuery, program: Program) -> bool:
    def follows(atom: QueryAtom) -> bool:
        if isinstance(atom, f.ClassAtom):
            return any(
                f.ClassAtom(cls, atom.term) in special.atoms
                for cls in program.classes.below(atom.cls)
            )
        return atom in special.atoms

    return general.answers == special.answers and all(map(follows, general.atoms))
