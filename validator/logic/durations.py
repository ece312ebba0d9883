"""Lengths of time, as people write them."""

import re

_UNITS = {
    name: seconds
    for seconds, names in {
        0.001: "ms msec millisecond milliseconds",
        1: "s sec secs second seconds",
        60: "m min mins minute minutes",
        3600: "h hr hrs hour hours",
        86400: "d day days",
        604800: "w week weeks",
    }.items()
    for name in names.split()
}
_NUMBER = r"[0-9]+(?:\.[0-9]+)?"
_PART = re.compile(rf"\s*({_NUMBER})\s*([a-z]+)")
_ISO = re.compile(r"p(?=.)([0-9]+w)?([0-9]+d)?(?:t([0-9.hms]+))?")
_LONGEST = 100 * 365 * 86400


def parse_duration(text: str) -> float:
    """Reads `30s`, `1h30m`, `5 minutes`, `PT5M` or a bare number as seconds."""
    spelt = text.strip().lower()
    if iso := _ISO.fullmatch(spelt):
        spelt = "".join(iso.groups(""))
    if re.fullmatch(_NUMBER, spelt):
        spelt += "s"
    parts = _PART.findall(spelt)
    if not parts or _PART.sub("", spelt) or any(unit not in _UNITS for _, unit in parts):
        raise ValueError(f"{text!r} is not a duration such as 30s, 5m or 1h30m")
    seconds = sum(float(amount) * _UNITS[unit] for amount, unit in parts)
    if not 0 < seconds <= _LONGEST:
        raise ValueError(f"{text!r} must be longer than nothing, and at most 100 years")
    return seconds


def duration_words(seconds: float) -> str:
    for unit, length in (("d", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * length or seconds == length:
            return f"{seconds / length:.0f} {unit}"
    if seconds >= 1:
        return f"{seconds:.2g} s" if seconds < 10 else f"{seconds:.0f} s"
    return f"{seconds * 1000:.0f} ms"
