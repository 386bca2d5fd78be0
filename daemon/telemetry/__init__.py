"""What the daemon records of its jobs and actors, for `satctl top` and `satctl report`."""
