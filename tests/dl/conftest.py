import pytest

from tests.support.needs import program
from validator.reasoning.dl import java


@pytest.fixture(autouse=True)
def _java():
    program("java")


@pytest.fixture
def starts(monkeypatch):
    """Lists the reasoner's subcommand, and its input, for each start of Java."""
    started, finished = [], java._finished  # noqa: SLF001

    def noted(command, folder, seconds):
        main = command.index("-cp") + 2
        started.append((command[main + 1], (java.Path(folder) / "ontology.ofn").read_text()))
        return finished(command, folder, seconds)

    monkeypatch.setattr(java, "_finished", noted)
    return started


@pytest.fixture
def omn(tmp_path):
    """Writes Manchester syntax, in which the properties named p, q, r and s are declared."""

    def omn(text, name):
        declared = " ".join(f"ObjectProperty: {each}" for each in "pqrs")
        (tmp_path / name).write_text(f"Prefix: : <http://example.org/>\n{declared}\n{text}")
        return tmp_path / name

    return omn
