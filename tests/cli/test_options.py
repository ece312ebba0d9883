"""Each option of a target is a flag, a key of the configuration file and an argument of the API."""

import inspect
import re

import pytest
import typer.main
from typer.testing import CliRunner

import validator
from tests.support.command import write_config
from tests.support.needs import ROOT
from tests.support.owl import HAS_PRODUCER
from validator.cli.main import app
from validator.monitor.config.loading import load_settings
from validator.targets.description import OPTIONS, flags_of


@pytest.mark.parametrize("name", OPTIONS)
def test_an_option_is_everywhere(name):
    commands = typer.main.get_command(app).commands
    manual = "".join(path.read_text() for path in (ROOT / "docs").glob("*.md"))

    for command in OPTIONS[name].commands:
        flags = {flag for each in commands[command].params for flag in each.opts}
        assert flags >= set(flags_of(name))
    assert name in inspect.signature(validator.check).parameters
    assert re.search(rf"`{flags_of(name)[0]}\b", manual)


def test_a_value_is_read_alike_from_the_file_and_the_api(write, tmp_path):
    target = {"name": "t", "constraints": write(HAS_PRODUCER), "data": write("", "data.ttl")}

    (read,) = load_settings(
        write_config(tmp_path, target | {"explain_for": "1m", "strict": True})
    ).targets
    assert (read.options.explain_for, read.options.strict) == (60, True)

    with pytest.raises(validator.InputError, match=r"explain_for.*'soon' is not a duration"):
        load_settings(write_config(tmp_path, target | {"explain_for": "soon"}))
    with pytest.raises(validator.InputError, match=r"explain_for.*'soon' is not a duration"):
        validator.check(target["constraints"], data=target["data"], explain_for="soon")


@pytest.mark.parametrize("command", [[], ["check"], ["doctor"]])
def test_help_shows_no_value_after_a_switch(command):
    shown = CliRunner().invoke(app, [*command, "--help"]).output
    assert ("--help" in shown, "bool" in shown) == (True, False)
