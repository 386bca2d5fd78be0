"""The strategy by hand, with no process and no clock."""

import pytest

from satd.daemon.search import events
from satd.daemon.search.choice import strategy_for
from satd.daemon.search.sharing.flow import FlowControl
from satd.daemon.search.sharing.pools import ClausePool
from satd.daemon.search.tree import Part
from satd.protocol import records
from satd.protocol.messages import tasks
from satd.protocol.messages.jobs import Submit
from satd.protocol.options import resolve
from satd.protocol.shapes import Shape
from tests.daemon.run.test_soundness import claims_in, packed


def strategy_with(options, cores, saved=None):
    return strategy_for(1, Submit("f"), resolve(options), cores, Shape(), saved)


class Run:
    """Keeps each actor's task as ("solve" or "split", node), and the latest advice."""

    def __init__(self, cores, saved=None, **options):
        self.strategy = strategy_with({"mode": "tree", "fanout": 2} | options, cores, saved)
        self.tasks = {}
        for actor in range(cores):
            self.tell(events.ActorJoined(actor))

    def tell(self, event):
        self.commands = self.strategy.handle(event)
        for command in self.commands:
            if isinstance(command, events.Solve | events.Split):
                self.tasks[command.actor] = (type(command).__name__.lower(), command.node.id)
        return self

    def actor(self, kind, node):
        return next(actor for actor, task in self.tasks.items() if task == (kind, node))

    def split(self, node, pure=False):
        """The children have the next two ids, and the constraints 10 + node and its negation."""
        sides = [Part(records.flatten([[x]]), 0.5, pure) for x in (10 + node, -10 - node)]
        return self.tell(events.SplitReady(self.actor("split", node), tuple(sides)))

    def refute(self, node):
        return self.tell(events.Refuted(node))

    def advice(self, kind):
        given = [command for command in self.commands if isinstance(command, events.Advise)]
        return {self.tasks[c.actor][1]: c.advice for c in given if isinstance(c.advice, kind)}

    def export(self, node, *tagged, limited=False):
        """The solver of `node` exports (tag, clause) pairs, and gets such pairs back."""
        actor = self.actor("solve", node)
        data = b"".join(packed(clause, tag, actor, limited) for tag, clause in tagged)
        delivered = self.tell(events.ClausesArrived(actor, data)).advice(tasks.Delivered)
        return set(claims_in(delivered[node].records)) if delivered else set()

    @property
    def work(self):
        return sorted(self.tasks.values())


def test_one_actor_runs_the_root_one_splits_it_and_the_others_help_meanwhile():
    assert Run(4, fanout=4).work == [("solve", 0)] * 3 + [("split", 0)]


def test_spare_actors_take_children_first_and_then_split_them():
    assert Run(4).split(0).work == [("solve", 0), ("solve", 1), ("solve", 2), ("split", 1)]


def test_plain_partitioning_runs_only_leaves():
    assert Run(2, partitioning="plain").split(0).work == [("solve", 1), ("solve", 2)]


def test_a_portfolio_gives_each_actor_its_own_rank_on_the_root():
    run = Run(3, mode="portfolio").tell(events.ActorLeft(1)).tell(events.ActorJoined(1))
    assert run.work == [("solve", 0)] * 3
    assert run.commands[0].rank == 1


def test_a_node_is_refuted_when_its_children_are():
    run = Run(2).split(0).refute(1)
    assert run.work == [("solve", 0), ("solve", 2)]
    assert run.refute(1).commands == []
    assert run.refute(2).commands == [events.AnswerUnsat()]


def test_actors_leave_a_refuted_node():
    run = Run(5).split(0).split(1).refute(1)
    assert {node for _, node in run.work} == {0, 2}


def test_the_root_runs_again_when_its_actor_is_lost():
    assert Run(3).tell(events.ActorLeft(0)).tasks[2] == ("solve", 0)


def test_the_progress_is_the_share_of_the_refuted_leaves():
    run = Run(4).split(0).split(1)
    shares = [run.refute(node).strategy.stats()["refuted"] for node in (99, 3, 2, 4)]
    assert shares == [0, 0.25, 0.75, 1]


def test_a_leaf_gives_a_warm_start_when_it_is_split_and_then_becomes_a_middle_node():
    run = Run(4).split(0)
    assert run.advice(tasks.TakeRole) == {1: tasks.TakeRole("leaf"), 2: tasks.TakeRole("leaf")}
    assert list(run.advice(tasks.AskWarmStart)) == [1]
    assert run.split(1).advice(tasks.TakeRole)[1] == tasks.TakeRole("middle")


