"""One line for each event, as key=value text or as JSON."""

import json
import logging
import re
import sys
from datetime import UTC, datetime

from validator.logic.names import printable

_LOGGER = logging.getLogger("owl-icv")


def log(event: str, level: int = logging.INFO, **fields: object) -> None:
    _LOGGER.log(level, event, extra={"fields": fields})


def send_logs_to_stderr(*, as_json: bool) -> None:
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(_OneLine(as_json=as_json))
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    logging.captureWarnings(capture=True)
    # A log that can't be written, as on a full disk, must not stop the checks.
    logging.raiseExceptions = False
    _LOGGER.setLevel(logging.INFO)


class _OneLine(logging.Formatter):
    def __init__(self, *, as_json: bool) -> None:
        super().__init__()
        self._as_json = as_json

    def format(self, record: logging.LogRecord) -> str:
        time = datetime.fromtimestamp(record.created, UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
        level, event = record.levelname.lower(), record.getMessage()
        fields = {k: v for k, v in getattr(record, "fields", {}).items() if v is not None}
        if record.exc_info:
            fields["traceback"] = self.formatException(record.exc_info)
        if self._as_json:
            return json.dumps({"time": time, "level": level, "event": event, **fields}, default=str)
        pairs = (f"{key}={_quoted(str(value))}" for key, value in fields.items())
        return printable(" ".join([time, f"{level.upper():7}", event, *pairs]))


def _quoted(text: str) -> str:
    return text if re.fullmatch(r'[^\s"=]+', text) else json.dumps(text, ensure_ascii=False)
