import random

import pytest

from validator.logic.closure import shortcuts


@pytest.mark.parametrize("seed", range(30))
def test_shortcuts_complete_the_transitive_closure(seed):
    rng = random.Random(seed)
    edges = {(rng.randrange(9), rng.randrange(9)) for _ in range(rng.randrange(1, 16))}
    closed = set(edges)
    for _ in range(4):
        closed |= {(a, d) for a, b in closed for c, d in closed if b == c}

    assert sorted(shortcuts(edges)) == sorted(closed - edges)
