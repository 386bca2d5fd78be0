"""The files that the engine reads and writes: users' formulas, the base, and results."""
