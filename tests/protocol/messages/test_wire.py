"""Messages, their framing, and what each kind of decoder refuses."""

import copy

import msgpack
import pytest

from satd.protocol.messages.jobs import Data, EndOfData, Shutdown, Submit
from satd.protocol.messages.wire import (
    MAX_FRAME,
    Decoder,
    Message,
    ProtocolError,
    UnknownError,
    encode,
)


def frame(value):
    body = msgpack.packb(value)
    return len(body).to_bytes(4) + body


@pytest.mark.parametrize("size", [1, 3, 1000])
@pytest.mark.parametrize("settings", [{}, {"strict": True}, {"lenient": True}])
def test_messages_survive_any_cut(size, settings):
    sent = [
        Submit("caf\udce9.cnf", cores=2, time_limit=1, options={"phase": "true"}),
        Data(b"\0\xff"),
        EndOfData(),
    ]
    data = b"".join(map(encode, sent))
    decoder = Decoder(**settings)
    pieces = [data[start : start + size] for start in range(0, len(data), size)]
    assert [message for piece in pieces for message in decoder.feed(piece)] == sent


def test_a_frame_is_a_length_and_a_map():
    assert encode(Data(b"1")) == b"\0\0\0\x16\x82\xa4type\xa4Data\xa7content\xc4\x011"


def test_messages_of_two_types_differ():
    assert EndOfData() != Shutdown()


def test_a_message_behaves_as_a_dataclass():
    class Point(Message):
        x: int
        y: int = 2

    class Labelled(Point):
        label: str = ""

    first = Labelled(label="a", x=1)
    assert list(vars(first).items()) == [("x", 1), ("y", 2), ("label", "a")]
    second = copy.copy(first)
    assert second == first == Labelled(1, 2, "a")
    second.y = 3
    assert (first.y, Labelled(1).y) == (2, 2)
    for values, named in [((), {}), ((1, 2, 3), {}), ((1,), {"label": ""})]:
        with pytest.raises(TypeError):
            Point(*values, **named)


def test_a_client_ignores_unknown_fields_and_missing_ones_take_their_defaults():
    data = frame({"type": "Submit", "name": "a", "colour": 1, 2: 3})
    assert Decoder(lenient=True).feed(data) == [Submit("a")]


@pytest.mark.parametrize("unknown", [{"type": "Nothing"}, {"type": "Shutdown", "gently": True}])
@pytest.mark.parametrize("strict", [False, True])
def test_only_a_client_skips_what_it_does_not_know(unknown, strict):
    assert Decoder(lenient=True).feed(frame(unknown) + encode(EndOfData()))[-1] == EndOfData()
    with pytest.raises(UnknownError):
        Decoder(strict=strict).feed(frame(unknown))


@pytest.mark.parametrize(
    "data",
    [
        frame([1]),
        frame({"type": []}),
        frame({"type": "Submit"}),
        b"\0\0\0\1\xc1",
        (MAX_FRAME + 1).to_bytes(4),
    ],
)
@pytest.mark.parametrize("settings", [{}, {"strict": True}, {"lenient": True}])
def test_a_bad_frame_is_refused(data, settings):
    with pytest.raises(ProtocolError):
        Decoder(**settings).feed(data)


@pytest.mark.parametrize(
    ("message", "field"),
    [
        (Submit(b"a"), "name"),
        (Submit("a", cores=True), "cores"),
        (Submit("a", cores=1.0), "cores"),
        (Submit("a", cores="\udce9"), "cores"),
        (Submit("a", strict=1), "strict"),
        (Submit("a", seed=None), "seed"),
        (Submit("a", options={"phase": []}), "options"),
        (Submit("a", options={1: 1}), "options"),
        (Submit("a", assume=[1, "2"]), "assume"),
        (Data("YQ=="), "content"),
    ],
)
def test_the_daemon_refuses_a_wrong_type(message, field):
    with pytest.raises(ProtocolError, match=f"field {field} of .* has a wrong type"):
        Decoder(strict=True).feed(encode(message))
