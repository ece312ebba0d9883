"""A formula in the notation of Tao et al. 2010, for people to read."""

from validator.logic import formulas as f
from validator.logic.names import Names
from validator.logic.paths import path_text
from validator.logic.terms import IRI, Var
from validator.logic.words import nested_words


def notation(formula: f.Formula, names: Names) -> str:
    def term(value: Var | IRI) -> str:
        return value.name if isinstance(value, Var) else names.term(value)

    def operand(inner: f.Formula) -> str:
        text = notation(inner, names)
        while isinstance(inner, f.Exists):
            inner = inner.body
        return f"({text})" if isinstance(inner, f.And | f.Or | f.Among | f.ValueOf) else text

    match formula:
        case f.ClassAtom(cls, x):
            return f"{names.entity(cls)}({x.name})"
        case f.RoleAtom(role, x, y):
            return f"{names.entity(role)}({x.name}, {term(y)})"
        case f.Typed(classes, x):
            return f"{{{', '.join(map(names.entity, classes))}}}({x.name})"
        case f.Linked(path, x, y):
            return f"({path_text(path, lambda step: names.entity(step.iri))})({x.name}, {term(y)})"
        case f.Pairs(rows, x, y):
            pairs = ", ".join(f"({names.term(one)}, {names.term(other)})" for one, other in rows)
            return f"({x.name}, {y.name}) ∈ {{{pairs}}}"
        case f.Equal(x, other) | f.Copy(other, x):
            return f"{x.name} = {other.name}"
        case f.Among(x, individuals, name):
            options = ", ".join(map(term, individuals))
            if name:
                return f"{x.name} = {name.name} ∧ {name.name} ∈ {{{options}}}"
            return f"{x.name} = {options}" if len(individuals) == 1 else f"{x.name} ∈ {{{options}}}"
        case f.Listed(x, terms):
            return f"{x.name} ∈ {{{', '.join(map(names.term, terms))}}}"
        case f.AnyLink(x, link, y):
            return f"{link.name}({x.name}, {y.name})"
        case f.Selected(_, x):
            return f"sh:sparql({x.name})"
        case f.Passes(test, x, arguments):
            return f"sh:{test}[{', '.join(map(names.term, arguments))}]({x.name})"
        case f.Compared(test, x, y):
            same_tag = f"lang({x.name}) = lang({y.name})"
            return same_tag if test == "language" else f"{x.name} {test} {y.name}"
        case f.Universe(x) | f.IsIndividual(x):
            return f"owl:Thing({x.name})"
        case f.InPart(x, index, count):
            return f"part({x.name}) = {index + 1} of {count}"
        case f.IsNamed(x):
            return f"icv:Named({x.name})"
        case f.InRange(data_range, x):
            return f"{nested_words(data_range, names)}({x.name})"
        case f.ValueOf(x, value):
            return f"{value.name} = value({x.name})"
        case f.Constant(x, constant):
            return f"{x.name} = {names.term(constant)}"
        case f.And(operands):
            return " ∧ ".join(map(operand, operands)) or "true"
        case f.Or(operands):
            return " ∨ ".join(map(operand, operands)) or "false"  # noqa: RUF001
        case f.Not(inner):
            return f"not {operand(inner)}"
        case f.Exists(_, body):
            return notation(body, names)
        case f.AtLeast(count, variable, body):
            return f"≥{count} {variable.name} ({notation(body, names)})"
