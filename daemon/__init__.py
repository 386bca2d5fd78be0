"""The supervisor: it owns the socket, the actors and the clocks, and never computes."""
