from random import Random

import pytest

from satd.daemon.scheduling.scheduler import Claim, Scheduler, turn_of

LONG = 5


def scheduled(cores, *claims):
    scheduler = Scheduler(cores)
    for job, claim in enumerate(claims, 1):
        scheduler.place(job, claim)
    return scheduler


def shares(cores, *claims):
    return scheduled(cores, *claims).shares()


def test_equals_share_alike_and_what_one_cannot_use_goes_to_the_others():
    assert shares(8, Claim(8, turn=LONG), Claim(8, turn=2)) == {1: 4, 2: 4}
    assert shares(8, Claim(8, turn=LONG), Claim(2, turn=2)) == {1: 6, 2: 2}


def test_a_new_job_gets_one_core_at_once_and_more_only_if_they_are_free():
    assert shares(8, Claim(8, turn=LONG), Claim(8)) == {1: 7, 2: 1}
    assert shares(8, Claim(3, turn=LONG), Claim(8)) == {1: 3, 2: 5}
    assert shares(2, Claim(2, turn=LONG), Claim(2, turn=LONG), Claim(2)) == {1: 1, 3: 1}


def test_a_higher_priority_takes_all_but_a_few_cores_for_trying_new_jobs():
    high, low = Claim(8, priority=1, turn=LONG), Claim(8, turn=LONG)
    assert shares(8, low, high) == {2: 8}
    assert shares(8, high, *[Claim(8)] * 5) == {1: 6, 2: 1, 3: 1}
    assert shares(2, high, Claim(8)) == {1: 1, 2: 1}
    assert shares(1, high, Claim(8)) == {1: 1}
    assert shares(8, low, Claim(3, priority=1, turn=LONG)) == {1: 5, 2: 3}


def test_a_new_job_that_a_client_waits_for_goes_before_a_batch():
    assert shares(1, *[Claim(1)] * 30, Claim(1, is_awaited=True)) == {31: 1}


def test_a_flood_of_new_jobs_leaves_a_few_cores_to_older_ones():
    old, flood = [Claim(8, turn=LONG), Claim(8, turn=1), Claim(8, turn=2)], [Claim(8)] * 20
    assert shares(2, *old, *flood) == {2: 1, 4: 1}
    assert shares(8, *old, *flood).keys() == {2, 3, 4, 5, 6, 7, 8, 9}
    assert shares(1, *old, *flood) == {4: 1}
    assert shares(2, Claim(8, priority=-1, turn=LONG), *flood) == {2: 1, 3: 1}


def test_a_pinned_reader_keeps_its_core():
    assert shares(1, Claim(1, priority=9), Claim(1, turn=LONG, is_pinned=True)) == {2: 1}


def test_very_long_jobs_take_turns_whatever_their_ages():
    seconds = {1: 7 * 86400, 2: 300}
    scheduler, order = scheduled(1, *(Claim(1, turn=turn_of(s)) for s in seconds.values())), []
    for _ in range(4):
        order.append(job := next(iter(scheduler.shares())))
        seconds[job] += 600
        scheduler.place(job, Claim(1, turn=turn_of(seconds[job])))
    assert order == [1, 2, 1, 2]


def test_a_large_input_starts_at_a_later_turn():
    assert turn_of(0, 10_000) == 0 < turn_of(0, 100_000_000) == turn_of(5)


@pytest.mark.parametrize("cores", [1, 2, 5, 64])
def test_no_core_is_given_twice_or_left_out(cores):
    rng, scheduler, claims = Random(cores), Scheduler(cores), {}
    for _ in range(2000):
        flags = (rng.random() < 0.3, rng.random() < 0.05)
        claim = Claim(rng.randint(1, cores), rng.randint(-1, 1), rng.randrange(9), *flags)
        claims[job := rng.randrange(8)] = rng.choice((claim, None))
        scheduler.place(job, claims[job])
        given = scheduler.shares()
        assert all(0 < share <= claims[job].most for job, share in given.items())
        assert sum(given.values()) == min(cores, sum(c.most for c in claims.values() if c))
