"""Finds when each clause of a proof log enters the proof and when it may leave.

Every solver logs as if it were alone: it adds what it learns, imports or restores, and deletes what
it drops, clauses of its formula too. The proof has one copy of each clause, from its first addition
until nobody holds it for the rest of the job. That covers its time in a pool or a checkpoint. What
a solver never deletes, it holds until its last frame.

Clauses are told apart by a hash of 96 bits. A collision could only make a proof that fails.
"""

from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..native import Array, Struct, hot, i32, i64, kernel, prefetch, u8
from .buffer import ADD, ADD_TO_BASE, DELETE, PIN, is_kind
from .proof_log import Frame, MappedProofLog

SLICE_WORDS = 1 << 20
ROUND_CLAUSES = 1 << 21  # With more of them, each round looks at a part, which saves memory.
_MOST_ROUNDS = 8
_SPARE_SLOTS = 256
_BATCH = 64
_FOR_GOOD = 2**31 - 1
_NO_STEP = -1
_MIXER = 0x2545F4914F6CDD1D


class _Holding(Struct):
    """Who holds a clause, among the solvers that started from one formula."""

    holders: i32
    until: i32  # The last frame of any that has held the clause.


class _Lifetime(Struct):
    """What is known of one clause so far."""

    key: i64
    place: i64  # Where it was last named: a word of the proof log, or ~ one of the input.
    deletion: i64  # That step, if it is one.
    check: i32
    size: i32
    raw: _Holding
    simplified: _Holding


class _Step(Struct):
    """A step of the log, hashed."""

    key: i64
    start: i64
    end: i64
    number: i64
    check: i32


class _Survey(Struct):
    """One pass over the input and the log, with a hash table of their clauses."""

    words: Array[i32]
    is_input: bool
    step: int
    is_simplified: bool  # Of the frame, as is the next.
    until: int
    raw_solvers: _Holding  # What a clause of that formula starts with.
    simplified_solvers: _Holding
    round: int
    rounds: int
    batch: Array[_Step]
    batched: int
    lives: Array[_Lifetime]
    count: int
    table: Array[i32]  # A power of two of slots, each an index in `lives` plus 1.
    is_kept: Array[u8]  # By step.
    longest: int


class Lifetimes(NamedTuple):
    """The steps that the proof keeps, and the deletions that it adds."""

    is_kept: NDArray[np.uint8]  # By step of the proof log.
    frames: NDArray[np.int32]  # Rising. After each, the clause at that place is deleted.
    places: NDArray[np.int64]
    longest: int  # In literals.


@hot
def _home_of(survey: _Survey, key: int) -> int:
    return key >> 20 & (len(survey.table) - 1)


@hot
def _slot_of(survey: _Survey, key: int, check: int) -> int:
    slot = _home_of(survey, key)
    while survey.table[slot]:
        life = survey.lives[survey.table[slot] - 1]
        if life.key == key and life.check == check:
            break
        slot = slot + 1 & (len(survey.table) - 1)
    return slot


@hot
def _hold(holding: _Holding, holders: int, until: int) -> None:
    holding.holders += holders
    holding.until = max(holding.until, until)


@hot
def _note_holding(survey: _Survey, life: _Lifetime, kind: int) -> None:
    own = life.simplified if survey.is_simplified else life.raw
    if survey.is_input:
        _hold(life.raw, survey.raw_solvers.holders, survey.raw_solvers.until)
    elif kind == ADD_TO_BASE:
        _hold(life.simplified, survey.simplified_solvers.holders, survey.simplified_solvers.until)
    elif kind == DELETE:
        own.holders -= 1
    else:
        _hold(own, 1, _FOR_GOOD if kind == PIN else survey.until)


@hot
def _note_step(survey: _Survey, step: _Step) -> None:
    kind = survey.words[step.end]
    slot = _slot_of(survey, step.key, step.check)
    if survey.table[slot] == 0:
        if kind == DELETE:
            return
        new = survey.lives[survey.count]
        new.key, new.check = step.key, step.check
        survey.count += 1
        survey.table[slot] = survey.count
        if not survey.is_input:
            survey.is_kept[step.number] = True
    life = survey.lives[survey.table[slot] - 1]
    life.place = ~step.start if survey.is_input else step.start
    life.size = step.end - step.start
    life.deletion = step.number if kind == DELETE else _NO_STEP
    survey.longest = max(survey.longest, life.size)
    _note_holding(survey, life, kind)


