"""The daemon as a server: its start and stop, its socket, and its clients' requests."""
