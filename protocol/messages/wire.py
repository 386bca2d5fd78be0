"""Typed messages and their framing: a 4-byte big-endian length, then a msgpack map.

The map's "type" is the `wire_name` of the message's class. A reader checks each field against its
annotation. Dataclasses would do for the classes, but importing them takes as long as solving a
small formula.
"""

from types import GenericAlias, UnionType

import msgpack

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, dataclass_transform
else:
    Any = object

    def dataclass_transform() -> Any:
        return lambda cls: cls


MAX_FRAME = 32 << 20
_LENGTH_BYTES = 4
_MISSING = object()


class ProtocolError(Exception):
    pass


class UnknownError(ProtocolError):
    """A type or a field that this version of satd does not have."""


_TYPES: "dict[str, type[Message]]" = {}


@dataclass_transform()
class Message:
    """A subclass declares its fields by annotations, with defaults for the optional ones.

    One that other programs see, or that is stored, states its `wire_name`.
    """

    def __init_subclass__(cls, wire_name: str | None = None) -> None:
        cls.wire_name = wire_name or f"{cls.__module__.rpartition('.')[2]}.{cls.__name__}"
        cls.fields = getattr(cls, "fields", {}) | cls.__annotations__
        assert cls.wire_name not in _TYPES
        _TYPES[cls.wire_name] = cls

    def __init__(self, *values: Any, **named: Any) -> None:
        fields = self.fields
        if len(values) > len(fields) or not named.keys() <= fields.keys():
            raise TypeError(f"{type(self).__name__} has only the fields {', '.join(fields)}")
        named.update(zip(fields, values, strict=False))
        for name in fields:
            setattr(self, name, named[name] if name in named else getattr(type(self), name))

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and vars(other) == vars(self)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({vars(self)})"


def encode(message: Message) -> bytes:
    fields = {"type": message.wire_name, **vars(message)}
    body: Any = msgpack.packb(fields, unicode_errors="surrogateescape")
    return len(body).to_bytes(_LENGTH_BYTES) + body


def _fits(value: Any, annotation: Any) -> bool:
    if type(value) is annotation:
        return True
    if isinstance(annotation, UnionType):
        choices = annotation.__args__
        return type(value) in choices or any(_fits(value, choice) for choice in choices)
    if isinstance(annotation, GenericAlias):
        if type(value) is not annotation.__origin__:
            return False
        if isinstance(value, dict):
            key_type, item_type = annotation.__args__
            return _all_fit(value.keys(), key_type) and _all_fit(value.values(), item_type)
        return _all_fit(value, annotation.__args__[0])
    return annotation is float and type(value) is int


def _all_fit(values: Any, annotation: Any) -> bool:
    exact = annotation.__args__ if isinstance(annotation, UnionType) else (annotation,)
    others = set(map(type, values)).difference(exact)
    return not others or all(_fits(value, annotation) for value in values)


def wrong_field(message: Message) -> str | None:
    """The first whose value does not fit its annotation."""
    for name, annotation in message.fields.items():
        if type(value := getattr(message, name)) is not annotation and not _fits(value, annotation):
            return name
    return None


def _decode(body: bytearray, strict: bool) -> Message | None:
    try:
        fields = msgpack.unpackb(body, strict_map_key=False, unicode_errors="surrogateescape")
    except (ValueError, TypeError, msgpack.UnpackException):
        fields = None
    if not isinstance(fields, dict) or not isinstance(name := fields.pop("type", None), str):
        raise ProtocolError("a frame holds no message")
    if not (kind := _TYPES.get(name)):
        if strict:
            raise UnknownError(f"there is no message {name!r:.60}")
        return None
    if strict and (strangers := fields.keys() - kind.fields.keys()):
        raise UnknownError(f"{name} has no field {strangers.pop()!r:.60}")
    message = kind(*(fields.get(key, getattr(kind, key, _MISSING)) for key in kind.fields))
    if field := wrong_field(message):
        raise ProtocolError(f"field {field} of {name} is missing or has a wrong type")
    return message


class Decoder:
    """Turns bytes, cut anywhere, into messages.

    It skips types and fields that it does not know, unless it is `strict`: a request that was only
    partly understood would get the answer to another question.
    """

    def __init__(self, strict: bool = False, limit: int = MAX_FRAME) -> None:
        self._strict, self._limit = strict, limit
        self._buffer = bytearray()

    def feed(self, data: bytes) -> list[Message]:
        """The messages that `data` completes. Raises ProtocolError."""
        buffer, messages = self._buffer, []
        buffer += data
        while len(buffer) >= _LENGTH_BYTES:
            length = int.from_bytes(buffer[:_LENGTH_BYTES])
            if length > self._limit:
                raise ProtocolError(f"a frame of {length} bytes is over the limit of {self._limit}")
            end = _LENGTH_BYTES + length
            if len(buffer) < end:
                break
            if message := _decode(buffer[_LENGTH_BYTES:end], self._strict):
                messages.append(message)
            del buffer[:end]
        return messages
