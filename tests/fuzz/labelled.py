"""The readers of WCNF and GCNF against a naive twin, on untidy and damaged text in any pieces."""

import re
from itertools import pairwise

import numpy as np

from satd.engine.io.dimacs import InputError
from satd.engine.io.dimacs.labelled import GroupedParser, WeightedParser
from satd.engine.io.dimacs.scanner import HARD
from satd.protocol.records import clauses_in
from tests import weighted

_DAMAGE = (
    "",
    "0",
    "h",
    "-1",
    "1.5",
    "{2}",
    "{",
    "x",
    "9" * 19,
    "9" * 25,
    str(2**63 - 1),
    "\n",
    "7",
)


def draw(rng):
    hard, soft = weighted.any_problem(rng)
    is_grouped = rng.random() < 0.3
    if is_grouped:
        lines = [f"p gcnf 99 {len(hard)} 5"]
        lines += [" ".join(map(str, [f"{{{rng.randint(0, 5)}}}", *clause, 0])) for clause in hard]
    else:
        lines = weighted.wcnf(hard[:20], soft[:20], rng.random() < 0.5).splitlines()
    end = rng.choice(("\n", "\r\n", "\r"))
    tokens = []
    for line in lines:
        tokens += [f"c h 1 0{end}"] * (rng.random() < 0.1) + [line] * line.startswith("p")
        tokens += [] if line.startswith("p") else line.split()
        tokens.append(rng.choice((end, end, end, end + end, f" c 3 0{end}")))
    for _ in range(rng.choice((0, 1, 1, 2))):
        if not tokens[place := rng.randrange(len(tokens))].startswith("p"):
            tokens[place] = rng.choice(_DAMAGE)
    cuts = [rng.randrange(1500) for _ in range(rng.randint(0, 6))]
    return {
        "is_grouped": is_grouped,
        "tokens": tokens,
        "blank": rng.choice((" ", " \t")),
        "cuts": cuts,
    }


def _label_of(token, is_grouped, top):
    if is_grouped:
        return int(re.fullmatch(r"\{(\d+)\}", token)[1])
    if token == "h":
        return HARD
    weight = int(re.fullmatch(r"\d+", token)[0])
    if top is not None and weight >= top:
        return HARD
    assert weight < 2**63
    return weight


def naive_reading(text, is_grouped):
    """The label, line and literals of each clause. It raises if the text is faulty."""
    clauses, header, is_open, has_spanned = [], None, False, False
    for number, line in enumerate(re.split(r"\r\n|\r|\n", text), 1):
        tokens = re.split(r"(?:^|\s)c(?:\s|$)", line)[0].split()
        if tokens[:1] == ["p"]:
            assert not header and not clauses and len(tokens) in ((5,) if is_grouped else (4, 5))
            header, tokens = list(map(int, tokens[2:])), []
            assert min(header) >= 0 and (is_grouped or header[2:] != [0])
        for token in tokens:
            if not is_open:
                top = header[2] if header and header[2:] else None
                clauses.append((_label_of(token, is_grouped, top), number, []))
            elif token != "0":
                assert abs(int(token)) <= 10**8
                clauses[-1][2].append(int(token))
            is_open = not is_open or token != "0"
        has_spanned |= is_open
    assert not is_open and sum(max(label, 0) for label, _, _ in clauses) < 2**64
    if header:
        assert len(clauses) >= header[1]
    else:
        assert bool(clauses) if is_grouped else not has_spanned
    return clauses


def check(case):
    text = case["blank"].join(case["tokens"])
    try:
        expected = naive_reading(text, case["is_grouped"])
    except (AssertionError, TypeError, ValueError):
        expected = None
    parser = GroupedParser() if case["is_grouped"] else WeightedParser()
    pieces = [text[start:end].encode() for start, end in pairwise([0, *sorted(case["cuts"]), None])]
    try:
        numbers = np.concatenate([*map(parser.feed, pieces), parser.finish()])
    except InputError as error:
        assert expected is None, f"a sound file is refused: {error}"
        assert error.line or "empty" in error.cause, "an error without its line"
        return "refused"
    labels, lines = (each.tolist() for each in parser.notes())
    assert list(zip(labels, lines, clauses_in(numbers.tobytes()), strict=True)) == expected
    return "read"
