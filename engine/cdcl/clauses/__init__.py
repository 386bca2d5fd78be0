"""The clause database: adding, watching and cleaning clauses."""
