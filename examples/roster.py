"""A week's roster: the best one, and once a further rule leaves none, the rules that clash."""

import tempfile
from itertools import combinations, pairwise, product
from pathlib import Path

from satd.client import Client

PEOPLE = ["nurse A", "nurse B", "nurse C", "nurse D"]
DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
SHIFTS = ["day", "night"]
works = {key: number for number, key in enumerate(product(PEOPLE, DAYS, SHIFTS), 1)}
lines = []


def rule(text: str, clauses: list[list[int]], weight: int | str = "h") -> None:
    """Add a hard rule, or with a weight a wish. An explanation quotes the comment."""
    lines.append(f"c {text}")
    lines.extend(" ".join(map(str, [weight, *clause, 0])) for clause in clauses)


def off(person: str, day: str) -> list[list[int]]:
    return [[-works[person, day, shift]] for shift in SHIFTS]


for day, shift in product(DAYS, SHIFTS):
    rule(f"{day} {shift} is staffed", [[works[person, day, shift] for person in PEOPLE]])
for person in PEOPLE:
    rule(f"{person} has one shift a day", [[-works[person, d, s] for s in SHIFTS] for d in DAYS])
    rests = [[-works[person, d, "night"], -works[person, e, "day"]] for d, e in pairwise(DAYS)]
    rule(f"{person} rests after a night", rests)
    nights = [-works[person, day, "night"] for day in DAYS]
    rule(f"{person} has at most two nights", list(map(list, combinations(nights, 3))))
for person, weight in zip(PEOPLE, (5, 4, 3, 2), strict=True):
    rule(f"{person} would like the weekend off", off(person, "Sat") + off(person, "Sun"), weight)
rule("nurse A is away on Wed", off("nurse A", "Wed"))
rule("nurse B is away on Wed", off("nurse B", "Wed"))

with tempfile.TemporaryDirectory() as folder:
    path, client = Path(folder, "roster.wcnf"), Client()
    path.write_text("\n".join(lines))
    best = client.solve(path)
    print(f"{best.answer}: the wishes that are not met weigh {best.cost}")
    for (person, day, shift), number in works.items():
        if best.model and number in best.model and day in ("Sat", "Sun"):
            print(f"  {day} {shift}: {person}")

    rule("nurse C is away on Wed", off("nurse C", "Wed"))
    path.write_text("\n".join(lines))
    why = client.solve(path, explain=True)
    print(f"With nurse C away too, it is {why.answer}, since these rules clash:")
    for comment in dict.fromkeys(clause.comment for clause in why.clauses or ()):
        print(f"  {comment}")
