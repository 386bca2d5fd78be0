"""Messages and their framing: a 4-byte big-endian length, then a msgpack map.

The map's "type" is the `wire_name` of the message's class. Dataclasses or msgspec's structs would
do for the classes, but importing either takes as long as solving a small formula.
"""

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
_TYPES: "dict[str, type[Message]]" = {}


class ProtocolError(Exception):
    """The other end has sent something that it must not."""


class UnknownError(ProtocolError):
    """A type or a field that this version of satd does not have."""


@dataclass_transform()
class Message:
    """A record that can be sent. A subclass declares its fields as a dataclass does.

    One that other programs see, or that is stored, states its `wire_name`.
    """

    def __init_subclass__(cls, wire_name: str | None = None) -> None:
        cls.wire_name = wire_name or f"{cls.__module__.rpartition('.')[2]}.{cls.__name__}"
        cls.fields = getattr(cls, "fields", {}) | cls.__annotations__
        cls._defaults = {name: getattr(cls, name, None) for name in cls.fields}
        cls._required = {name for name in cls.fields if not hasattr(cls, name)}
        assert cls.wire_name not in _TYPES
        _TYPES[cls.wire_name] = cls

    def __init__(self, /, *values: Any, **named: Any) -> None:
        if len(values) > len(self.fields) or not named.keys() <= self.fields.keys():
            raise TypeError(f"{self.wire_name} has only the fields {', '.join(self.fields)}")
        named.update(zip(self.fields, values, strict=False))
        if missing := self._required.difference(named):
            raise TypeError(f"field {min(missing)} of {self.wire_name} is missing")
        self.__dict__ = self._defaults | named

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and vars(other) == vars(self)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({vars(self)})"


def mistyped_field(message: Message) -> str | None:
    """The first field whose value does not fit its annotation. For what comes from outside satd."""
    import msgspec

    for name, annotation in message.fields.items():
        value = getattr(message, name)
        if name not in message._required and value is message._defaults[name]:
            continue
        try:
            # Without `builtin_types`, a text would pass for bytes in base64.
            msgspec.convert(value, annotation, builtin_types=(bytes,))
        except (msgspec.ValidationError, UnicodeError):
            return name
    return None


def encode(message: Message) -> bytes:
    fields = {"type": message.wire_name, **vars(message)}
    body: Any = msgpack.packb(fields, unicode_errors="surrogateescape")
    return len(body).to_bytes(_LENGTH_BYTES) + body


class Decoder:
    """Turns bytes, cut anywhere, into messages. An unknown type or field is an error.

    A `strict` one, for the daemon's clients, also checks the types of the fields.
    A `lenient` one, for a client, skips what it does not know, since its daemon may be newer.
    """

    def __init__(self, strict: bool = False, limit: int = MAX_FRAME, lenient: bool = False) -> None:
        self._strict = strict
        self.limit = limit
        self._lenient = lenient
        self._buffer = bytearray()

    def feed(self, data: bytes) -> list[Message]:
        """The messages that `data` completes. Raises ProtocolError."""
        messages = []
        self._buffer += data
        while len(self._buffer) >= _LENGTH_BYTES:
            length = int.from_bytes(self._buffer[:_LENGTH_BYTES])
            if length > self.limit:
                raise ProtocolError(f"a frame of {length} bytes is over the limit of {self.limit}")
            end = _LENGTH_BYTES + length
            if len(self._buffer) < end:
                break
            if message := self._decode(self._buffer[_LENGTH_BYTES:end]):
                messages.append(message)
            del self._buffer[:end]
        return messages

    def _decode(self, body: bytearray) -> Message | None:
        try:
            fields = msgpack.unpackb(body, strict_map_key=False, unicode_errors="surrogateescape")
        except (ValueError, TypeError, msgpack.UnpackException):
            fields = None
        if not isinstance(fields, dict) or not isinstance(fields.get("type"), str):
            raise ProtocolError("a frame holds no message")
        name = fields.pop("type")
        if not (kind := _TYPES.get(name)):
            if self._lenient:
                return None
            raise UnknownError(f"there is no message {name!r:.60}")
        for unknown in fields.keys() - kind.fields.keys():
            if not self._lenient:
                raise UnknownError(f"{name} has no field {unknown!r:.60}")
            del fields[unknown]
        try:
            message = kind(**fields)
        except TypeError as error:
            raise ProtocolError(str(error)) from None
        if self._strict and (field := mistyped_field(message)):
            raise ProtocolError(f"field {field} of {name} has a wrong type")
        return message
