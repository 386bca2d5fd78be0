"""What the other packages agree on: messages, framing, options, limits and locations."""
