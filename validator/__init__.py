"""OWL axioms as integrity constraints. The names in `__all__` are the whole public API."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from validator.api import Cause, Fault, InputError, Limit, Report, Result, Sample, check

__all__ = ["Cause", "Fault", "InputError", "Limit", "Report", "Result", "Sample", "check"]


def __getattr__(name: str) -> object:
    # On first use, so that `owl-icv --help` doesn't wait for the parsers and the HTTP client.
    if name in __all__:
        from validator import api

        return getattr(api, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
