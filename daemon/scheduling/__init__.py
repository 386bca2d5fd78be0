"""Which job gets which cores, and keeping all within the memory."""
