import pytest

from validator.targets.inputs import Inputs


@pytest.fixture
def read(write):
    """The constraints of some Turtle."""
    return lambda turtle: Inputs((write(turtle),)).load()[0].constraints
