"""The keys of the configuration file, and the forms that their values take."""

import os
import re
from collections.abc import Callable
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self, TypeVar

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainValidator,
    ValidationInfo,
    create_model,
    model_validator,
)

from validator.checking.policy import Threshold
from validator.logic.durations import parse_duration
from validator.logic.statements import Severity
from validator.monitor.notifying.links import parse_external_url
from validator.monitor.notifying.receivers import Receiver, parse_receivers
from validator.monitor.schedules import Cron, Interval, Schedule
from validator.monitor.settings import DEFAULT_MOST_TRACKED, DEFAULT_RETENTION, Address
from validator.stores.access import Scheme, read_secret
from validator.targets.description import DEFAULTS, OPTIONS, Description, Option
from validator.targets.forms import SWITCH

_T = TypeVar("_T")


def _from_text(parse: Callable[[str], _T]) -> PlainValidator:
    def validate(value: object) -> _T:
        if isinstance(value, dict | list | bool) or value is None:
            raise ValueError("must be a single value")
        return parse(str(value))

    return PlainValidator(validate)


def _path(value: object, info: ValidationInfo) -> Path:
    if not isinstance(value, str) or not value or "\0" in value:
        raise ValueError("must be a path")
    assert info.context
    return Path(info.context["folder"], Path(value).expanduser())


def _secret(value: object, info: ValidationInfo) -> str:
    match value:
        case {"env": str(name), **rest} if not rest:
            if not os.environ.get(name):
                raise ValueError(f"the environment variable {name} is not set")
            return os.environ[name]
        case {"file": path, **rest} if not rest:
            return read_secret(_path(path, info))
    raise ValueError("a secret is given as {env: NAME} or {file: PATH}, never in this file")


def _text_or_secret(value: object, info: ValidationInfo) -> str:
    return str(value) if isinstance(value, str | int) else _secret(value, info)


def _header(value: object, info: ValidationInfo) -> str:
    text = _text_or_secret(value, info)
    if not (text.isascii() and text.isprintable()):
        raise ValueError("a header's value must be one line of ASCII")
    return text


def _receivers(value: object, info: ValidationInfo) -> tuple[Receiver, ...]:
    return parse_receivers(_text_or_secret(value, info))


def _threshold(text: str) -> Threshold:
    found = re.fullmatch(r"([0-9]+)|([0-9]*\.?[0-9]+)\s*%", text.strip())
    if not found or Decimal(found[2] or 0) > 100:
        raise ValueError(
            f"{text!r} is neither a whole number of violations nor a share such as 0.5%"
        )
    return Threshold(Decimal(found[1] or found[2]), is_percentage=not found[1])


def _expiry(text: str) -> datetime:
    try:
        if re.fullmatch(r"[0-9]{4}-[0-9]{2}-[0-9]{2}", text):
            last_day = min(date.fromisoformat(text), date.max - timedelta(days=1))
            return datetime.combine(last_day + timedelta(days=1), time(), UTC)
        moment = datetime.fromisoformat(text)
    except ValueError:
        raise ValueError(f"{text!r} is not a date such as 2030-01-31, or a date and time") from None
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)


def _name(text: str) -> str:
    if not re.fullmatch(r"\w[\w.\-]{0,99}", text):
        raise ValueError("a name has up to 100 letters, digits, dots, hyphens and underscores")
    return text


Duration = Annotated[float, _from_text(parse_duration)]
FilePath = Annotated[Path, PlainValidator(_path)]
Secret = Annotated[str, PlainValidator(_secret)]
Receivers = Annotated[tuple[Receiver, ...], PlainValidator(_receivers)]
Share = Annotated[Threshold, _from_text(_threshold)]
Text = Annotated[str, _from_text(str)]
OneOrMore = Annotated[list[_T], BeforeValidator(lambda v: v if isinstance(v, list) else [v])]
AnyCase = BeforeValidator(lambda value: value.lower() if isinstance(value, str) else value)


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, arbitrary_types_allowed=True)

    @model_validator(mode="before")
    @classmethod
    def _without_empty_keys(cls, value: Any) -> Any:
        """Takes a key whose entries are all commented out for a missing key."""
        if not isinstance(value, dict):
            return value
        return {k: v for k, v in value.items() if v is not None or k not in _MAY_BE_EMPTY}


