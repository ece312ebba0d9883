"""Shapes in words. Constraint ids are made from these words, so a change of wording is a change of ids."""

from validator.logic.identity import digest
from validator.logic.names import FULL_NAMES, Names, printable
from validator.logic.paths import Path, path_text
from validator.logic.shapes import Component, Rule, Shape, ShapeQuery, Target
from validator.logic.terms import IRI, Blank, term_text
from validator.logic.vocabulary import SH

COUNTS = (
    "minCount",
    "maxCount",
    "qualifiedMinCount",
    "qualifiedMaxCount",
    "minLength",
    "maxLength",
)
_LISTS = ("in", "languageIn", "and", "or", "xone")
_TARGETS = {SH.targetSubjectsOf: "subjects of ", SH.targetObjectsOf: "objects of "}
_DEEPEST = 3


def path_words(path: Path, names: Names) -> str:
    return path_text(path, lambda step: names.entity(step.iri))


def rule_words(rule: Rule, names: Names) -> str:
    node, owner = rule.chain[0].node, owner_words(rule.chain[0], names)
    if isinstance(node, IRI) and owner.startswith("<"):
        # A whole IRI would drown the demand. Ids don't use these words.
        owner = printable(node.local_name) or owner
    return f"{owner}: {demand_words(rule, names)}"


def owner_words(shape: Shape, names: Names) -> str:
    if isinstance(shape.node, IRI):
        return names.prefixed(shape.node)
    return ", ".join(_target_words(target, names) for target in shape.targets)


def demand_words(rule: Rule, names: Names) -> str:
    paths = " > ".join(path_words(each.path, names) for each in rule.chain if each.path)
    return f"{paths} {component_words(rule.component, names)}".lstrip()


def _target_words(target: Target, names: Names) -> str:
    if target.query and isinstance(target.term, Blank):
        return f"target {digest(query_key(target.query))}"
    term = "[]" if isinstance(target.term, Blank) else names.term(target.term)
    return _TARGETS.get(target.kind, "") + term


def component_words(component: Component, names: Names, depth: int = _DEEPEST) -> str:
    name, terms = component.name, component.terms
    parts = [shape_words(each, names, depth) for each in component.shapes]
    if component.defined_by:
        parts = [*map(names.term, terms)]
    elif name in COUNTS:
        parts = [*map(term_text, terms), *parts[:1]]
    elif name == "nodeKind":
        parts = [term_text(each).removeprefix(SH.base) for each in terms]
    elif name == "sparql":
        named = isinstance(component.node, IRI) and names.prefixed(component.node)
        parts = [named or digest(component.query.text if component.query else "")]
    elif name != "closed":
        parts += [names.entity(t) if isinstance(t, IRI) else names.term(t) for t in terms]
    if name in _LISTS and not (component.problem or component.defined_by):
        return f"{name} ({', '.join(parts)})"
    return " ".join([name, *parts])


def shape_words(shape: Shape, names: Names, depth: int = _DEEPEST) -> str:
    if isinstance(shape.node, IRI):
        return names.prefixed(shape.node)
    if not depth:
        return f"[{shape.key[:8]}]"
    parts = [component_words(each, names, depth - 1) for each in shape.components]
    parts += [shape_words(each, names, depth - 1) for each in shape.properties]
    path = f"{path_words(shape.path, names)} " if shape.path else ""
    return f"[{path}{'; '.join(parts)}]"


def component_key(component: Component) -> str:
    """Writes all that the component demands, in full IRIs."""
    return " ".join(
        [
            component.name,
            *map(FULL_NAMES.term, component.terms),
            *(shape.key for shape in component.shapes),
            *([query_key(component.query)] if component.query else []),
        ]
    )


def query_key(query: ShapeQuery) -> str:
    parts = [query.text, *map(" ".join, query.prefixes)]
    return " ".join([*parts, query.bindings_key] if query.bindings else parts)
