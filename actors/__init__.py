"""The worker process: read a message, run a slice of a kernel, report."""
