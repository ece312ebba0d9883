"""The configuration file as YAML, and errors that point at its lines."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from pathlib import Path
from typing import Any, TypeAlias, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails
from ruamel.yaml import YAML
from ruamel.yaml.constructor import DuplicateKeyError, RoundTripConstructor
from ruamel.yaml.error import MarkedYAMLError, YAMLError

from validator.errors import InputError
from validator.logic.names import printable
from validator.monitor.config.schema import Config
from validator.reading.content import open_text, require_utf8
from validator.reading.limits import LARGEST_CONSTRAINT_FILE

Place: TypeAlias = Sequence[str | int]


class _Constructor(RoundTripConstructor):
    """Leaves dates as text, so that a wrong one is reported with its key."""


_Constructor.add_constructor("tag:yaml.org,2002:timestamp", lambda _, node: node.value)


def nearest(name: str, valid: Iterable[str]) -> str:
    return "".join(
        f"; did you mean {close}?" for close in get_close_matches(name, list(valid), 1, 0.0)
    )


class Document:
    def __init__(self, path: Path) -> None:
        self.path = path
        yaml = YAML()
        yaml.Constructor = _Constructor
        with open_text(path, LARGEST_CONSTRAINT_FILE) as stream:
            content = stream.read()
            require_utf8(stream, str(path))
        try:
            self._root = yaml.load(content.decode())
        except MarkedYAMLError as error:
            # The library's own text quotes the line, which may hold a secret.
            line = (error.problem_mark or error.context_mark).line + 1
            cause = str(error.problem)
            if isinstance(error, DuplicateKeyError):
                cause = cause.partition(" with value")[0]
            raise InputError(f"{path}, line {line}: not valid YAML: {printable(cause)}") from None
        except (YAMLError, ValueError, RecursionError):
            raise InputError(f"{path}: not YAML text") from None
        if not isinstance(self._root, dict):
            raise InputError(f"{path}: the file must hold keys, among them targets")

    def config(self) -> Config:
        try:
            return Config.model_validate(self._root, context={"folder": self.path.parent})
        except ValidationError as invalid:
            errors = sorted(invalid.errors(), key=lambda error: error["type"] != "extra_forbidden")
            messages = [str(self.error(error["loc"], _cause(error))) for error in errors[:10]]
            raise InputError("\n".join(messages)) from None

    def error(self, place: Place, cause: str) -> InputError:
        keys = "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in place)
        return InputError(printable(f"{self.path}, line {self._line(place)}: {keys[1:]}: {cause}"))

    def _line(self, place: Place) -> int:
        node, line = self._root, 0
        for key in place:
            lines = getattr(getattr(node, "lc", None), "data", None) or {}
            if key not in lines:
                break
            node, line = node[key], lines[key][0]
        return line + 1


def _cause(error: ErrorDetails) -> str:
    match error["type"]:
        case "extra_forbidden":
            return "unknown key" + nearest(str(error["loc"][-1]), _keys_at(error["loc"][:-1]))
        case "missing":
            return "this key is required"
        case "model_type" | "dict_type":
            return "must hold keys and values"
        case _:
            return error["msg"].removeprefix("Value error, ").replace("Input should", "must")


def _keys_at(place: Place) -> list[str]:
    section: type[BaseModel] = Config
    steps = iter(place)
    for key in steps:
        if key == "overrides":
            next(steps, None)
        if isinstance(key, str):
            section = _section_in(section.model_fields[key].annotation) or section
    return list(section.model_fields)


def _section_in(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_section_in, get_args(annotation))), None)
