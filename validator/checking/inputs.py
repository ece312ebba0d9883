"""The files that say what to check."""

from dataclasses import dataclass
from pathlib import Path

from validator.compiler.constraints import ConstraintSet, compile_constraints
from validator.errors import InputError
from validator.reading.ontology import read_ontology


@dataclass(frozen=True, slots=True)
class Inputs:
    constraints: tuple[Path, ...] = ()
    ignore_imports: bool = False

    def compile(self) -> ConstraintSet:
        if not self.constraints:
            raise InputError("no constraints were given; name an OWL file with --constraints")
        return compile_constraints(
            read_ontology(self.constraints, ignore_imports=self.ignore_imports)
        )
