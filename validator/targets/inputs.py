"""The files that say what to check, and what to infer."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from validator.compiler.constraint import AxiomConstraint
from validator.compiler.constraints import ConstraintSet, compile_constraints
from validator.compiler.shacl.constraints import retired_ids
from validator.errors import InputError
from validator.logic.axioms import ClassAssertion, PropertyAssertion
from validator.logic.background import Background
from validator.logic.expressions import Class
from validator.logic.identity import axiom_id
from validator.logic.modes import Mode, Reasoner, Semantics
from validator.logic.statements import Leftover, Ontology, Stated
from validator.logic.terms import IRI
from validator.logic.vocabulary import OWL, RDFS, SH
from validator.reading.components import is_like_shacl
from validator.reading.files import RdfFile
from validator.reading.graph import Graph, Triple, graph_of
from validator.reading.imports import Importing, load_with_imports, path_of
from validator.reading.ontology import from_graphs, joined
from validator.reasoning.dl.java import require_reasoner
from validator.reasoning.knowledge import Reasoning
from validator.reasoning.minimal.solving import require_solver
from validator.reasoning.model import CHECK, INFER, inferable_kind, split_model
from validator.reasoning.redundancy import REDUNDANT_TYPES
from validator.reasoning.rules import symbols_of
from validator.reasoning.shape_context import ShapeContext
from validator.stores.source import Source
from validator.stores.stored_graphs import read_graph
from validator.targets.description import Description
from validator.targets.forms import one_or_more
from validator.targets.hints import other_flag_hints

_SLIP = re.compile("is not a term of|did you mean|does not map")


@dataclass(frozen=True, slots=True)
class InlineAxioms:
    """Constraints in Manchester syntax, and the file that they are written in."""

    text: str
    path: Path


def read_inputs(
    given: Description,
    source: Source | None = None,
    axioms: InlineAxioms | None = None,
    *,
    for_checks: bool = True,
) -> tuple[ConstraintSet, Reasoning]:
    """Reads and compiles the files. With no source, it does so as for an endpoint."""
    others = given.redundant_types or given.constraints_graphs or axioms
    if for_checks and not (given.constraints or given.model or given.shapes or others):
        raise InputError(
            "no constraints were given; name a file with --model, --shapes or --constraints"
        )
    if given.infer and not given.model:
        raise InputError("--infer changes how a --model is split, and none was given")
    mode = _mode(given, source)
    importing = Importing.of(ignore=given.ignore_imports, fetch=given.fetch_imports)
    checked: list[Path | Graph] = [
        *one_or_more(given.constraints),
        *_other_constraints(given, source, axioms),
    ]
    files = (one_or_more(each) for each in (given.ontology, given.model, given.shapes))
    graphs = load_with_imports([checked, *files], importing)
    constraints, ontology, model, shapes = from_graphs(graphs)
    individuals = _individuals_of(model, given)
    if given.skip_model_individuals:
        model.own_terms, individuals = model.own_terms | individuals, frozenset()
    split = split_model(model, tuple(given.infer))
    checks = joined(joined(_without_background(constraints), split.checks), _only_shapes(shapes))
    checks = _without_imported(checks) if given.skip_imported else checks
    infers = joined(ontology, split.infers) if given.ontology or given.model else None
    used = symbols_of(tuple(each.axiom for each in checks.axioms))
    if infers and used.isdisjoint((OWL.Class, RDFS.Class)) and not checks.shapes:
        infers.classes = frozenset()

    checks.warnings[:0] = other_flag_hints(constraints)
    checks.warnings += [each for each in ontology.warnings if each not in checks.warnings]
    checks.warnings += importing.warnings
    checks.warnings += importing.fetcher.warnings if importing.fetcher else []
    if ontology.shapes:
        checks.warnings.append("shapes in an --ontology file are not checked; give it with -c")
    checks.warnings += [*_unheeded_roles(constraints, CHECK), *_unheeded_roles(ontology, INFER)]
    if mode is Mode.STORE and infers and infers.axioms:
        checks.warnings.append(
            "with --reasoning store, the axioms that infer are left to the store: load them there"
        )
    compiled = compile_constraints(checks, [REDUNDANT_TYPES] if given.redundant_types else [])
    if for_checks and not compiled.constraints:
        found = "axioms that infer" if split.infers.axioms else "declarations and annotations"
        found = "shapes with no target, or no demand" if checks.with_shapes else found
        message = f"{', '.join(checks.sources)}: no constraints found, only {found}"
        raise InputError(". ".join([message, *importing.warnings]))
    retired = {each.notes.id or axiom_id(each.axiom) for each in split.retired}
    reasoning = Reasoning(
        mode,
        infers,
        split.placements,
        split=given.told,
        semantics=Semantics(given.semantics),
        reasoner=Reasoner(given.reasoner),
        for_shapes=_shape_context(given, graphs, checks) if checks.shapes else None,
    )
    inferable = {
        each.id: kind
        for each in compiled.constraints
        if isinstance(each, AxiomConstraint)
        and each.source in model.sources
        and not each.notes.role
        if (kind := inferable_kind(each.axiom))
    }
    retired.update(retired_ids(checks.shapes))
    named = (given.constraints, given.ontology, given.model, given.shapes)
    imported = (e.location for group in graphs for e in group if e.is_imported)
    paths = (
        *(path for each in named for path in one_or_more(each)),
        *(path_of(each) for each in imported if each.startswith("file:")),
    )
    compiled = replace(
        compiled,
        retired_ids=frozenset(retired),
        paths=paths,
        inferable=inferable,
        model_individuals=individuals,
    )
    return compiled, reasoning


def _individuals_of(model: Ontology, given: Description) -> frozenset[IRI]:
    """Finds the individuals that a model describes. There are none if it is also the data."""
    if {*one_or_more(given.model)} & {*one_or_more(given.data)}:
        return frozenset()
    found = set()
    for each in model.axioms:
        match each.axiom:
            case ClassAssertion(individual) | PropertyAssertion(individual):
                found.add(individual)
    return frozenset(found - model.own_terms)


def _shape_context(given: Description, graphs: list[list[Graph]], checks: Ontology) -> ShapeContext:
    _, ontology, model, shapes = graphs

    def statements(*groups: list[Graph]) -> list[Triple]:
        return list({each: None for group in groups for graph in group for each in graph.triples})

    everything = statements(*graphs)
    background = Background(
        statements(ontology, model, shapes),
        outsiders={subject for subject, _, _ in statements(model, shapes)},
        shapes_graph=everything,
    )
    is_asked_for = any(each[1:] == (SH.entailment, SH.Rules) for each in everything)
    return ShapeContext(
        background=background,
        rules=[(shape, each) for shape in checks.shapes for each in shape.inferences],
        applies_rules=given.rules or is_asked_for,
        queries_see_inferences=bool(given.ontology or not given.model),
    )


def _only_shapes(read: Ontology) -> Ontology:
    """Leaves out the OWL of --shapes files. A slip in the rest of them is still reported."""

    def is_meant_for_shacl(leftover: Leftover) -> bool:
        is_slip = any(is_like_shacl(e) and e.namespace != SH.base for e in leftover.terms)
        return is_slip or leftover.reason.startswith("sh:")

    slips = [e for e in read.leftovers if _SLIP.search(e.why) and not is_meant_for_shacl(e)]
    return replace(
        read,
        axioms=[],
        datatypes=[],
        leftovers=[*filter(is_meant_for_shacl, read.leftovers)],
        warnings=[*read.warnings, *dict.fromkeys(f"{e.source}: {e.why}" for e in slips)],
    )


def _other_constraints(
    given: Description, source: Source | None, axioms: InlineAxioms | None
) -> Iterator[Graph]:
    if axioms:
        file = RdfFile(f"{axioms.path.name}'s axioms", axioms.path.resolve().as_uri())
        yield graph_of(file, file.manchester(axioms.text))
    for name in given.constraints_graphs:
        assert source
        yield read_graph(source, IRI(name))


def _mode(given: Description, source: Source | None) -> Mode:
    minimal = given.semantics == Semantics.MINIMAL_MODEL
    if minimal:
        require_solver()
    if minimal and given.reasoning == Mode.STORE:
        raise InputError(
            "--semantics minimal-model needs the ontology, and --reasoning store leaves it out"
        )
    if minimal and given.reasoning == Mode.DL:
        raise InputError(
            "--semantics minimal-model has a solver of its own, and --reasoning dl checks what "
            "is known. Give one of them."
        )
    if given.reasoning == Mode.DL and source:
        require_reasoner("--reasoning dl")
    ours = Mode.MATERIALIZE if source and source.data else Mode.REWRITE
    wanted = given.ontology or given.model or minimal or given.told
    mode = Mode(given.reasoning or (ours if wanted else Mode.STORE))
    if mode is Mode.MATERIALIZE and source and source.endpoint:
        raise InputError(
            "--reasoning materialize is for files, since it would have to write to the store or "
            "download all of it. Use --reasoning rewrite."
        )
    if mode is Mode.STORE and given.redundant_types:
        raise InputError(
            "--redundant-types needs a class hierarchy: give --model or --ontology, or take it "
            "from the data with --reasoning rewrite"
        )
    return mode


def _unheeded_roles(ontology: Ontology, role: str) -> Iterator[str]:
    read: list[Stated | Leftover] = [*ontology.axioms, *ontology.leftovers]
    for source in dict.fromkeys(e.source for e in read if e.notes.role not in (None, role)):
        yield f"{source}: icv:role is heeded only under --model, so all of these axioms {role}"


def _without_imported(checks: Ontology) -> Ontology:
    return replace(
        checks,
        axioms=[each for each in checks.axioms if each.source not in checks.imported],
        leftovers=[each for each in checks.leftovers if each.source not in checks.imported],
        shapes=[each for each in checks.shapes if each.source not in checks.imported],
    )


def _without_background(checks: Ontology) -> Ontology:
    """Leaves out the plain facts in a file of shapes, which are metadata or examples."""

    def is_fact(each: Stated | Leftover) -> bool:
        if each.source not in checks.with_shapes or each.notes.id or each.notes.role:
            return False
        match each:
            case Stated(ClassAssertion(_, Class()) | PropertyAssertion(negative=False)):
                return True
        return isinstance(each, Leftover) and each.is_about_individuals

    read: list[Stated | Leftover] = [*checks.axioms, *checks.leftovers]
    facts = Counter(each.source for each in read if is_fact(each))
    return replace(
        checks,
        axioms=[each for each in checks.axioms if not is_fact(each)],
        leftovers=[each for each in checks.leftovers if not is_fact(each)],
        warnings=checks.warnings
        + [
            f"{source}: it has shapes, so its facts about individuals ({count:,}) are not checks"
            for source, count in facts.items()
        ],
    )