@hot
def _read_batch(survey: _Survey, start: int, stop: int) -> int:
    """Hash the round's next steps, and fetch their slots. Returns where the next step begins."""
    survey.batched = 0
    while start < stop and survey.batched < _BATCH:
        end = start
        key = check = 0
        while not is_kind(survey.words[end]):
            mixed = survey.words[end] * _MIXER
            mixed = (mixed ^ mixed >> 29) * _MIXER
            key += mixed ^ mixed >> 32
            check ^= mixed >> 32
            end += 1
        step = survey.batch[survey.batched]
        step.key = key
        step.check = check
        step.start = start
        step.end = end
        step.number = survey.step
        if (key & 0xFFFF) % survey.rounds == survey.round:
            prefetch(survey.table, _home_of(survey, key))
            survey.batched += 1
        survey.step += not survey.is_input
        start = end + 1
    return start


@kernel
def _survey(survey: _Survey, start: int, stop: int) -> int:
    """Note the steps from `start` on that begin before `stop`. Returns where the next begins.

    It works in batches, so that the cache misses of many steps overlap.
    """
    while start < stop:
        start = _read_batch(survey, start, stop)
        for index in range(survey.batched):
            entry = survey.table[_home_of(survey, survey.batch[index].key)]
            prefetch(survey.lives, max(entry - 1, 0))
        for index in range(survey.batched):
            _note_step(survey, survey.batch[index])
    return start


class _Surveyor:
    """Runs a survey in rounds and slices."""

    def __init__(self, proof_log: MappedProofLog, given: NDArray[np.int32]) -> None:
        self._proof_log, self._given = proof_log, given
        frames = proof_log.frames
        self._last_frames = {frame.solver: index for index, frame in enumerate(frames)}
        self.survey = survey = _Survey(batch=_BATCH, is_kept=len(proof_log.words))
        clauses = sum(frame.additions for frame in frames) + int(np.count_nonzero(given == ADD))
        survey.rounds = min(1 + clauses // ROUND_CLAUSES, _MOST_ROUNDS)
        self._slots = 2 << (clauses // survey.rounds + _SPARE_SLOTS).bit_length()
        for last in self._last_frames.values():
            is_simplified = frames[last].is_simplified
            solvers = survey.simplified_solvers if is_simplified else survey.raw_solvers
            solvers.holders += 1
            solvers.until = max(solvers.until, last)

    def run(self, number: int) -> Generator[bytes, None, NDArray[np.void]]:
        """Run one round. Returns the lifetimes of its part of the clauses."""
        survey = self.survey
        survey.round = number
        survey.step = survey.count = 0
        survey.lives.allocate(self._slots)
        survey.table.allocate(self._slots)
        survey.is_input = True
        survey.words.point_at(self._given)
        yield from self._walk(Frame(0, len(self._given), 0, 0, False))
        survey.is_input = False
        survey.words.point_at(self._proof_log.words)
        for frame in self._proof_log.frames:
            survey.is_simplified = frame.is_simplified
            survey.until = self._last_frames[frame.solver]
            yield from self._walk(frame)
        return survey.lives.numpy[: survey.count]

    def _walk(self, frame: Frame) -> Iterator[bytes]:
        start = frame.start
        while start < frame.end:
            end = _survey(self.survey, start, min(start + SLICE_WORDS, frame.end))
            self._proof_log.note_reading(end - start)
            if end // SLICE_WORDS != start // SLICE_WORDS:
                yield b""
            start = end


def _held_until(holdings: NDArray[np.void]) -> NDArray[np.int32]:
    is_held = (holdings["holders"] > 0) | (holdings["until"] == _FOR_GOOD)
    return np.where(is_held, holdings["until"], -1)


def find_lifetimes(
    proof_log: MappedProofLog, given: NDArray[np.int32]
) -> Generator[bytes, None, Lifetimes]:
    """Survey the input's clauses, `given`, and the log. No unit is deleted.

    An empty piece marks each pause.
    """
    surveyor = _Surveyor(proof_log, given)
    frames, places = [], []
    ends = np.array([*(frame.end for frame in proof_log.frames), 0])
    is_kept = surveyor.survey.is_kept.numpy
    for number in range(surveyor.survey.rounds):
        lives = yield from surveyor.run(number)
        until = np.maximum(_held_until(lives["raw"]), _held_until(lives["simplified"]))
        may_go = (lives["size"] > 1) & (until < len(proof_log.frames) - 1)
        is_left_over = may_go & (until >= 0) & (ends[np.where(may_go, until, -1)] > lives["place"])
        is_kept[lives["deletion"][may_go & ~is_left_over & (lives["deletion"] != _NO_STEP)]] = True
        frames.append(until[is_left_over])
        places.append(lives["place"][is_left_over])
    due, place = np.concatenate(frames), np.concatenate(places)
    order = np.lexsort((place, due))
    return Lifetimes(is_kept, due[order], place[order], surveyor.survey.longest)
