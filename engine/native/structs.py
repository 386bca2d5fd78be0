"""C-like structs that Python and kernels share.

A struct is declared by annotations: numbers, arrays, and other structs, which it holds by value.
It reaches a kernel as one pointer, so passing it to a helper costs nothing. Whatever its width
in memory, a number is an `int` of 64 bits or a `float` once it is read.
"""

from collections.abc import Iterator
from typing import Annotated, Any, ClassVar, Generic, TypeVar, get_args, get_origin

import numpy as np
from numpy.typing import NDArray

i8 = Annotated[int, np.int8]
u8 = Annotated[int, np.uint8]
i16 = Annotated[int, np.int16]
i32 = Annotated[int, np.int32]
i64 = Annotated[int, np.int64]
f32 = Annotated[float, np.float32]
f64 = Annotated[float, np.float64]

T = TypeVar("T")

_PLAIN = {int: np.int64, float: np.float64, bool: np.bool_}
_ARRAY_SLOT = np.dtype([("address", np.int64), ("length", np.int64)], align=True)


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

    def __init__(self, slot: NDArray[Any], element: np.dtype) -> None:
        self._slot = slot
        self.numpy: NDArray[Any] = np.zeros(0, element)

    def point_at(self, data: NDArray[Any]) -> None:
        """Use `data` without a copy, and keep it alive."""
        if data.dtype != self.numpy.dtype or not data.flags.c_contiguous:
            raise TypeError(f"expected a contiguous array of {self.numpy.dtype}")
        self.numpy = data
        self._slot[()] = (data.ctypes.data, len(data))

    def allocate(self, length: int) -> None:
        """Replace the contents by zeros. Pages that are never written cost no memory."""
        self.point_at(np.zeros(length, self.numpy.dtype))

    def grow(self, length: int, keep: int | None = None) -> None:
        """Hold at least `length` elements, keeping the first `keep` (by default, all)."""
        if length > len(self):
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
    """Python's access to a number field."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __get__(self, struct: "Struct", owner: type) -> Any:
        return struct._memory[self._name].item()

    def __set__(self, struct: "Struct", value: Any) -> None:
        struct._memory[self._name] = value


class Struct:
    """The base of all structs. A new struct is all zeros, and its arrays are empty."""

    dtype: ClassVar[np.dtype]
    fields: ClassVar[dict[str, Any]]
    is_overlay: ClassVar[bool] = False  # Whether its memory is also read as an array of words.

    def __init_subclass__(cls) -> None:
        cls.fields = dict(cls.__annotations__)
        cls.dtype = np.dtype([(k, dtype_of(v)) for k, v in cls.fields.items()], align=True)
        for name, annotation in cls.fields.items():
            if not is_array(annotation) and not is_struct(annotation):
                setattr(cls, name, _Number(name))

    def __init__(self, memory: NDArray[Any] | None = None) -> None:
        self._memory: Any = np.zeros((), self.dtype) if memory is None else memory
        self.address: int = self._memory.ctypes.data
        vars(self).update(self._parts())

    def _parts(self) -> Iterator[tuple[str, Any]]:
        for name, annotation in self.fields.items():
            if is_array(annotation):
                yield name, Array(self._memory[name], dtype_of(get_args(annotation)[0]))
            elif is_struct(annotation):
                yield name, annotation(self._memory[name])
