"""Jobs: their kinds, their states and their limits."""
