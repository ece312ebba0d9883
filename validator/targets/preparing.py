"""From a description to a prepared target."""

from pathlib import Path

from validator.changes.changes_query import read_changes_query
from validator.checking.shrinking import Shrinking
from validator.checking.target import DEFAULT_NAME, Options, Target
from validator.errors import InputError
from validator.logic.terms import IRI
from validator.stores.access import Access
from validator.stores.pacing import parse_budget
from validator.stores.source import Source
from validator.targets.description import Description
from validator.targets.forms import one_or_more
from validator.targets.inputs import InlineAxioms, read_inputs


def source_of(description: Description, access: Access | None = None) -> Source:
    return Source(
        endpoint=description.endpoint,
        data=one_or_more(description.data),
        graphs=tuple(map(IRI, description.graphs)),
        union_graphs=description.union_graphs,
        store=description.store,
        access=access or Access(),
        deadline=description.deadline,
        allow_empty=description.allow_empty,
        told=description.told,
        replicas=tuple(description.replicas),
        budget=parse_budget(description.budget),
        fetch=description.fetch_imports,
    )


def prepare(
    description: Description,
    source: Source,
    *,
    name: str = DEFAULT_NAME,
    axioms: InlineAxioms | None = None,
    for_checks: bool = True,
) -> Target:
    """Reads and compiles the files. Unless it is `for_checks`, there need be no constraints."""
    constraints, reasoning = read_inputs(description, source, axioms, for_checks=for_checks)
    options = Options(
        ask=description.ask,
        skip_unsupported=description.skip_unsupported,
        strict=description.strict,
        concurrency=description.concurrency,
        explain_for=description.explain_for,
        shrinking=Shrinking(
            most=parse_budget(description.max_shrink), remember=description.remember
        ),
    )
    if description.changes and description.changes_query:
        raise InputError("give either a log of changes or a query for them, and not both")
    query = description.changes_query
    return Target(
        name=name,
        source=source,
        constraints=constraints,
        reasoning=reasoning,
        options=options,
        changes=Path(description.changes) if description.changes else None,
        changes_query=read_changes_query(Path(query)) if query else None,
    )
