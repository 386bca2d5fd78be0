"""Bounded model checking: how soon can a lock open? One call asks about each number of steps."""

from itertools import count

from satd.client import Client

CODE = [1, 0, 1, 1, 0, 1]  # The lock opens when its shift register holds these bits, newest first,
PERIOD = 4  # while its timer is at 0. That counts the steps modulo this.

variables = count(1)

with Client().session(label="lock") as solver:

    def copy_of(literal: int) -> int:
        """A latch: a new variable that has this value."""
        latch = next(variables)
        solver.append_formula([[-latch, literal], [latch, -literal]])
        return latch

    true = next(variables)
    solver.add_clause([true])
    register = [-true] * len(CODE)
    timer = [true] + [-true] * (PERIOD - 1)  # One of them is true.
    keys = []
    while True:
        keys.append(next(variables))
        register = [copy_of(bit) for bit in (keys[-1], *register[:-1])]
        timer = [copy_of(bit) for bit in (timer[-1], *timer[:-1])]
        matches = [bit if wanted else -bit for bit, wanted in zip(register, CODE, strict=True)]
        if solver.solve([*matches, timer[0]]):
            break
        solver.certify()
        print(f"step {len(keys)}: shut, by a checked proof")
    model = set(solver.get_model())
    print(f"step {len(keys)}: open, after the keys", *(int(key in model) for key in keys))
