"""Makes a failing case smaller by delta debugging, whatever its kind."""

import time

_COUNTS = ("cores",)  # Fields that may go down to 1.
_DEEPEST = 3  # Lists in lists.


def _at(value, path):
    for key in path:
        value = value[key]
    return value


def _with(value, path, new):
    """A copy that has `new` at this path."""
    if not path:
        return new
    copy = value.copy()
    copy[path[0]] = _with(value[path[0]], path[1:], new)
    return copy


def _without(items, start, end):
    if isinstance(items, dict):
        return dict(_without(list(items.items()), start, end))
    return items[:start] + items[end:]


class _Shrinker:
    def __init__(self, case, fails, seconds):
        self.case, self._fails, self._end = case, fails, time.monotonic() + seconds

    def attempt(self, path, new):
        smaller = _with(self.case, path, new)
        if is_kept := time.monotonic() < self._end and self._fails(smaller):
            self.case = smaller
        return is_kept

    def cut(self, path):
        """Leave out halves of a list or a dictionary, then quarters, and so on."""
        size = len(_at(self.case, path))
        while size:
            start = 0
            while start < len(items := _at(self.case, path)):
                if not self.attempt(path, _without(items, start, start + size)):
                    start += size
            size //= 2

    def paths(self, depth, path=()):
        """Those of the lists and dictionaries so deep in the case."""
        value = _at(self.case, path)
        if isinstance(value, list | dict) and len(path) == depth:
            yield path
        elif isinstance(value, list | dict):
            for key in value if isinstance(value, dict) else range(len(value)):
                yield from self.paths(depth, (*path, key))

    def cut_all(self, kind):
        """Go over all lists, or all dictionaries, until none gets shorter."""
        before = None
        while self.case != before:
            before = self.case
            for depth in range(1, _DEEPEST + 1):
                for path in list(self.paths(depth)):
                    if isinstance(_at(self.case, path), kind):
                        self.cut(path)


def shrink(case, fails, seconds):
    """The smallest case for which `fails` is true that it finds in so much time.

    Lists go first: without its hurried options, a case needs a large formula to fail.
    """
    shrinker, before = _Shrinker(case, fails, seconds), None
    while shrinker.case != before:
        before = shrinker.case
        for name in filter(before.__contains__, _COUNTS):
            any(shrinker.attempt((name,), fewer) for fewer in range(1, before[name]))
        shrinker.cut_all(list)
        shrinker.cut_all(dict)
    return shrinker.case
