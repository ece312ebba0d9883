"""Making a command of a function, with the flags that `Description` declares for it."""

import inspect
import os
import sys
from collections.abc import Callable, Iterator
from functools import wraps
from typing import Annotated, Any

import typer

from validator.cli import options as o
from validator.targets.description import ASKS_A_STORE, OPTIONS, READS_CONSTRAINTS, flags_of
from validator.targets.forms import SWITCH

# The fields of `Flags` that are no options of a target, and the commands that take them.
_OWN_FLAGS = {
    "config": (o.Config, READS_CONSTRAINTS),
    "target": (o.Targets, ("check", "doctor", "compile")),
    "user": (o.User, ASKS_A_STORE),
    "password_file": (o.PasswordFile, ASKS_A_STORE),
    "interval": (o.Interval, ("serve",)),
}


def with_flags(command: str) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Puts the command's flags in the place of a function's first parameter, which gets `Flags`."""

    def decorate(function: Callable[..., None]) -> Callable[..., None]:
        shared = [*_parameters(command)]
        _, *own = inspect.signature(function).parameters.values()

        @wraps(function)
        def wrapper(**values: Any) -> None:
            try:
                from validator.cli.flags import Flags

                given = {each.name: value for each in shared if (value := values.pop(each.name))}
                others = {name: given.pop(name) for name in _OWN_FLAGS if name in given}
                function(Flags(given=given, **others), **values)
            except KeyboardInterrupt:
                _exit_interrupted()

        parameters = [each.replace(kind=each.KEYWORD_ONLY) for each in (*shared, *own)]
        vars(wrapper)["__signature__"] = inspect.Signature(parameters)
        wrapper.__annotations__ = {each.name: each.annotation for each in parameters}
        return wrapper

    return decorate


def _exit_interrupted() -> None:
    print("owl-icv: interrupted before there was a result", file=sys.stderr, flush=True)
    sys.stdout.flush()
    # An ordinary exit would wait for the queries under way.
    os._exit(2)


def _parameters(command: str) -> Iterator[inspect.Parameter]:
    kind = inspect.Parameter.KEYWORD_ONLY
    for name, option in OPTIONS.items():
        if command not in option.commands:
            continue
        form = option.form
        flag = typer.Option(
            *flags_of(name),
            help=f"{option.help} Repeatable." if form.repeatable else option.help,
            metavar=form.metavar,
            rich_help_panel=option.heading,
            show_default=False,
            case_sensitive=False,
        )
        value: Any = list[str] if form.repeatable else form.choices or str
        if form is SWITCH:
            yield inspect.Parameter(name, kind, default=False, annotation=Annotated[bool, flag])
        else:
            yield inspect.Parameter(
                name, kind, default=None, annotation=Annotated[value | None, flag]
            )
    for name, (annotation, commands) in _OWN_FLAGS.items():
        if command in commands:
            yield inspect.Parameter(name, kind, default=None, annotation=annotation)
