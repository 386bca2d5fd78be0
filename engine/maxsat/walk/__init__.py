"""Local search with changing clause weights, after SATLike and NuWLS."""
