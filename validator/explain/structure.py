"""The structure of a violation formula, as an explanation needs to see it.

Most of a formula is a tree: connectives, tests of one term, and steps from a term to its values.
Keys and the axioms between properties are joins, which relate several terms at once.
"""

from collections.abc import Iterator
from dataclasses import dataclass, fields, is_dataclass

from validator.compiler.owl.exemption import is_exemption
from validator.logic import expressions as ex
from validator.logic import formulas as f
from validator.logic.checks import FOCUS, Check, atoms_of
from validator.logic.expressions import Property
from validator.logic.formulas import Formula
from validator.logic.terms import IRI, Term, Var
from validator.logic.vocabulary import RDFS

_VALUE = Var("value")


@dataclass(frozen=True, slots=True)
class Step:
    """The term has at least `least` values of the property that meet the filler."""

    prop: Property
    least: int
    filler: Formula
    # Literals with one value count once.
    by_value: bool = False

    @property
    def only_value(self) -> Term | None:
        """Gives the one value that meets the filler, if that is all that it says."""
        match without_sort(self.filler):
            case f.Among(_, (value,)) | f.InRange(ex.OneOf((value,))):
                return value
        return None


@dataclass(frozen=True, slots=True)
class Edge:
    """One statement of a join, which leads from a variable that is known by then."""

    prop: Property
    start: Var
    end: Var
    by_value: bool
    formula: Formula


@dataclass(frozen=True, slots=True, eq=False)
class Join:
    """Edges from the focus, and one of three things that make them a fault."""

    edges: tuple[Edge, ...]
    missing: Edge | None = None
    any_two: tuple[Edge, ...] = ()
    # Counts those who have the values that the edges lead to.
    sharers: f.AtLeast | None = None


@dataclass(frozen=True, slots=True)
class Way:
    """One way to break a constraint: what makes it apply, and what is then wrong."""

    context: tuple[Formula, ...]
    wrong: tuple[Formula, ...]
    join: Join | None = None


def ways_to_break(check: Check) -> list[Way]:
    """Splits the violation. A part that the population has too is context, and no fault."""
    known = {_pattern(part) for each in f.disjuncts(check.population) for part in f.conjuncts(each)}

    def is_context(part: Formula) -> bool:
        if isinstance(part, f.Or) and _pattern(part) not in known:
            return all(is_context(p) for each in part.operands for p in f.conjuncts(each))
        return _pattern(part) in known

    ways = []
    for violation in f.disjuncts(check.violation):
        parts = [part for part in f.conjuncts(violation) if part != f.IsIndividual(FOCUS)]
        parts = [part for part in parts if not is_exemption(part)]
        context = tuple(filter(is_context, parts))
        wrong = tuple(part for part in parts if part not in context)
        join = _join_of(wrong[0]) if len(wrong) == 1 else None
        ways.append(Way(context, () if join else wrong, join))
    return ways


def is_context_obvious(way: Way) -> bool:
    """Says whether the constraint plainly applies: by one class, or by the property at fault."""
    at_fault = {atom.symbol for atom in atoms_of(way.wrong)}

    def is_plain(part: Formula) -> bool:
        if step := step_of(part):
            return step.least == 1 and is_any(step.filler) and step.prop.iri in at_fault
        return isinstance(part, f.ClassAtom | f.Among | f.Universe)

    is_about_values = any(isinstance(each, f.RoleAtom) for each in atoms_of(way.wrong))
    return is_about_values and len(way.context) <= 1 and all(map(is_plain, way.context))


def without_sort(filler: Formula) -> Formula:
    """Leaves out the demand to be an individual, or to be a literal."""
    any_literal = ex.Datatype(RDFS.Literal)
    return f.all_of(
        *(
            part
            for part in f.conjuncts(filler)
            if not isinstance(part, f.IsIndividual)
            and not (isinstance(part, f.InRange) and part.range == any_literal)
        )
    )


def is_any(filler: Formula) -> bool:
    return without_sort(filler) == f.TRUE


