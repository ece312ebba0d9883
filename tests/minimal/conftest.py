import json

import pytest

from validator.explain import minimal_models
from validator.reasoning.minimal import solution, unfolding, worker


@pytest.fixture
def solver_in_process(monkeypatch):
    """Spares a test the start of a process for each search. test_running.py has the real ones."""

    def solve(program, parts, *_):
        return [json.loads(json.dumps(worker.answer(program, each))) for each in parts]

    for module in (solution, unfolding, minimal_models):
        monkeypatch.setattr(module, "solve", solve)
