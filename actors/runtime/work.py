"""What all tasks of an actor have in common."""

from collections.abc import Iterator

from ...protocol.messages.wire import Message

# A task yields None after each slice, any message for the daemon, and its Result at the end.
Work = Iterator[Message | None]
