"""A job's many answers are written in a thread, and its end waits for them."""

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
