import shlex

import pytest

from edgetrack_tools import cli
from edgetrack_tools.help import COMMANDS, EXAMPLES


def help_of(command, capsys):
    with pytest.raises(SystemExit):
        cli.main([*command.split(), "--help"])
    return capsys.readouterr().out


@pytest.mark.parametrize("command", [*COMMANDS, "calibrate colour", "calibrate lens", "calibrate floor"])
def test_every_command_has_an_example(command, capsys):
    assert f"\n  edgetrack {command}" in help_of(command, capsys)


@pytest.mark.parametrize("example", [*EXAMPLES, "calibrate color ball.jpg --region 1,1,9,9"])
def test_every_example_is_a_valid_command(example):
    words = shlex.split(example)
    assert callable(cli._parser(words[0]).parse_args(words).run_command)


@pytest.mark.parametrize(
    "command",
    ["run", "record", "snapshot", "doctor", "replay", "evaluate", "compare", "bench", "calibrate lens"],
)
def test_whatever_reads_footage_takes_a_rate(command, capsys):
    assert "--fps RATE" in help_of(command, capsys)
