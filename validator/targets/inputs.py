"""The files that say what to check, and what to infer."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from validator.compiler.constraints import ConstraintSet, compile_constraints
from validator.errors import InputError
from validator.logic.axioms import ClassAssertion, PropertyAssertion
from validator.logic.expressions import Class
from validator.logic.statements import Leftover, Ontology, Stated
from validator.logic.terms import IRI
from validator.logic.vocabulary import OWL, RDFS
from validator.reading.files import RdfFile
from validator.reading.graph import Graph, graph_of
from validator.reading.imports import Importing, load_with_imports
from validator.reading.ontology import from_graphs, joined
from validator.reasoning.knowledge import Mode, Reasoning, Semantics
from validator.reasoning.minimal.solving import require_solver
from validator.reasoning.model import CHECK, INFER, split_model
from validator.reasoning.redundancy import REDUNDANT_TYPES
from validator.reasoning.rules import symbols_of
from validator.stores.source import Source
from validator.stores.stored_graphs import read_graph


@dataclass(frozen=True, slots=True)
class Inputs:
    constraints: tuple[Path, ...] = ()
    ontology: tuple[Path, ...] = ()
    model: tuple[Path, ...] = ()
    reasoning: str | None = None
    ignore_imports: bool = False
    redundant_types: bool = False
    fetch_imports: bool = False
    skip_imported: bool = False
    constraint_graphs: tuple[str, ...] = ()
    # Manchester syntax, and the file that it was written in.
    axioms: tuple[str, Path] | None = None
    semantics: str = Semantics.EPISTEMIC

    def load(
        self, source: Source | None = None, *, for_checks: bool = True
    ) -> tuple[ConstraintSet, Reasoning]:
        """With no source, it is as for an endpoint."""
        others = self.redundant_types or self.constraint_graphs or self.axioms
        if for_checks and not (self.constraints or self.model or others):
            raise InputError(
                "no constraints were given; name an OWL or SHACL file with --model or --constraints"
            )
        mode = self._mode(source)
        importing = Importing.of(ignore=self.ignore_imports, fetch=self.fetch_imports)
        checked: list[Path | Graph] = [*self.constraints, *self._other_constraints(source)]
        groups = checked, self.ontology, self.model
        constraints, ontology, model = from_graphs(load_with_imports(groups, importing))
        split = split_model(model)
        checks = joined(_without_background(constraints), split.checks)
        checks = _without_imported(checks) if self.skip_imported else checks
        checks.warnings += importing.fetcher.warnings if importing.fetcher else []
        if ontology.shapes:
            checks.warnings.append("shapes in an --ontology file are not checked; give it with -c")
        checks.warnings += [*_unheeded_roles(constraints, CHECK), *_unheeded_roles(ontology, INFER)]
        compiled = compile_constraints(checks, [REDUNDANT_TYPES] * self.redundant_types)
        if for_checks and not compiled.constraints:
            found = "axioms that infer" if split.infers.axioms else "declarations and annotations"
            found = "shapes with no target, or no demand" if checks.with_shapes else found
            raise InputError(f"{', '.join(checks.sources)}: no constraints found, only {found}")
        given = joined(ontology, split.infers) if self.ontology or self.model else None
        used = symbols_of(tuple(each.axiom for each in checks.axioms))
        if given and used.isdisjoint((OWL.Class, RDFS.Class)) and not checks.shapes:
            given.classes = frozenset()
        if mode is Mode.STORE and given and given.axioms:
            unused = "with --reasoning store, the axioms that infer are left to the store: load them there"
            compiled = replace(compiled, warnings=(*compiled.warnings, unused))
        return compiled, Reasoning(
            mode,
            given,
            split.placements,
            split=bool(source and source.told),
            semantics=Semantics(self.semantics),
        )

    def _other_constraints(self, source: Source | None) -> Iterator[Graph]:
        if self.axioms:
            text, path = self.axioms
            file = RdfFile(f"{path.name}'s axioms", path.resolve().as_uri())
            yield graph_of(file, file.manchester(text))
        for name in self.constraint_graphs:
            assert source
            yield read_graph(source, IRI(name))

    def _mode(self, source: Source | None) -> Mode:
        if self.reasoning and self.reasoning not in list(Mode):
            raise InputError(f"the reasoning {self.reasoning!r} is not one of {', '.join(Mode)}")
        ours = Mode.MATERIALIZE if source and source.data else Mode.REWRITE
        if self.semantics not in list(Semantics):
            raise InputError(
                f"the semantics {self.semantics!r} is not one of {', '.join(Semantics)}"
            )
        minimal = self.semantics == Semantics.MINIMAL_MODEL
        if minimal:
            require_solver()
        if minimal and self.reasoning == Mode.STORE:
            raise InputError(
                "--semantics minimal-model needs the ontology, and --reasoning store leaves it out"
            )
        wanted = self.ontology or self.model or minimal or (source and source.told)
        mode = Mode(self.reasoning or (ours if wanted else Mode.STORE))
        if mode is Mode.MATERIALIZE and source and source.endpoint:
            raise InputError(
                "--reasoning materialize is for files, since it would have to write to the store or "
                "download all of it. Use --reasoning rewrite."
            )
        if mode is Mode.STORE and self.redundant_types:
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
    """Beside shapes, plain facts are metadata or examples, and no demand on the data."""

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
