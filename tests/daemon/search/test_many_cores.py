"""Sharing through digests, and the lemmas of cubes."""

import pytest

from satd.daemon.search.groups.cubes import lemmas
from satd.daemon.search.sharing.flow import FlowControl
from satd.daemon.search.sharing.pools import ClausePool
from satd.protocol import records
from satd.protocol.options import resolve


def pool_of(*clauses):
    pool = ClausePool(100)
    for clause in clauses:
        pool.add(records.run_of(clause, 0))
    return pool


def sizes_in(digests):
    return [run.size for run in records.runs_in(b"".join(digests)) for _ in run.bodies]


def test_a_digest_has_the_shortest_clauses_and_all_units_and_is_the_same_for_each_reader():
    pool = pool_of([1, 2, 3, 4], [1, 2], [5], [1, 2, 3], [6])
    unit = len(records.run_of([5], 0).records())
    first = pool.unread_digests(0, 1000, size=2 * unit + 1)
    assert sizes_in(first) == [1, 1, 2]
    assert pool.unread_digests(0, 1000, 1000) == []
    for literal in (7, 8):
        pool.add(records.run_of([literal], 0))
    second = pool.unread_digests(0, 1000, size=1)
    assert sizes_in(second) == [1, 1]
    assert [pool.unread_digests(1, 1, 1000) for _ in range(3)] == [first, second, []]
    pool.rewind(1)
    pool.digests.skip(2)
    assert pool.unread_digests(1, 1000, 1000) == first + second
    assert pool.unread_digests(2, 1000, 1000) == []


def joined(cores, **options):
    flow = FlowControl(resolve({"flow_limit": 8, "digest_bytes": 1000} | options))
    for actor in range(cores):
        flow.join(actor, actor + 1)
    return flow


def test_many_cores_have_no_limits_per_pair_and_still_more_exchange_less_often():
    flows = [joined(cores, flow="aimdT") for cores in (8, 9, 63, 256)]
    assert [len(flow.limits) for flow in flows] == [8, 0, 0, 0]
    assert [(flow.stretch, flow.volume) for flow in flows[2:]] == [(1, 1000), (8, 8000)]


@pytest.mark.parametrize(
    ("policy", "delivered", "limit"),
    [("aimdT", 0, 200), ("aimdT", 1000, 8), ("aimdT", 9000, 1), ("fixed", 0, 8), ("off", 0, 0)],
)
def test_the_common_limit_follows_the_bytes_that_are_delivered(policy, delivered, limit):
    flow = joined(16, flow=policy)
    for _ in range(1000):
        flow.note_delivery(delivered, 16)
    assert flow.widest_from(3) == limit


def test_each_actor_gets_each_lemma_once_and_a_late_one_only_the_newer_ones(monkeypatch):
    monkeypatch.setattr(lemmas, "_MOST_BYTES", 20)
    kept, all_records, heard = lemmas.Lemmas(), [b"%03d" % n for n in range(50)], b""
    for record in all_records:
        kept.add(record)
        heard += kept.unread(0)
    assert heard == b"".join(all_records)
    late = kept.unread(1)
    assert heard.endswith(late) and len(late) in range(9, 27, 3)
    kept.forget(0)
    assert (kept.unread(0), kept.unread(1)) == (late, b"")
