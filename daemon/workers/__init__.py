"""The actor processes, on this machine and on a cluster."""
