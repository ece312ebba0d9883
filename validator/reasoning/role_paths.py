"""Transitivity and recursive chains as property paths."""

from typing import Protocol

from validator.logic.expressions import Property
from validator.logic.paths import Path, choice, repeat, sequence
from validator.reasoning.program import Program
from validator.reasoning.rules import RoleRule


def in_order(roles: frozenset[Property] | set[Property]) -> list[Property]:
    return sorted(roles, key=lambda role: (role.inverse, role.iri))


def is_recursive(program: Program, rule: RoleRule) -> bool:
    return not program.roles.equivalents(rule.head).isdisjoint(rule.chain)


class Visitor(Protocol):
    def __call__(self, rule: RoleRule, *, regular: bool) -> None:
        """Hears of each chain that is used. Only a regular one is used in full."""


class RolePaths:
    """Makes the path of a property, with the chains that imply it."""

    def __init__(self, program: Program, visit: Visitor) -> None:
        self._program = program
        self._visit = visit
        self._open: list[frozenset[Property]] = []

    def path(self, role: Property) -> Path:
        """Gives the path of every run of statements that entails the role."""
        program = self._program
        same, below = program.roles.equivalents(role), in_order(program.roles.below(role))
        whole: list[Path] = [*below]
        before: list[Path] = []
        after: list[Path] = []
        transitive = False
        self._open.append(same)
        for rule in (rule for each in below for rule in program.chains.get(each, ())):
            links = rule.chain
            if rule.head not in same and is_recursive(program, rule):
                whole.append(self.path(rule.head))
                continue
            into = whole
            if rule.head in same and len(links) == 2 and same.issuperset(links):
                transitive, links = True, ()
            elif rule.head in same and links[0] in same:
                into, links = after, links[1:]
            elif rule.head in same and links[-1] in same:
                into, links = before, links[:-1]
            regular = not any(
                program.roles.below(link) & each for link in links for each in self._open
            )
            self._visit(rule, regular=regular)
            if links and regular:
                into.append(sequence(*map(self.path, links)))
        self._open.pop()
        path = choice(*whole)
        if before:
            path = choice(path, sequence(repeat(choice(*before)), path))
        if after:
            path = choice(path, sequence(path, repeat(choice(*after))))
        return repeat(path) if transitive else path
