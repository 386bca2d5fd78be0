"""Benchmarks against other solvers: `./run --group bench python -m bench --help`."""
