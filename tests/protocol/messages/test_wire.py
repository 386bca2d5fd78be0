import msgpack
import pytest

from satd.protocol.messages.jobs import Data, EndOfData, Shutdown, Submit
from satd.protocol.messages.tasks import Search
from satd.protocol.messages.wire import MAX_FRAME, Decoder, ProtocolError, UnknownError, encode


def frame(value):
    body = msgpack.packb(value)
    return len(body).to_bytes(4) + body


@pytest.mark.parametrize("size", [1, 3, 1000])
def test_messages_survive_any_cut(size):
    sent = [
        Submit("caf\udce9.cnf", cores=2, time_limit=1.5, options={"phase": "true"}),
        Data(b"\0\xff"),
        Search(1, 2, 3, "folder", [0, 4], [b"", b"\1\0\0\0"], {}, 0),
        EndOfData(),
    ]
    data, decoder = b"".join(map(encode, sent)), Decoder()
    pieces = [data[start : start + size] for start in range(0, len(data), size)]
    assert [message for piece in pieces for message in decoder.feed(piece)] == sent


def test_messages_of_two_types_differ():
    assert EndOfData() != Shutdown()


def test_unknown_fields_are_ignored_and_missing_ones_take_their_defaults():
    assert Decoder().feed(frame({"type": "Submit", "name": "a", "colour": 1})) == [Submit("a")]


@pytest.mark.parametrize("unknown", [{"type": "Nothing"}, {"type": "Shutdown", "gently": True}])
def test_only_a_strict_reader_refuses_what_it_does_not_know(unknown):
    assert Decoder().feed(frame(unknown) + encode(EndOfData()))[-1] == EndOfData()
    with pytest.raises(UnknownError):
        Decoder(strict=True).feed(frame(unknown))


@pytest.mark.parametrize(
    "data",
    [
        frame([1]),
        frame({"type": []}),
        frame({"type": "Submit"}),
        frame({"type": "Submit", "name": "a", "cores": True}),
        frame({"type": "Submit", "name": "a", "options": {"phase": []}}),
        b"\0\0\0\1\xc1",
        (MAX_FRAME + 1).to_bytes(4),
    ],
)
def test_a_bad_frame_is_refused(data):
    with pytest.raises(ProtocolError):
        Decoder().feed(data)
