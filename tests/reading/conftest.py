import pytest

from validator.checking.inputs import Inputs


@pytest.fixture
def read(write):
    """The constraints of some Turtle."""
    return lambda turtle: Inputs((write(turtle),)).load()[0].constraints
