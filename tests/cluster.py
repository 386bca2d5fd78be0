"""The real supervisor with its actors in this process, and seeded delays on every pipe."""

import asyncio
from collections import deque
from types import SimpleNamespace

from satd.actors.actor import Actor
from satd.daemon.spool import Spool
from satd.daemon.supervisor import Supervisor
from satd.protocol import tasks
from satd.protocol.jobs import Submit
from tests import formulas


class Link:
    """One actor and its pipes. It stands in for the actor's Pipe."""

    def __init__(self, make_actor):
        self.down, self.arrived, self.up = deque(), [], deque()
        self.order = None  # The last Search that it has read.
        self.is_taken = False
        self.actor = make_actor(self)

    def receive(self, wait):
        messages, self.arrived = self.arrived, []
        self.order = next((m for m in messages[::-1] if isinstance(m, tasks.Search)), self.order)
        return messages

    def has_room(self):
        return True

    def send(self, *messages):
        self.up.extend(messages)


class Cluster:
    """It stands in for the daemon's Pool. `log` has every message, with its core."""

    compiling, trouble = False, None

    def __init__(self, cores, rng, make_actor=Actor):
        self.cores, self._rng, self._make_actor = cores, rng, make_actor
        self.links = [Link(make_actor) for _ in range(cores)]
        self.log = []

    def take(self):
        for core, link in enumerate(self.links):
            if not link.is_taken:
                link.is_taken = True
                return core
        return None

    def send(self, core, message):
        self.log.append((core, message))
        self.links[core].down.append(message)

    def give_back(self, core):
        self.send(core, tasks.Rest())

    def kill(self, core):
        """A new actor takes its place at once."""
        self.links[core] = Link(self._make_actor)
        self.supervisor.on_death(core, "killed")

    def sent(self, kind):
        return [(core, message) for core, message in self.log if isinstance(message, kind)]

    def run(self, folder, clauses, options, preset=None, proof=False, watch=None, steps=200_000):
        """Gives the job's report. `watch` is called after each step, and may end the run."""

        async def run_job():
            spool = Spool(SimpleNamespace(spool=folder / "spool", failed=folder / "failed"))
            self.supervisor = Supervisor(self.cores, spool, pool=lambda *_: self)
            request = Submit("f", seed=self._rng.randrange(1000), options=options, preset=preset)
            self.job = job = self.supervisor.open_job(request, lambda text: None)
            job.logs_proof = proof
            (job.folder / tasks.INPUT_FILE).write_text(formulas.dimacs(clauses))
            self.supervisor.enqueue(job)
            for _ in range(steps):
                self._step()
                if watch and not job.report.done() and watch():
                    job.finish("cancelled")
                if job.report.done():
                    return job.report.result()
            raise AssertionError("the run did not end")

        return asyncio.run(run_job())

    def _step(self):
        """Deep nodes get more turns, so that the tree decides and not the root."""
        rng = self._rng
        link = self.links[core := rng.randrange(self.cores)]
        while link.down and rng.random() < 0.7:
            link.arrived.append(link.down.popleft())
        is_slow = link.order and not link.order.parts and len(link.order.nodes) < 3
        if link.arrived or (link.actor.is_working and (not is_slow or rng.random() < 0.3)):
            link.actor.step()
        while link.up and rng.random() < 0.7 and not self.job.report.done():
            self.log.append((core, message := link.up.popleft()))
            self.supervisor.on_message(core, message)
