"""The files that say what to check, and what to infer."""

from dataclasses import dataclass, replace
from pathlib import Path

from validator.checking.knowledge import Mode, Reasoning
from validator.compiler.constraints import ConstraintSet, compile_constraints
from validator.errors import InputError
from validator.logic.vocabulary import OWL, RDFS
from validator.reading.ontology import joined, read_ontologies
from validator.reasoning.model import split_model
from validator.reasoning.redundancy import REDUNDANT_TYPES
from validator.reasoning.rules import symbols_of
from validator.stores.source import Source


@dataclass(frozen=True, slots=True)
class Inputs:
    constraints: tuple[Path, ...] = ()
    ontology: tuple[Path, ...] = ()
    model: tuple[Path, ...] = ()
    reasoning: str | None = None
    ignore_imports: bool = False
    redundant_types: bool = False

    def load(
        self, source: Source | None = None, *, for_checks: bool = True
    ) -> tuple[ConstraintSet, Reasoning]:
        """With no source, it is as for an endpoint."""
        if for_checks and not (self.constraints or self.model or self.redundant_types):
            raise InputError(
                "no constraints were given; name an OWL file with --model or --constraints"
            )
        mode = self._mode(source)
        groups = self.constraints, self.ontology, self.model
        constraints, ontology, model = read_ontologies(groups, ignore_imports=self.ignore_imports)
        split = split_model(model)
        checks = joined(constraints, split.checks)
        compiled = compile_constraints(checks, [REDUNDANT_TYPES] * self.redundant_types)
        if for_checks and not compiled.constraints:
            found = "axioms that infer" if split.infers.axioms else "declarations and annotations"
            raise InputError(f"{', '.join(checks.sources)}: no constraints found, only {found}")
        given = joined(ontology, split.infers) if self.ontology or self.model else None
        used = symbols_of(tuple(each.axiom for each in checks.axioms))
        if given and used.isdisjoint((OWL.Class, RDFS.Class)):
            given.classes = frozenset()
        if mode is Mode.STORE and given and given.axioms:
            unused = "with --reasoning store, the axioms that infer are left to the store: load them there"
            compiled = replace(compiled, warnings=(*compiled.warnings, unused))
        return compiled, Reasoning(
            mode, given, split.placements, split=bool(source and source.told)
        )

    def _mode(self, source: Source | None) -> Mode:
        if self.reasoning and self.reasoning not in list(Mode):
            raise InputError(f"the reasoning {self.reasoning!r} is not one of {', '.join(Mode)}")
        ours = Mode.MATERIALIZE if source and source.data else Mode.REWRITE
        wanted = self.ontology or self.model or (source and source.told)
        mode = Mode(self.reasoning or (ours if wanted else Mode.STORE))
        if mode is Mode.MATERIALIZE and source and source.endpoint:
            raise InputError(
                "--reasoning materialize is for files, since owl-icv never writes to a store or "
                "downloads one. Use --reasoning rewrite."
            )
        if mode is Mode.STORE and self.redundant_types:
            raise InputError(
                "--redundant-types needs a class hierarchy: give --model or --ontology, or take it "
                "from the data with --reasoning rewrite"
            )
        return mode
