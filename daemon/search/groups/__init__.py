"""Groups: the actors of a job that do one kind of work. group.py has their interface."""
