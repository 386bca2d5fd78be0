"""Which variable to decide, in which phase, and when to restart."""
