"""The Python API: what `owl-icv check` does."""

import inspect
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, replace
from functools import wraps
from pathlib import Path
from typing import Annotated, ParamSpec, TypeVar, get_args, get_origin

from validator.changes.files import write_in
from validator.changes.preview import preview
from validator.checking.results import Limit, Report, Result
from validator.checking.run import run_on
from validator.checking.target import DEFAULT_LIMIT
from validator.errors import InputError
from validator.explain.causes import Cause
from validator.explain.samples import Fault, Sample
from validator.stores.access import Access, Login
from validator.targets.description import Description
from validator.targets.forms import File
from validator.targets.preparing import prepare, source_of

__all__ = ["Cause", "Fault", "InputError", "Limit", "Report", "Result", "Sample", "check"]

_P = ParamSpec("_P")
_T = TypeVar("_T")


@dataclass(frozen=True, kw_only=True)
class _Arguments(Description):
    """A target's options, and those that flags and files give in other ways."""

    auth: tuple[str, str] | None = None
    limit: int = DEFAULT_LIMIT
    change: File | None = None


def _with_parameters_of(
    make: Callable[_P, _T],
) -> Callable[[Callable[[_T], Report]], Callable[_P, Report]]:
    """Gives a function the parameters of a class, and passes it the instance that they make."""

    def plain(parameter: inspect.Parameter) -> inspect.Parameter:
        is_annotated = get_origin(parameter.annotation) is Annotated
        return (
            parameter.replace(annotation=get_args(parameter.annotation)[0])
            if is_annotated
            else parameter
        )

    def decorate(function: Callable[[_T], Report]) -> Callable[_P, Report]:
        @wraps(function)
        def wrapper(*arguments: _P.args, **keywords: _P.kwargs) -> Report:
            return function(make(*arguments, **keywords))

        parameters = map(plain, inspect.signature(make).parameters.values())
        vars(wrapper)["__signature__"] = inspect.Signature([*parameters], return_annotation=Report)
        return wrapper

    return decorate


@_with_parameters_of(_Arguments)
def check(given: _Arguments) -> Report:
    """Checks data files or an endpoint against OWL constraints or SHACL shapes.

    Each argument means what the flag of the same name means; `auth` is a user and a password.
    Raises `InputError` if the constraints or the arguments can't be used. A failure of the store
    or of a data file gives a report whose status is "error".
    """
    if given.limit < 0:
        raise InputError("the limit must be 0, for all samples, or more")
    if given.auth and (isinstance(given.auth, str) or len(given.auth) != 2):
        raise InputError("auth must be a user and a password")
    source = source_of(given, Access(Login("basic", *given.auth) if given.auth else None))
    target = prepare(given, source)
    target = replace(target, options=replace(target.options, limit=given.limit or None))
    if given.change and given.ask:
        raise InputError("a change is judged by its violators, and ask gives only verdicts")
    write = write_in(Path(given.change)) if given.change else None
    with closing(source.open()) as store:
        return preview(target, store, *write) if write else run_on(target, store)
