"""Strategies: state machines that decide what each actor does. Events go in, commands come out.

A strategy (strategy.py) deals a job's actors among groups (groups/), which give them their work
and pass clauses through one exchange (sharing/). choice.py has the strategy of each mode.
Nothing here does I/O or reads a clock.
"""