_MAY_BE_EMPTY = ("overrides", "waivers", "headers", "web", "notify")


class Scheduled(Section):
    interval: Duration | None = None
    cron: Annotated[Cron, _from_text(Cron.parse)] | None = None

    @model_validator(mode="after")
    def _one_schedule(self) -> Self:
        if self.interval and self.cron:
            raise ValueError("give interval or cron, and not both")
        return self

    def schedule(self) -> Schedule | None:
        return Interval(self.interval) if self.interval else self.cron


class WaiverSection(Section):
    individual: Text
    reason: Annotated[str, Field(min_length=1)]
    expires: Annotated[datetime, _from_text(_expiry)]


class OverrideSection(Scheduled):
    enabled: bool = True
    severity: Annotated[Severity, AnyCase] | None = None
    threshold: Share | None = None
    waivers: list[WaiverSection] = []


class AuthSection(Section):
    type: Annotated[Scheme, AnyCase] = "basic"
    user: Text | None = None
    password: Secret | None = None
    token: Secret | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.type == "bearer" and (not self.token or self.user or self.password):
            raise ValueError("the type bearer takes a token, and no user or password")
        if self.type != "bearer" and (self.token or not self.user or not self.password):
            raise ValueError(f"the type {self.type} takes a user and a password, and no token")
        return self


class ClientTlsSection(Section):
    ca_file: FilePath | None = None
    cert_file: FilePath | None = None
    key_file: FilePath | None = None


def _key(name: str, option: Option) -> tuple[Any, object]:
    """Gives the type and the default of the key for one of a target's options."""
    form, default = option.form, DEFAULTS[name]
    if form is SWITCH:
        return bool, default
    reader = _from_text(form.read)
    if form.is_path or form.may_be_secret:
        reader = PlainValidator(_path if form.is_path else _text_or_secret)
    value: Any = Annotated[object, reader]
    if form.repeatable:
        return OneOrMore[value], []
    return value if default is not None else value | None, default


_OPTION_KEYS: dict[str, Any] = {name: _key(name, option) for name, option in OPTIONS.items()}
if TYPE_CHECKING:
    _Options = Scheduled
else:
    _Options = create_model("Options", __base__=Scheduled, **_OPTION_KEYS)


class TargetSection(_Options):
    """The options of `Description`, and the keys that only this file has."""

    name: Annotated[str, _from_text(_name)]
    axioms: OneOrMore[str] = Field(default_factory=list)
    max_tracked: Annotated[int, Field(ge=0, strict=True)] = DEFAULT_MOST_TRACKED
    threshold: Share | None = None
    auth: AuthSection | None = None
    headers: dict[str, Annotated[str, PlainValidator(_header)]] = Field(default_factory=dict)
    tls: ClientTlsSection = ClientTlsSection()
    overrides: dict[str, OverrideSection] = Field(default_factory=dict)
    notify: OneOrMore[Receivers] = Field(default_factory=list)

    def description(self) -> Description:
        return Description(**{name: getattr(self, name) for name in OPTIONS})


class WebSection(Section):
    cert_file: FilePath | None = None
    key_file: FilePath | None = None
    token: Secret | None = None
    user: Text | None = None
    password: Secret | None = None
    hosts: OneOrMore[str] = []

    @model_validator(mode="after")
    def _in_pairs(self) -> Self:
        for first, second in (("cert_file", "key_file"), ("user", "password")):
            if bool(getattr(self, first)) != bool(getattr(self, second)):
                raise ValueError(f"{first} and {second} go together")
        return self


class Config(Section):
    listen: Annotated[Address, _from_text(Address.parse)] = Address()
    state: FilePath | None = None
    retention: Duration = DEFAULT_RETENTION
    log_format: Annotated[Literal["text", "json"], AnyCase] = "text"
    web: WebSection = WebSection()
    external_url: Annotated[str, _from_text(parse_external_url)] | None = None
    notify: OneOrMore[Receivers] = []
    targets: Annotated[list[TargetSection], Field(min_length=1)]
