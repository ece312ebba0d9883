"""A first report on public ontologies, from files and from Fuseki: its time and its length.

python -m benchmarks.public_models
"""

import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.harness import Scorecard
from tests.support import stores
from tests.support.command import OWL_ICV
from tests.support.public_models import PUBLIC_MODELS

MOST_SECONDS, MOST_LINES = 15, 150


def first_report(card: Scorecard, name: str, place: str, source: list[str]) -> str:
    """Times the whole command once, and gives its headline."""
    model = PUBLIC_MODELS[name]
    started = time.perf_counter()
    done = subprocess.run(
        [*OWL_ICV, "check", *model.arguments, *source], capture_output=True, text=True
    )
    seconds, lines = time.perf_counter() - started, (done.stdout + done.stderr).splitlines()
    assert done.returncode == model.exit_code, lines
    assert model.says in done.stdout, lines
    assert "not explained" not in done.stdout, lines
    met = seconds < MOST_SECONDS and len(lines) <= MOST_LINES
    card.note(f"{name} from {place}", f"{seconds:.1f} s, {len(lines)} lines. {lines[0]}", met=met)
    return lines[0]


def main() -> int:
    card = Scorecard()
    with TemporaryDirectory() as folder, stores.fuseki(Path(folder), warm=True) as server:
        fuseki = stores.Endpoint("fuseki", f"{server}/plain", f"{server}/plain")
        for name, model in PUBLIC_MODELS.items():
            files = [word for path in model.files for word in ("--data", str(path))]
            first_report(card, name, "files", files)
            fuseki.load_files(model.files)
            first_report(card, name, "Fuseki", fuseki.arguments)
    return int(card.misses > 0)


if __name__ == "__main__":
    sys.exit(main())
