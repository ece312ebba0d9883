"""The Python API: what `owl-icv check` does."""

import os
from collections.abc import Iterable
from contextlib import closing
from pathlib import Path
from typing import TypeAlias

from validator.checking.results import Fault, Limit, Report, Result, Sample
from validator.checking.run import run_checks
from validator.checking.target import DEFAULT_LIMIT, Options
from validator.errors import InputError
from validator.logic.terms import IRI
from validator.stores.access import Access, Login
from validator.stores.source import DEFAULT_DEADLINE, Source
from validator.targets.inputs import Inputs

__all__ = ["Fault", "InputError", "Limit", "Report", "Result", "Sample", "check"]

Files: TypeAlias = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]


def check(
    constraints: Files = (),
    *,
    ontology: Files = (),
    model: Files = (),
    reasoning: str | None = None,
    data: Files = (),
    endpoint: str | None = None,
    graphs: Iterable[str] = (),
    union_graphs: bool = False,
    store: str = "auto",
    auth: tuple[str, str] | None = None,
    deadline: float = DEFAULT_DEADLINE,
    limit: int = DEFAULT_LIMIT,
    ask: bool = False,
    allow_empty: bool = False,
    skip_unsupported: bool = False,
    ignore_imports: bool = False,
    redundant_types: bool = False,
    told: bool = False,
    replicas: Iterable[str] = (),
    concurrency: int | None = None,
    fetch_imports: bool = False,
    skip_imported: bool = False,
    constraints_graphs: Iterable[str] = (),
    semantics: str = "epistemic",
) -> Report:
    """Checks data files or an endpoint against OWL constraints or SHACL shapes.

    Each argument means what the flag of the same name means; `auth` is a user and a password.
    Raises `InputError` if the constraints or the arguments can't be used. A failure of the store
    or of a data file gives a report whose status is "error".
    """
    if limit < 0:
        raise InputError("the limit must be 0, for all samples, or more")
    if concurrency is not None and concurrency < 1:
        raise InputError("the concurrency must be 1 or more")
    if not isinstance(deadline, int | float):
        raise InputError("the deadline must be a number of seconds")
    if auth and (isinstance(auth, str) or len(auth) != 2):
        raise InputError("auth must be a user and a password")
    source = Source(
        endpoint,
        _paths(data),
        tuple(map(IRI, _texts(graphs))),
        union_graphs,
        store,
        Access(Login("basic", *auth) if auth else None),
        deadline,
        allow_empty,
        told,
        _texts(replicas),
        fetch=fetch_imports,
    )
    inputs = Inputs(
        _paths(constraints),
        _paths(ontology),
        _paths(model),
        reasoning,
        ignore_imports,
        redundant_types,
        fetch_imports,
        skip_imported,
        _texts(constraints_graphs),
        semantics=semantics,
    )
    compiled, how = inputs.load(source)
    options = Options(limit or None, ask, skip_unsupported, concurrency, reasoning=how)
    with closing(source.open()) as opened:
        return run_checks(compiled, opened, source, options)


def _paths(files: Files) -> tuple[Path, ...]:
    return (Path(files),) if isinstance(files, str | os.PathLike) else tuple(map(Path, files))


def _texts(texts: Iterable[str]) -> tuple[str, ...]:
    return (texts,) if isinstance(texts, str) else tuple(texts)
