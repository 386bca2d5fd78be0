"""What a daemon might say in the middle of a tree search, the same every time."""

from random import Random

from satd.protocol.messages import jobs, views
from satd.protocol.messages.views import packed

START = 1_800_000_000
SECONDS = 120
TIMES = [second / 2 for second in range(1, 2 * SECONDS + 1)]


def report(job, state, name, answer=None, **fields):
    stats = jobs.empty_stats() | {"wall_s": 0.4 * job, "nodes": state != jobs.QUEUED}
    ended = START + job if state in jobs.ENDED else None
    return jobs.Report(job, state, stats, answer, name=name, submitted=START, ended=ended, **fields)


def tree(size):
    """A binary one, numbered by levels. Each fourth node is refuted, with all below it."""
    nodes = [views.NodeView(0, None, 0, 1.0, 0, [], 0.0)]
    for number in range(1, size):
        parent = nodes[(number - 1) // 2]
        outline = [(parent.id + 1) * (-1) ** number, 0, 90, -91, 0]
        node = views.NodeView(number, parent.id, parent.depth + 1, parent.share / 2, 5, outline, 1)
        if parent.closed or number % 4 == 0:
            node.state, node.closed = views.MOOT if parent.closed else views.REFUTED, 30.0
        elif number == 5:
            node.state = views.STOPPED
        nodes.append(node)
    for node in nodes:
        node.seconds, node.counts = 9.5, {"conflicts": 900_000 // (node.id + 1), "imported": 4200}
    return nodes


def core(number, node, rng):
    trend = [rng.randrange(8000, 20_000) for _ in TIMES[-120:]]
    figures = {"conflicts": trend[-1], "imported": 310, "exported": 1250, "node_variables": 4100}
    figures |= {"lbd": 6 + number % 9 / 2, "learnts": 21_000 + 999 * number, "memory": 120 << 20}
    figures |= {"limit": 3500} if node.id == 1 else {}
    activity = {5: "splitting", 6: "simplifying", 7: "loading"}.get(number % 8, "searching")
    role = "splitter" if activity == "splitting" else ("root", "middle", "leaf")[min(number, 2)]
    pace = "conflicts", packed(TIMES[-120:]), packed(trend)
    return views.Core(number, activity, figures, 5, node.id, role, *pace)


def scene(cores):
    rng, nodes, numbers = Random(cores), tree(3 + 4 * cores), list(range(cores))
    busy = [node for node in nodes if node.state == views.OPEN] * 2
    running = report(5, jobs.RUNNING, "hard/multiplier.cnf.xz", label="nightly", cores=cores)
    running.stats |= {"wall_s": SECONDS, "nodes": len(nodes), "splits": 3, "refuted": 0.4}
    running.stats |= {"conflicts": 3_400_000, "exported": 210_000}
    series = {
        "refuted": packed(time // 6 / 50 for time in TIMES),
        "conflicts": packed(rng.randrange(12_000, 14_000) * cores for _ in TIMES),
        "variables": packed(5000 - 7 * time // 1 for time in TIMES),
    }
    saws = {number: packed(8 + number % 3 + time % 20 / 4 for time in TIMES) for number in numbers}
    limits = packed(rng.randrange(20, 200) / 10 for _ in range(cores**2))
    settings = {"mode": "tree", "sharing": "on", "flow": "aimdTQ", "time_limit": 3600}
    return [
        report(1, jobs.DONE, "queens.cnf", "SAT"),
        report(2, jobs.DONE, "pigeons.cnf", "UNSAT"),
        report(3, jobs.FAILED, "notes.txt", reason="notes.txt:1: expected a number"),
        report(4, jobs.PAUSED, "routing.cnf"),
        report(6, jobs.QUEUED, "\u6570\u72ec.cnf", priority=-1),
        jobs.Status("0.1.0", cores, cores, False, 1, 1, 1, 0, 1),
        *(core(number, node, rng) for number, node in zip(numbers, busy, strict=False)),
        views.EventLine(START, 5, "started"),
        views.EventLine(START + 30, 5, "node 4 is refuted"),
        running,
        views.JobViewUpdate(5, True, settings, [130.0, 270.0], packed(TIMES), series),
        views.Flow(numbers, limits, packed(TIMES), saws),
        *nodes,
    ]
