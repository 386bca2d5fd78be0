from random import Random

import pytest

from satd.client.output import value_lines


@pytest.mark.parametrize("variables", [*range(60), 1000, 65_536, 65_537, 140_000])
def test_value_lines_name_every_variable_within_80_columns(variables):
    model = Random(variables).randbytes(variables // 9)  # Shorter than the variables need.
    lines = "".join(value_lines(model, variables)).splitlines()
    assert all(len(line) <= 80 and line == " ".join(["v", *line.split()[1:]]) for line in lines)
    padded = model.ljust(variables, b"\0")
    expected = [v + 1 if padded[v // 8] >> v % 8 & 1 else -v - 1 for v in range(variables)]
    assert [int(word) for line in lines for word in line.split()[1:]] == [*expected, 0]
