"""Sessions: the incremental solver, with the daemon's cores for its hard calls.

This is the one part of the client that loads the engine.
"""
