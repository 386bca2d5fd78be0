import signal
from random import Random

import pytest

from satd.client.output import printer
from satd.client.output.printer import value_lines
from satd.protocol.messages.jobs import Answers


@pytest.mark.parametrize("variables", [*range(60), 1000, 65_536, 65_537, 140_000])
def test_value_lines_name_every_variable_within_80_columns(variables):
    model = Random(variables).randbytes(variables // 9)  # Shorter than the variables need.
    lines = "".join(value_lines(model, variables)).splitlines()
    assert all(len(line) <= 80 and line == " ".join(["v", *line.split()[1:]]) for line in lines)
    padded = model.ljust(variables, b"\0")
    expected = [v + 1 if padded[v // 8] >> v % 8 & 1 else -v - 1 for v in range(variables)]
    assert [int(word) for line in lines for word in line.split()[1:]] == [*expected, 0]


def test_ctrl_c_cuts_no_model_in_two(monkeypatch, capsys):
    def interrupted_lines(*_):
        yield "v 1\n"
        signal.raise_signal(signal.SIGINT)
        yield "v 0\n"

    monkeypatch.setattr(printer, "value_lines", interrupted_lines)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        printer.printer_for(as_json=False).take(Answers(1, [b"\1"]))
    signal.signal(signal.SIGINT, before)
    assert capsys.readouterr().out == "s SATISFIABLE\nv 1\nv 0\n"
