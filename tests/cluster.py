"""A job's real runs with their actors in this process, and seeded delays on every pipe."""

import tempfile
from collections import deque
from pathlib import Path

from satd.actors.runtime.actor import Actor
from satd.daemon.jobs.outcome import Outcome
from satd.daemon.jobs.record import Record
from satd.daemon.run import updates
from satd.daemon.run.run import Run
from satd.daemon.search.events import Interim
from satd.daemon.storage.answers import AnswerWriter, entry_of
from satd.daemon.storage.checkpoint import Checkpoints
from satd.daemon.storage.durable import checksum_of
from satd.engine.io.base import Base
from satd.protocol.job_folder import ANSWERS_FILE, INPUT_FILE
from satd.protocol.messages import tasks
from satd.protocol.messages.jobs import Submit
from satd.protocol.records import clauses_in
from tests import formulas


class SimplifiedBase(list):
    """Its clauses, as an entry of the log."""


class Link:
    """One actor and its pipes. It stands in for the actor's Pipe."""

    def __init__(self, make_actor):
        self.down, self.arrived, self.up = deque(), [], deque()
        self.order = None  # The last Search that it has read.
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
    """It stands in for the daemon's Pool and Job. `log` has every message, with its core."""

    def __init__(self, cores, rng, make_actor=Actor):
        self.cores = self.most = cores
        self._rng, self._make_actor = rng, make_actor
        self.links = [Link(make_actor) for _ in range(cores)]
        self.log = []
        self.share = cores  # The job shrinks and grows to this.
        self.outcome = None
        self._stored_interim = Interim()

    def is_remote(self, core):
        return False

    def send(self, core, *messages):
        self.log += ((core, message) for message in messages)
        self.links[core].down += messages

    def give_back(self, core, patiently):
        self.send(core, tasks.Rest())

    def follow(self, told):
        """Do as a job would with what its run returns."""
        for item in told:
            match item:
                case updates.FormulaReady(formula):
                    self.on_base(formula)
                case updates.Noted(text):
                    self.log.append((None, text))
                case updates.AnswersFound(answers):
                    self.store(answers)
                case Interim() if not self.outcome:
                    self.record.interim = item
                    self.log.append((None, item))
                case updates.FilesOutdated(names):
                    for name in names:
                        (self.folder / name).unlink()
                case updates.JobEnded(outcome, stats):
                    self.end(outcome, stats)

    def store(self, answers):
        with (self.folder / ANSWERS_FILE).open("ab") as file:
            file.write(entry_of(answers))

    def stop(self):
        self.follow(self.job.stop(save=True))

    def on_base(self, base):
        self.record.variables = base.variables
        if base.is_simplified:
            numbers = Base(self.folder, is_simplified=True).clauses()
            self.log.append((None, SimplifiedBase(clauses_in(numbers.tobytes()))))

    def end(self, outcome, stats):
        if not self.outcome:
            self.outcome = outcome
            self.record.end(outcome, stats)

    def kill(self, core):
        """A new actor takes its place at once."""
        self._replace(core)
        self.follow(self.job.on_gone(core))
        self._arrange()

    def crash(self):
        """The daemon dies with all its actors, and the next one starts from the disk."""
        if not self.outcome:
            self.record.interim = self._stored_interim
        for core in range(self.cores):
            self._replace(core)
        self.log.append((None, "start"))
        self._checkpoints = Checkpoints(self.folder, self.record.input_checksum)
        if start := self._checkpoints.restore()[0]:
            self.on_base(start.base)
        answers = AnswerWriter(self.folder).recover()
        self.job = Run(self.record, self.folder, self, start, answers)

    def write_checkpoint(self):
        self.record.stats, self.record.history = self.job.stats(), self.job.recorder.pack()
        self._stored_interim = self.record.interim
        assert not self.job.snapshots.take_error()
        if checkpoint := self.job.checkpoint():
            self._checkpoints.write(checkpoint)

    def suffer(self, rng):
        """One of the things that may happen to a job."""
        rng.choice(
            (
                lambda: setattr(self, "share", rng.randint(min(2, self.cores), self.cores)),
                lambda: self.kill(rng.randrange(self.cores)),
                self.stop,
                *(self.job.save, self.job.save, self.write_checkpoint, self.crash),
            )
        )()

    def run_alone(self, core):
        """One actor gets its messages, ends its task and is heard, while the others stand still."""
        link = self.links[core]
        link.arrived += link.down
        link.down.clear()
        while link.arrived or link.actor.is_working:
            link.actor.step()
        while link.up and not self.outcome:
            self._hear(core)

    def sent(self, kind):
        return [(core, message) for core, message in self.log if isinstance(message, kind)]

    def run(self, folder, clauses, options, preset=None, proof=None, watch=None, **limits):
        """Gives the job's report. `watch` is called after each step, and may end the run.

        `clauses` may be a file's text. `proof` is a format.
        """
        self.folder = Path(tempfile.mkdtemp(dir=folder))
        text = clauses if isinstance(clauses, str) else formulas.dimacs(clauses)
        (source := self.folder / INPUT_FILE).write_text(text)
        limits = {"seed": self._rng.randrange(1000)} | limits
        request = Submit("f", options=options, preset=preset, **limits)
        if proof:
            request.proof, request.proof_format = f"{self.folder}.proof", proof
        self.record = record = Record(1, request, 0.0, self.folder.name, checksum_of(source))
        self._checkpoints = Checkpoints(self.folder, record.input_checksum)
        self.job = self._first_run()
        self.log.append((None, "start"))
        for _ in range(200_000):
            self._arrange()
            self._step()
            self._arrange()
            if watch and not self.outcome and watch():
                self.end(Outcome("cancelled"), self.job.stats())
            if self.outcome:
                return record.report(with_model=True)
        raise AssertionError("the run did not end")

    def _first_run(self):
        return Run(self.record, self.folder, self)

    def _replace(self, core):
        del self.links[core].actor  # That closes its files.
        self.links[core] = Link(self._make_actor)

    def _arrange(self):
        if self.job.is_over and not self.outcome:
            self.write_checkpoint()
            self.crash()
        job = self.job
        while len(job.working) > self.share:
            self.follow(job.shed())
        for core in range(self.cores):
            can_grow = len(job.working) < self.share and not job.leaving and not job.is_stopped
            if can_grow and core not in job.working:
                self.follow(job.grant(core))

    def _step(self):
        """Deep nodes get more turns, so that the tree decides and not the root."""
        rng = self._rng
        link = self.links[core := rng.randrange(self.cores)]
        while link.down and rng.random() < 0.7:
            link.arrived.append(link.down.popleft())
        is_splitting = isinstance(link.order, tasks.SplitNode)
        is_slow = link.order and not is_splitting and len(link.order.nodes) < 3
        if link.arrived or (link.actor.is_working and (not is_slow or rng.random() < 0.3)):
            link.actor.step()
        while link.up and not self.outcome:
            # Efforts come by the clock, so they must not move the generator.
            if not isinstance(link.up[0], tasks.WorkReport) and rng.random() >= 0.7:
                break
            self._hear(core)

    def _hear(self, core):
        self.log.append((core, message := self.links[core].up.popleft()))
        if isinstance(message, tasks.Idle):
            self.follow(self.job.on_gone(core))
        else:
            self.follow(self.job.on_message(core, message))
