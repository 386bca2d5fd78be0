from operator import attrgetter, methodcaller

import pytest

from satd.daemon.jobs.budgets import ActorBudget, MemoryBudget
from satd.daemon.workers.health import Health


def test_under_a_memory_limit_a_job_grows_only_once_its_size_is_known_and_then_shrinks():
    budget, seen = MemoryBudget(1000, cores=8), []
    for sizes, is_searching in (
        ([90], False),
        ([200], True),
        ([250] * 4, True),
        ([500, 600], True),
    ):
        budget.note(sizes, is_searching)
        seen.append((budget.cores, budget.is_spent))
    assert seen == [(1, False), (4, False), (3, False), (1, False)]
    budget.note([1001], True)
    assert budget.is_spent


@pytest.mark.parametrize(
    ("is_crash", "seconds", "attempts"),
    [(True, 0.1, 3), (True, 100, 3), (False, 0.1, 6), (False, 5, 24), (True, 1000, None)],
)
def test_a_job_fails_the_sooner_the_more_its_losses_look_like_its_fault(
    is_crash, seconds, attempts
):
    budget, spent_at = ActorBudget(), None
    for attempt in range(1, 50):
        for core in range(16):
            budget.note_grant(core)
        for core in range(16):
            budget.note_loss(core, is_crash, attempt * seconds)
        spent_at = spent_at or (attempt if budget.is_spent else None)
    assert spent_at == attempts


def ticks_until(health, sign):
    for ticks in range(1, 1000):
        health.tick(0.1)
        if sign(health):
            return ticks
    return None


def test_a_silent_actor_that_computes_gets_more_time_than_one_that_does_not(monkeypatch):
    is_hung, is_late = methodcaller("is_hung", patience=1), attrgetter("is_late")
    monkeypatch.setattr("satd.daemon.workers.health.cpu_seconds", lambda pid: 1.0)
    assert ticks_until(Health(0), is_hung) < 20
    clock = iter(range(10_000))
    monkeypatch.setattr("satd.daemon.workers.health.cpu_seconds", lambda pid: next(clock) / 10)
    assert 299 <= ticks_until(Health(0), is_hung) <= 301
    health = Health(0)
    assert ticks_until(health, is_late) is None
    health.hear()
    health.is_hurried = True
    assert ticks_until(health, is_late) <= 4
