"""Branch and bound with clause learning (Li and others, 2021)."""
