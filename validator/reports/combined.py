"""The reports of several targets as one JSON document."""

from collections.abc import Mapping
from typing import Any

from validator.checking.results import Report, overall_status


def combined_document(reports: Mapping[str, Report]) -> dict[str, Any]:
    targets: list[dict[str, Any]] = [
        {"name": name} | report.to_dict() for name, report in reports.items()
    ]
    constraints = [
        {"target": each["name"]} | entry for each in targets for entry in each.pop("constraints")
    ]
    return {
        "status": overall_status(reports.values()),
        "targets": targets,
        "constraints": constraints,
    }
