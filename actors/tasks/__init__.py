"""The tasks that an actor can be given, each in a module."""
