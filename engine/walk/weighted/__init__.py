"""Local search with clause weights, for formulas that are not random.

It flips the variable that mends the most weight. Where none gains, the broken clauses get heavier
until one does. ddfw.py and ccanr.py are two rules for that, which solve different families.
"""
