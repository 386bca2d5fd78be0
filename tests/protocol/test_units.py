"""Sizes and spans of time, read and shown."""

import pytest

from satd.protocol.units import parse_size, parse_span, show_size, show_span


@pytest.mark.parametrize("text", ["1.5G", "1.5 GiB", "1.5gb", "1536M", "1610612736"])
def test_a_size_reads_the_same_however_it_is_spelled(text):
    assert show_size(parse_size(text)) == "1.5 GiB"


def test_spans_have_units():
    assert list(map(parse_span, ("0", ".5", "1e2", "90s", "2m", "1.5h", "7d"))) == [
        *(0, 0.5, 100, 90, 120, 5400, 604800)
    ]
    assert list(map(show_span, (0.5, 61, 3660, 90000))) == ["0.50s", "1m01s", "1h01m", "1d01h"]


@pytest.mark.parametrize("parse", [parse_size, parse_span])
@pytest.mark.parametrize("text", ["", "-1", "1,5", "nan", "inf", "1X", "G", "9" * 30, "1e99"])
def test_anything_else_is_refused(parse, text):
    with pytest.raises(ValueError, match="expected"):
        parse(text)
