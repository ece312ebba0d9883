"""`owl-icv profile`."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from validator.cli.flags import Flags
from validator.cli.options import Format
from validator.cli.progress import Activity
from validator.logic.english import counted
from validator.logic.names import printable
from validator.reading.declarations import read_strictly
from validator.reading.imports import Importing
from validator.reasoning.profiles.membership import Outsider, Profiles, find_profiles


def show_profiles(flags: Flags, files: Sequence[Path], output: Format) -> None:
    given = flags.description()
    importing = Importing.of(ignore=given.ignore_imports, fetch=given.fetch_imports)
    with Activity("Reading the ontology"):
        profiles = find_profiles(*read_strictly(files, importing))
    print(
        json.dumps(_document(profiles), indent=2)
        if output is Format.JSON
        else "\n".join(_text(profiles))
    )


def _document(profiles: Profiles) -> dict[str, Any]:
    return {
        "profiles": {
            name: {"in_profile": profiles.includes(name), "outside": [*map(asdict, outside)]}
            for name, outside in profiles.outside.items()
        },
        "outside_dl": [*map(asdict, profiles.outside_dl)],
    }


def _text(profiles: Profiles) -> Iterator[str]:
    for name, outside in profiles.outside.items():
        verdict = (
            f"no, {counted(len(outside), 'axiom')} outside it"
            if outside
            else "no, though only for not being OWL 2 DL"
        )
        yield f"OWL 2 {name}: {'yes' if profiles.includes(name) else verdict}"
    yield from _listing("OWL 2 DL, and so every profile", profiles.outside_dl)
    for name, outside in profiles.outside.items():
        yield from _listing(f"OWL 2 {name}", outside)


def _listing(language: str, outsiders: Sequence[Outsider]) -> Iterator[str]:
    if outsiders:
        yield f"\nOutside {language}:"
    for each in outsiders:
        yield printable(f"  - {each.axiom}")
        yield printable(f"    {each.reason}")
