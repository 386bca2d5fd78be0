"""Strategies: state machines that decide what each core does, with no I/O."""
