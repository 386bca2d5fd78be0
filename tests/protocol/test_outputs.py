"""One writer for files, pipes and devices."""

import os

import pytest

from satd.protocol.output_kinds import MODEL, Kind
from satd.protocol.outputs import OutputError, OutputWriter

PIECES = [b"s SATISFIABLE\n", b"v 1 0\n"]


def test_a_file_is_classified_once_and_only_when_the_new_content_is_whole(tmp_path):
    (path := tmp_path / "mine").write_text("notes\n")
    asked = []
    slices = OutputWriter(path, Kind("model", asked.append)).write(PIECES)
    next(slices)
    assert not asked
    with pytest.raises(OutputError, match="is no earlier model"):
        list(slices)
    assert (asked, path.read_text(), os.listdir(tmp_path)) == ([str(path)], "notes\n", ["mine"])


def test_a_pipe_is_waited_for_until_it_has_a_reader(tmp_path):
    os.mkfifo(path := tmp_path / "pipe")
    writer = OutputWriter(path, MODEL)
    slices = writer.write(PIECES)
    next(slices)
    assert writer.is_blocked
    with open(os.open(path, os.O_RDONLY | os.O_NONBLOCK), "rb") as pipe:
        list(slices)
        assert (pipe.read(), writer.is_pipe, writer.is_blocked) == (b"".join(PIECES), True, False)


def test_a_folder_is_refused_with_its_cause(tmp_path):
    with pytest.raises(OutputError, match="Is a directory"):
        OutputWriter(tmp_path, MODEL).write_at_once(PIECES)
