"""The examples of docs/reasoning.md do what it shows."""

import re
import shlex

import pytest

from tests.support.command import owl_icv
from tests.support.needs import ROOT

PAGE = (ROOT / "docs/reasoning.md").read_text()
FILES = dict(re.findall(r"^```\w+\n# (\S+)\n(.*?)^```", PAGE, re.M | re.S))
COMMANDS = dict(re.findall(r"^```console\n\$ owl-icv ([^\n]*)\n(.*?)^```", PAGE, re.M | re.S))


def test_no_example_is_left_out():
    assert PAGE.count("```") == 2 * (len(FILES) + len(COMMANDS))


@pytest.mark.parametrize("command", COMMANDS)
def test_a_command_prints_what_is_shown(command, tmp_path):
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)

    printed = " ".join(owl_icv(*shlex.split(command), cwd=tmp_path).stdout.split())

    for shown in COMMANDS[command].split("..."):
        assert " ".join(shown.split()) in printed
