"""Benchmarks and formula generators: `./run --all-groups python -m bench --help`."""