def test_irfans_chain_of_only_children_gets_limits_that_grow_and_spare_the_root():
    """Example 5.4: each level has one open node."""
    run = Run(4, only_child="limit", only_child_conflicts=100).split(0)
    assert run.refute(1).advice(tasks.LimitConflicts) == {}
    assert run.split(2).refute(4).advice(tasks.LimitConflicts) == {2: tasks.LimitConflicts(100)}
    assert run.split(3).refute(5).advice(tasks.LimitConflicts) == {3: tasks.LimitConflicts(200)}
    assert run.work == [("solve", 0), ("solve", 2), ("solve", 3), ("solve", 6)]
    run.tell(events.LimitReached(run.actor("solve", 2)))
    assert run.work == [("solve", 0), ("solve", 3), ("solve", 6), ("split", 6)]


def test_a_node_that_reaches_its_limit_is_split_even_on_one_core():
    run = Run(1, node_conflicts=5).tell(events.LimitReached(0))
    assert run.split(0).work == [("solve", 1)]


def test_a_clause_reaches_only_the_nodes_below_its_tag_and_only_once():
    run = Run(3).split(0)
    assert run.export(1, (0, [1, 2]), (1, [3])) == set()
    assert run.export(2, (0, [2, 1])) == {(0, (1, 2))}
    assert run.export(0) == {(0, (1, 2))}
    assert run.export(0) == set()
    stats = run.strategy.stats()
    assert (stats["exported_by_level"], stats["duplicates"]) == ([1, 1], 1)


@pytest.mark.parametrize(
    ("only_child", "pure", "rises"),
    [("portfolio", False, True), ("portfolio", True, False), ("limit", False, False)],
)
def test_an_only_childs_clauses_rise_unless_it_has_pure_literals(only_child, pure, rises):
    run = Run(3, only_child=only_child).split(0, pure)
    run.export(2, (2, [1, 2]))
    assert run.export(0) == set()
    run.refute(1).export(2, (2, [3]))
    assert run.export(0) == ({(0, (-10,)), (0, (1, 2)), (0, (3,))} if rises else set())


def test_each_pair_has_its_own_limit():
    run = Run(3, flow="aimdT", flow_limit=3).split(0)
    run.tell(events.IntakeCounted(run.actor("solve", 2), {0: 9999}, {}))
    run.export(0, (0, [1, 2]), (0, [1, 2, 3]), (0, [1, 2, 3, 4]), limited=True)
    assert run.export(1) == {(0, (1, 2)), (0, (1, 2, 3))}
    assert run.export(2) == {(0, (1, 2))}


@pytest.mark.parametrize(
    ("flow", "received", "limit"),
    [
        ("fixed", 3, 8),
        ("aimdT", 3, 8 + 8 / 8),
        ("aimdT", 5000, 8),
        ("aimdT", 7999, 8 - 0.125 * 8),
        ("aimdTQ", 3, 8 + 0.25 * 8 / 8),
        ("aimdTQ", 7999, 8 - 0.75 * 0.125 * 8),
    ],
)
def test_one_aimd_step_is_that_of_the_paper(flow, received, limit):
    control = FlowControl(resolve({"flow": flow, "flow_limit": 8, "flow_target": 5000}))
    control.join(0, 1), control.join(1, 2)
    control.adapt(0, {1: received}, good={1: (received + 1) // 4 - 1})
    assert control.limits == {0: {1: limit}, 1: {0: 8}}


def test_a_full_pool_drops_its_oldest_clause_and_takes_it_again():
    pool, entries = ClausePool(3), [records.run_of([v], 0) for v in range(1, 6)]
    assert all(map(pool.add, entries[:2]))
    assert pool.runs.unread(reader=1, room=1) == entries[:1]
    assert all(map(pool.add, entries[2:]))
    assert pool.runs.unread(reader=1, room=9) == list(pool.runs.entries) == entries[2:]
    assert [pool.add(records.run_of([v], 0)) for v in (5, 1)] == [0, 1]


def test_a_job_gives_up_a_helper_first_and_else_its_deepest_node():
    assert Run(3, mode="portfolio").strategy.least_needed() == 2
    run = Run(4).split(0)
    assert run.tasks[run.strategy.least_needed()][0] == "split"
    run.split(1)
    assert run.tasks[run.strategy.least_needed()] == ("solve", 3)


def test_a_restored_search_has_the_snapshots_of_open_nodes_and_reuses_no_id():
    run = Run(3).split(0)
    for node in (0, 1, 2):
        run.tell(events.SolverSaved(node, 0, f"of {node}"))
    saved = run.refute(2).strategy.save()
    assert saved.solvers == [(0, 0, "of 0"), (1, 0, "of 1")]
    again = Run(2, saved)
    assert [c.snapshot for c in again.commands if isinstance(c, events.Solve)] == ["of 1"]
    again.tell(events.ActorJoined(2)).split(1)
    assert list(again.strategy.tree.open) == [0, 1, 3, 4]
