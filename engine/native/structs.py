"""C-like structs that Python and kernels share.

A struct is declared by annotations: numbers, arrays, and other structs, which it holds by value.
It reaches a kernel as one pointer, so passing it to a helper costs nothing. Whatever its width
in memory, a number is an `int` of 64 bits or a `float` once it is read.
"""

import ctypes
import struct
from collections.abc import Callable
from functools import partial
from typing import Annotated, Any, ClassVar, Generic, TypeVar, get_args, get_origin

import numpy as np
from numpy.typing import NDArray

i8 = Annotated[int, np.int8]
u8 = Annotated[int, np.uint8]
i16 = Annotated[int, np.int16]
i32 = Annotated[int, np.int32]
i64 = Annotated[int, np.int64]
f64 = Annotated[float, np.float64]

T = TypeVar("T")

_PLAIN = {int: np.int64, float: np.float64, bool: np.bool_}
_ARRAY_SLOT = np.dtype([("address", np.int64), ("length", np.int64)], align=True)
_fill_slot = struct.Struct("qq").pack_into


def is_array(annotation: Any) -> bool:
    return get_origin(annotation) is Array


def is_struct(annotation: Any) -> bool:
    return isinstance(annotation, type) and issubclass(annotation, Struct)


def dtype_of(annotation: Any) -> np.dtype:
    """How a field or an array element of this type lies in memory."""
    if is_array(annotation):
        return _ARRAY_SLOT
    if is_struct(annotation):
        return annotation.dtype
    return np.dtype(_PLAIN.get(annotation) or get_args(annotation)[1])


class Array(Generic[T]):
    """An array field. Kernels index it; Python sizes it, and reads it through `numpy`."""

    def __init__(self, empty: NDArray[Any], memory: bytearray, start: int) -> None:
        self._memory, self._start = memory, start
        self.numpy = empty

    def point_at(self, data: NDArray[Any]) -> None:
        """Use `data` without a copy, and keep it alive."""
        if data.dtype != self.numpy.dtype or not data.flags.c_contiguous:
            raise TypeError(f"expected a contiguous array of {self.numpy.dtype}")
        self.numpy = data
        _fill_slot(self._memory, self._start, data.ctypes.data, len(data))

    def allocate(self, length: int) -> None:
        """Replace the contents by zeros. Pages that are never written cost no memory."""
        self.point_at(np.zeros(length, self.numpy.dtype))

    def grow(self, length: int, keep: int | None = None) -> None:
        """Hold at least `length` elements, keeping the first `keep` (by default, all)."""
        if length > len(self.numpy):
            kept = self.numpy[:keep]
            self.allocate(length)
            self.numpy[: len(kept)] = kept

    def __len__(self) -> int:
        return len(self.numpy)

    def __getitem__(self, index: int) -> T:
        return self.numpy[index].item()

    def __setitem__(self, index: int, value: T) -> None:
        self.numpy[index] = value


class _Number:
    """Python's access to a number field. A value that does not fit it raises `struct.error`."""

    def __init__(self, kind: np.dtype, offset: int) -> None:
        self._offset = offset
        layout = struct.Struct(kind.char)
        self._read, self._pack = layout.unpack_from, layout.pack

    def __get__(self, owner: "Struct", _: type) -> Any:
        return self._read(owner._memory, owner._start + self._offset)[0]

    def __set__(self, owner: "Struct", value: Any) -> None:
        start, packed = owner._start + self._offset, self._pack(value)
        owner._memory[start : start + len(packed)] = packed


class Struct:
    """The base of all structs. What a new one is not given is zero, or an empty array."""

    dtype: ClassVar[np.dtype]
    fields: ClassVar[dict[str, Any]]
    is_overlay: ClassVar[bool] = False  # Whether its memory is also read as an array of words.
    _parts: ClassVar[list[tuple[str, int, Callable[[bytearray, int], Any]]]]

    def __init_subclass__(cls) -> None:
        cls.fields = dict(cls.__annotations__)
        cls._parts = []
        cls.dtype = np.dtype([(k, dtype_of(v)) for k, v in cls.fields.items()], align=True)
        layout: Any = cls.dtype.fields
        for name, annotation in cls.fields.items():
            kind, offset = layout[name]
            if is_array(annotation):
                empty = np.zeros(0, dtype_of(get_args(annotation)[0]))
                cls._parts.append((name, offset, partial(Array, empty)))
            elif is_struct(annotation):
                cls._parts.append((name, offset, annotation))
            else:
                setattr(cls, name, _Number(kind, offset))

    def __init__(self, memory: bytearray | None = None, start: int = 0, /, **values: Any) -> None:
        """Set the fields in `values`. An array is given its data, or else its length.

        A struct within another lies in that one's `memory`.
        """
        self._memory = memory = bytearray(self.dtype.itemsize) if memory is None else memory
        self._start = start
        self._as_parameter_ = ctypes.byref(ctypes.c_char.from_buffer(memory, start))  # For ctypes.
        for name, offset, make in self._parts:
            setattr(self, name, make(memory, start + offset))
        for name, value in values.items():
            if not is_array(self.fields[name]):
                setattr(self, name, value)
            elif isinstance(value, np.ndarray):
                getattr(self, name).point_at(value)
            else:
                getattr(self, name).allocate(value)
