"""From flags, or the configuration file that they name, to targets."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any, TypeVar

from validator.checking.target import Options
from validator.cli.options import PASSWORD_VARIABLE
from validator.errors import InputError
from validator.logic.durations import parse_duration
from validator.logic.terms import IRI
from validator.monitor.schedules import Interval
from validator.monitor.settings import Settings, Target
from validator.stores.access import Access, Login, read_secret
from validator.stores.pacing import parse_budget
from validator.stores.source import DEFAULT_DEADLINE, Source
from validator.targets.inputs import Inputs

_T = TypeVar("_T")
_S = TypeVar("_S")
DEFAULT_TARGET = "default"
_WITH_CONFIG = ("config", "target")


def parsed(flag: str, parse: Callable[[_S], _T], text: _S) -> _T:
    try:
        return parse(text)
    except ValueError as error:
        raise InputError(f"{flag}: {error}") from None


@dataclass(frozen=True, slots=True)
class Flags:
    constraints: Sequence[str] = ()
    ontology: Sequence[str] = ()
    model: Sequence[str] = ()
    reasoning: str | None = None
    semantics: str | None = None
    redundant_types: bool = False
    told: bool = False
    ignore_imports: bool = False
    fetch_imports: bool = False
    skip_imported: bool = False
    constraints_graph: Sequence[str] = ()
    skip_unsupported: bool = False
    ask: bool = False
    config: str | None = None
    target: Sequence[str] = ()
    endpoint: str | None = None
    data: Sequence[str] = ()
    graph: Sequence[str] = ()
    union_graphs: bool = False
    store: str | None = None
    user: str | None = None
    password_file: str | None = None
    deadline: str | None = None
    allow_empty: bool = False
    replica: Sequence[str] = ()
    concurrency: int | None = None
    budget: str | None = None
    interval: str | None = None

    @classmethod
    def of(cls, parameters: Mapping[str, Any]) -> "Flags":
        return cls(**{f.name: parameters[f.name] for f in fields(cls) if parameters.get(f.name)})

    def settings(self) -> Settings:
        if self.config:
            return self._configured(Path(self.config))
        if self.target:
            raise InputError("--target picks a target of the --config file, and none was given")
        schedule = (
            Interval(parsed("--interval", parse_duration, self.interval))
            if self.interval
            else Interval()
        )
        inputs, source = self.inputs(), self.source()
        constraints, reasoning = inputs.load(source)
        options = Options(
            ask=self.ask,
            skip_unsupported=self.skip_unsupported,
            concurrency=self.concurrency,
            reasoning=reasoning,
        )
        return Settings((Target(DEFAULT_TARGET, source, constraints, options, schedule),))

    def inputs(self) -> Inputs:
        constraints, ontology, model = (
            tuple(map(Path, each)) for each in (self.constraints, self.ontology, self.model)
        )
        return Inputs(
            constraints,
            ontology,
            model,
            self.reasoning,
            self.ignore_imports,
            self.redundant_types,
            self.fetch_imports,
            self.skip_imported,
            tuple(self.constraints_graph),
            semantics=(self.semantics or "epistemic").lower(),
        )

    def _configured(self, path: Path) -> Settings:
        from validator.monitor.config.document import nearest
        from validator.monitor.config.loading import load_settings

        for field in fields(self):
            if getattr(self, field.name) and field.name not in _WITH_CONFIG:
                flag = "--" + field.name.replace("_", "-")
                raise InputError(
                    f"{flag} can't be used with --config; set it on the target in the file"
                )
        settings = load_settings(path)
        names = [target.name for target in settings.targets]
        for name in set(self.target).difference(names):
            raise InputError(f"{path}: there is no target {name}{nearest(name, names)}")
        wanted = self.target or names
        return replace(
            settings, targets=tuple(each for each in settings.targets if each.name in wanted)
        )

    def source(self) -> Source:
        if bool(self.endpoint) == bool(self.data):
            raise InputError("say where the data is, with either --endpoint URL or --data FILE")
        source = Source(
            self.endpoint,
            tuple(map(Path, self.data)),
            tuple(map(IRI, self.graph)),
            self.union_graphs,
            (self.store or "auto").lower(),
            Access(self._login()),
            parsed("--deadline", parse_duration, self.deadline)
            if self.deadline
            else DEFAULT_DEADLINE,
            self.allow_empty,
            self.told,
            tuple(self.replica),
            parsed("--budget", parse_budget, self.budget) if self.budget else 1,
            self.fetch_imports,
        )
        source.verify()
        return source

    def _login(self) -> Login | None:
        if not self.user:
            if self.password_file:
                raise InputError("--password-file needs --user")
            return None
        if ":" in self.user:
            raise InputError(
                f"--user takes only the name; put the password in ${PASSWORD_VARIABLE}"
            )
        password = os.environ.get(PASSWORD_VARIABLE)
        if self.password_file:
            password = parsed("--password-file", read_secret, Path(self.password_file))
        if password is None:
            raise InputError(
                f"--user needs a password: set ${PASSWORD_VARIABLE}, or pass --password-file"
            )
        return Login("basic", self.user, password)