def step_of(formula: Formula) -> Step | None:
    """Reads a formula with one free variable as a step, if it is one."""
    match formula:
        case f.RoleAtom(role, _, IRI() as value):
            return Step(Property(role), 1, f.Among(_VALUE, (value,)))
        case f.AtLeast(least, _, f.Exists(_, body) | body):
            pass
        case f.Exists(_, body):
            least = 1
        case _:
            return None
    (start,) = f.free_variables(formula)
    parts = [part for part in f.conjuncts(body) if not isinstance(part, f.ValueOf)]
    edge = next(
        filter(None, (_edge_of(p, {start}) for p in parts if isinstance(p, f.RoleAtom))), None
    )
    if not edge:
        return None
    filler = f.all_of(*(part for part in parts if part is not edge.formula))
    if f.free_variables(filler) - {edge.end}:
        return None
    return Step(edge.prop, least, filler, by_value=len(parts) < len(f.conjuncts(body)))


def any_two_of(formula: Formula) -> list[Formula] | None:
    """Gives the formulas of which this one says that two or more hold."""
    if not isinstance(formula, f.AtLeast):
        return None
    options = []
    for numbered in f.disjuncts(formula.body):
        parts = [part for part in f.conjuncts(numbered) if not isinstance(part, f.Constant)]
        if len(parts) == len(f.conjuncts(numbered)):
            return None
        options.append(f.all_of(*parts))
    return options


def _edge_of(formula: Formula, known: set[Var]) -> Edge | None:
    match formula:
        case f.RoleAtom(role, subject, Var() as value) if subject != value:
            by_value = False
        case f.Exists(_, f.And((f.RoleAtom(role, subject, _), f.ValueOf(_, value)))):
            by_value = True
        case _:
            return None
    if subject == FOCUS or (subject in known and value != FOCUS):
        return Edge(Property(role), subject, value, by_value=by_value, formula=formula)
    return (
        Edge(Property(role, inverse=True), value, subject, by_value=by_value, formula=formula)
        if value in known
        else None
    )


def _join_of(formula: Formula) -> Join | None:
    if not isinstance(formula, f.Exists):
        return None
    known, edges, others = {FOCUS}, [], []
    for part in f.conjuncts(formula.body):
        edge = _edge_of(part, known)
        if edge and edge.end in formula.variables:
            edges.append(edge)
            known.add(edge.end)
        elif not f.free_variables(part) <= {FOCUS}:
            # What is left out is a key's class, which is context.
            others.append(part)
    return _with_fault(tuple(edges), others, is_step=step_of(formula) is not None)


def _with_fault(edges: tuple[Edge, ...], others: list[Formula], *, is_step: bool) -> Join | None:
    if is_step:
        # An inverse-functional property is a step to a value that too many have.
        back = step_of(others[0]) if len(edges) == len(others) == 1 else None
        if not (back and back.least == 2 and back.filler == f.TRUE):
            return None
        if back.prop != edges[0].prop.inverted():
            return None
    match others:
        case [f.Not(absent)]:
            return Join(edges, missing=_edge_of(absent, {FOCUS}))
        case [f.AtLeast() as counted] if options := any_two_of(counted):
            return Join(edges, any_two=tuple(filter(None, (_edge_of(o, {FOCUS}) for o in options))))
        case [f.AtLeast() as counted]:
            return Join(edges, sharers=counted)
        case _ if len(edges) == 2 and edges[0].end == edges[1].end:
            return Join((), any_two=edges)
        case _:
            return Join(edges)


def leaves_of(formula: Formula, *, holds: bool = True) -> Iterator[tuple[Formula | Step, bool]]:
    """Yields each step and test of a tree, with the truth value that it has in a violation."""
    if isinstance(formula, f.Not):
        yield from leaves_of(formula.operand, holds=not holds)
    elif isinstance(formula, f.And | f.Or):
        for operand in formula.operands:
            yield from leaves_of(operand, holds=holds)
    elif step := step_of(formula):
        yield step, holds
        yield from leaves_of(step.filler, holds=holds)
    else:
        yield formula, holds


def _pattern(formula: Formula) -> object:
    """Gives something that is equal for formulas which differ only in the names of variables."""
    numbers = {FOCUS: 0}

    def renamed(part: object) -> object:
        if isinstance(part, Var):
            return numbers.setdefault(part, len(numbers))
        if isinstance(part, tuple):
            return tuple(map(renamed, part))
        if is_dataclass(part) and not isinstance(part, IRI | Property):
            return type(part), *(renamed(getattr(part, each.name)) for each in fields(part))
        return part

    return renamed(formula)
