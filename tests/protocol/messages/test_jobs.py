"""The public messages. Other programs and stored jobs rely on these names."""

import pytest

from satd.protocol.messages import jobs
from satd.protocol.messages.wire import Decoder, Message
from tests.protocol.messages.test_wire import frame

# Of protocol 6: the fields that a message must have, and after the bar those that it may have.
RELEASED = {
    "Submit": """name | cores time_limit memory_limit conflict_limit strict seed options preset
        priority label detach keep_files proof proof_format certify umask takes_queries assume
        models project deterministic""",
    "Data": "content |",
    "EndOfData": "|",
    "Follow": "job |",
    "Watch": "|",
    "AskJob": "job | model",
    "AskJobs": "|",
    "Cancel": "job |",
    "Pause": "job |",
    "Resume": "job | time_limit memory_limit conflict_limit",
    "SetPriority": "job priority |",
    "Remove": "job |",
    "Prune": "older_than |",
    "AskStatus": "|",
    "Shutdown": "|",
    "Welcome": "protocol pid | oldest",
    "Accepted": "job |",
    "Watching": "|",
    "Notice": "text |",
    "Progress": "phase cores stats |",
    "Answers": "variables models | project queries cores",
    "Report": """job state stats | answer reason warnings variables model name label priority cores
        submitted ended resumable proof certified core complete""",
    "EndOfList": "|",
    "Removed": "jobs freed |",
    "Status": """version cores ready compiling running queued paused spool quota | trouble cluster
        connected workers remote_cores remote_ready cluster_trouble""",
    "Rejected": "reason |",
}
ADDED = {"Submit": "relaxed decision_limit"}  # By protocol 7.


@pytest.mark.parametrize("name", RELEASED)
def test_a_released_message_keeps_its_name_and_its_fields(name):
    required, optional = (part.split() for part in RELEASED[name].split("|"))
    (message,) = Decoder().feed(frame({"type": name} | dict.fromkeys(required)))
    assert message.fields.keys() >= {*required, *optional, *ADDED.get(name, "").split()}


def test_every_public_message_states_its_wire_name():
    kinds = [kind for kind in Message.__subclasses__() if kind.__module__ == jobs.__name__]
    assert len(kinds) >= len(RELEASED)
    assert all(kind.wire_name.isidentifier() for kind in kinds)


def test_the_released_protocol_is_served():
    assert jobs.OLDEST_VERSION == 6 <= jobs.VERSION


def test_the_messages_that_stop_a_daemon_never_change():
    assert (list(jobs.Welcome.fields), jobs.Shutdown.fields) == (["protocol", "pid", "oldest"], {})
