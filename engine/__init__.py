"""Everything that computes. No asyncio and no processes."""
