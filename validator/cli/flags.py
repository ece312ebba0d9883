"""From flags, or the configuration file that they name, to targets."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeVar

from validator.checking.target import Target
from validator.cli.options import PASSWORD_VARIABLE
from validator.errors import InputError
from validator.logic.durations import parse_duration
from validator.monitor.schedules import Interval
from validator.monitor.settings import ScheduledTarget, Settings
from validator.stores.access import Access, Login, read_secret
from validator.stores.source import Source
from validator.targets.description import OPTIONS, Description, flags_of
from validator.targets.preparing import prepare, source_of

_T = TypeVar("_T")
_S = TypeVar("_S")


def parsed(flag: str, parse: Callable[[_S], _T], text: _S) -> _T:
    try:
        return parse(text)
    except ValueError as error:
        raise InputError(f"{flag}: {error}") from None


@dataclass(frozen=True, slots=True, kw_only=True)
class Flags:
    # The options of a target that were given, by their names in `Description`.
    given: Mapping[str, Any] = field(default_factory=dict)
    config: Path | None = None
    target: Sequence[str] = ()
    user: str | None = None
    password_file: Path | None = None
    interval: str | None = None

    def description(self) -> Description:
        values: dict[str, Any] = {
            name: parsed(flags_of(name)[0], OPTIONS[name].form.read_all, value)
            for name, value in self.given.items()
        }
        return Description(**values)

    def source(self) -> Source:
        description = self.description()
        if bool(description.endpoint) == bool(description.data):
            raise InputError("say where the data is, with either --endpoint URL or --data FILE")
        source = source_of(description, Access(self._login()))
        source.verify()
        return source

    def prepared(self, *, for_checks: bool = True) -> Target:
        return prepare(self.description(), self.source(), for_checks=for_checks)

    def settings(self) -> Settings:
        if self.config:
            return self._configured(self.config)
        if self.target:
            raise InputError("--target picks a target of the --config file, and none was given")
        schedule = (
            Interval(parsed("--interval", parse_duration, self.interval))
            if self.interval
            else Interval()
        )
        return Settings((ScheduledTarget.of(self.prepared(), schedule=schedule),))

    def _configured(self, path: Path) -> Settings:
        from validator.monitor.config.document import nearest
        from validator.monitor.config.loading import load_settings

        own = {
            "--user": self.user,
            "--password-file": self.password_file,
            "--interval": self.interval,
        }
        for flag in [*(flags_of(name)[0] for name in self.given), *filter(own.get, own)]:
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
            password = parsed("--password-file", read_secret, self.password_file)
        if password is None:
            raise InputError(
                f"--user needs a password: set ${PASSWORD_VARIABLE}, or pass --password-file"
            )
        return Login("basic", self.user, password)
