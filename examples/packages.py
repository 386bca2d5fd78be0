"""Which wishes clash, and what can be installed instead? A core says why, and models say what."""

from satd.engine import Solver

NAMES = ["editor", "browser", "player", "toolkit3", "toolkit4", "codecs"]
EDITOR, BROWSER, PLAYER, TOOLKIT3, TOOLKIT4, CODECS = range(1, len(NAMES) + 1)
RULES = [
    [-EDITOR, TOOLKIT3],
    [-BROWSER, TOOLKIT4],
    [-PLAYER, TOOLKIT3, TOOLKIT4],
    [-PLAYER, CODECS],
    [-TOOLKIT3, -TOOLKIT4],
]


def named(literals: list[int]) -> str:
    return ", ".join(NAMES[literal - 1] for literal in sorted(literals) if literal > 0)


with Solver(bootstrap_with=RULES) as solver:
    wishes = [PLAYER, EDITOR, BROWSER]
    while not solver.solve(wishes):
        clash = solver.get_core()
        dropped = max(clash, key=wishes.index)
        wishes.remove(dropped)
        print(f"{named(clash)} clash, so {named([dropped])} goes")
    for model in solver.enum_models(wishes):
        print(f"install {named(model)}")
