"""The phases of a run: reading, simplifying, searching and proving. None does any I/O."""
