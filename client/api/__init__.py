"""Client and AsyncClient, for Python programs."""
