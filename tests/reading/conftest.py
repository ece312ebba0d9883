import pytest

from validator.targets.description import Description
from validator.targets.inputs import read_inputs


@pytest.fixture
def read(write):
    """The constraints of some Turtle."""
    return lambda turtle: read_inputs(Description((write(turtle),)))[0].constraints
