"""A job's many answers are written in a thread, and its end waits for them."""

import asyncio
from concurrent.futures import ThreadPoolExecutor

import pytest

from satd.client import ClientError
from satd.daemon.storage.answers import AnswerFile, AnswerWriter
from satd.protocol.messages.jobs import Answers
from tests.conftest import QUEENS, wait_until

# Each write says that it has begun, and then waits for the test's verdict.
HELD_WRITES = """
import errno, os, pathlib, sys, time

if "satd.daemon" in sys.orig_argv:
    from satd.daemon.storage.answers import AnswerWriter

    def held(writer, entries, write=AnswerWriter._write):
        verdict = pathlib.Path(os.environ["VERDICT"])
        verdict.with_suffix(".awaited").touch()
        while not verdict.exists():
            time.sleep(0.01)
        if verdict.is_dir():
            raise OSError(errno.ENOSPC, "No space left on device")
        write(writer, entries)

    AnswerWriter._write = held
"""


def found_but_unwritten(satctl, verdict):
    """A job that has found all its models, while the daemon still answers."""
    satctl.patch(HELD_WRITES, VERDICT=str(verdict))
    client = satctl.start(1)
    job = client.submit(QUEENS, models="all")
    wait_until(verdict.with_suffix(".awaited").exists)
    wait_until(lambda: (info := client.status(job)).stats["models"] == 92 and not info.cores)
    assert client.status(job).answer is None
    return job


def test_a_job_ends_only_once_its_answers_are_written(satctl, tmp_path):
    job = found_but_unwritten(satctl, verdict := tmp_path / "verdict")
    verdict.touch()
    info = satctl.client.wait(job)
    assert (info.answer, info.complete, len(set(map(tuple, info.models)))) == ("SAT", True, 92)


def test_a_write_that_fails_after_the_last_model_fails_the_job_until_it_is_resumed(
    satctl, tmp_path
):
    job = found_but_unwritten(satctl, verdict := tmp_path / "verdict")
    verdict.mkdir()
    info = satctl.client.wait(job)
    assert (info.state, info.answer, info.resumable) == ("failed", None, True)
    assert "No space left" in info.reason
    verdict.rmdir()
    verdict.touch()
    satctl.client.resume(job)
    info = satctl.client.wait(job)
    assert (info.answer, info.complete, len(set(map(tuple, info.models)))) == ("SAT", True, 92)
    assert info.warnings == []


def test_a_job_whose_end_waits_for_its_answers_cannot_be_paused(satctl, tmp_path):
    job = found_but_unwritten(satctl, verdict := tmp_path / "verdict")
    with ThreadPoolExecutor() as threads:
        pausing = threads.submit(satctl.client.pause, job)
        states = {satctl.client.status(job).state for _ in range(50)}
        verdict.touch()
        assert states == {"queued"}
        with pytest.raises(ClientError, match="has ended: it is done"):
            pausing.result()


async def test_a_sync_ends_though_answers_keep_coming(tmp_path, monkeypatch):
    writer, write, loop = AnswerWriter(tmp_path), AnswerWriter._write, asyncio.get_running_loop()

    def append():
        writer.append(Answers(1, [b"\1"]), lambda: None)

    def write_while_more_come(self, entries):
        loop.call_soon_threadsafe(append)
        write(self, entries)

    with monkeypatch.context() as patched:
        patched.setattr(AnswerWriter, "_write", write_while_more_come)
        append()
        await asyncio.wait_for(writer.sync(), 60)
        assert list(AnswerFile(tmp_path).read_on())
    await writer.flush()
    assert (tmp_path / "answers").stat().st_size == writer.size
