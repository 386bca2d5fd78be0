"""The views of a search: `satctl top` in a terminal, and `satctl report` for a browser."""
