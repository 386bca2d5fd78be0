import pytest

from bench.__main__ import COMMANDS, main


@pytest.mark.parametrize("name", COMMANDS)
def test_each_command_loads_and_explains_itself(name, capsys):
    with pytest.raises(SystemExit, match="0"):
        main([name, "--help"])
    assert f"usage: python -m bench {name} " in capsys.readouterr().out


@pytest.mark.parametrize(
    "arguments", ["uniform 3,2,4", "uniform 3,9", "waerden 1 3 9", "combine 3,9,2 3,9,2 --joint 1"]
)
def test_a_generator_refuses_what_it_cannot_make(arguments, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(arguments.split())
    assert "expected a" in capsys.readouterr().err
