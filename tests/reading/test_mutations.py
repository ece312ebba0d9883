"""A damaged file gets a result or a clear error. ICV_MUTATIONS sets how many are tried of each kind."""

import os
import random
import re

import pytest

import validator
from tests.support.needs import shared

MUTATIONS = int(os.environ.get("ICV_MUTATIONS", "60"))
SEED = int(os.environ.get("ICV_RANDOM_SEED", "0"))
KINDS = [
    *(
        f"syntaxes/constructs/owl-{each}/*"
        for each in ("manchester", "functional", "xml", "rdf", "ttl")
    ),
    "w3c-shacl/tests/core/[np]*/*0*.ttl",
    "w3c-shacl/tests/sparql/*/*0*.ttl",
]
PIECES = [
    b"",
    b"[]",
    b"()",
    b"(",
    b")",
    b'"',
    b"-1",
    b"'x'",
    b"_:b",
    b"<>",
    b"\xff",
    b"\\u0000",
    b"?x",
    b"rdf:nil",
    b"99999999999999999999",
]


def mutated(rng, content):
    # Past the prefixes, where most changes would only be syntax errors.
    start = max(
        (found.end() for found in re.finditer(rb"(?i)(prefix.?\s|xmlns:).*", content[:1500])),
        default=0,
    )
    tokens = re.findall(rb'[\w:?$-]+|"[^"\n]*"|\s+|.', content[start:], re.S)
    words = [n for n, token in enumerate(tokens) if len(token.strip()) > 1]
    for _ in range(rng.randint(1, 3)):
        place = rng.choice(words or range(len(tokens) or 1))
        other = rng.choice(PIECES) if rng.random() < 0.3 or not words else tokens[rng.choice(words)]
        tokens[place : place + 1] = [other]
    return content[:start] + b"".join(tokens)


@pytest.mark.parametrize("kind", KINDS)
def test_mutations(kind, tmp_path):
    rng, files, checked = random.Random(f"{SEED} {kind}"), sorted(shared("data").glob(kind)), 0
    for _ in range(MUTATIONS):
        original, path = rng.choice(files), tmp_path / "mutant"
        path.write_bytes(mutated(rng, original.read_bytes()))
        try:
            report = validator.check(
                path, data=original, ignore_imports=True, allow_empty=True, deadline=20
            )
        except validator.InputError as error:
            said = [str(error)]
            assert "mutant" in said[0]
        else:
            checked += 1
            said = [
                text for each in report.constraints for text in (each.reason or "", *each.warnings)
            ]
        assert not any(re.search("store failed|deadline", each) for each in said), said
    assert checked
