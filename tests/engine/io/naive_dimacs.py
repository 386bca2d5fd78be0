"""The input rules again, line by line and as plainly as possible."""

import re


class RefusedError(Exception):
    """Its argument is the line, if the cause has one."""


def read_projection(text):
    """The variables of its `c ind` and `c p show` lines, or None."""
    shown = None
    for line, content in enumerate(re.split(rb"\r\n|\r|\n", text), start=1):
        found = re.fullmatch(rb"[ \t]*c[ \t]+(ind|p[ \t]+show)[ \t]+([-+]?\d.*)", content.lower())
        if not found:
            continue
        words = found[2].split()
        words = words[: words.index(b"c")] if b"c" in words else words
        listed = [int(word) if re.fullmatch(rb"\+?\d+", word) else 0 for word in words[:-1]]
        if words[-1] != b"0" or not all(0 < variable <= 10**8 for variable in listed):
            raise RefusedError(line)
        shown = sorted({*(shown or ()), *listed})
    return shown


def read(text, relaxed=False):
    """Returns the variables, the numbers of the clauses and of the XORs, and how many warnings."""
    header, numbers, size, clauses, ended = None, [], 0, 0, False
    xors, in_xor, has_empty_xor = [], False, False
    last_line = unclosed_line = surplus_line = None
    for line, content in enumerate(re.split(rb"\r\n|\r|\n", text), start=1):
        words = content.split()
        if not words or words[0][:1] in b"cC":
            continue
        lowered = [word.lower() for word in words]
        words = lowered[: lowered.index(b"c")] if b"c" in lowered else lowered
        if words[0] == b"p" and not ended:
            counts = [word for word in words[2:] if re.fullmatch(rb"\+?\d{1,30}", word)]
            if header or last_line or words[1:2] != [b"cnf"] or len(words) != 4 or len(counts) != 2:
                raise RefusedError(line)
            header, header_line = [int(word) for word in counts], line
            if header[0] > 10**8:
                raise RefusedError(line)
            continue
        if words[0] == b"%" and not ended:
            ended, words = True, words[1:]
        for word in words:
            if ended and word[:1] == b"c":
                break
            if re.match(rb"x($|[-+\d])", word) and not ended:
                if size:
                    raise RefusedError(last_line)
                in_xor, size, last_line = True, 1, line
                if not (word := word[1:]):
                    continue
            if not re.fullmatch(rb"[-+]?\d{1,18}", word) or abs(number := int(word)) > 10**8:
                raise RefusedError(line)
            if (ended and number) or (not number and not word.isdigit()):
                raise RefusedError(line)
            if ended:
                continue
            clauses += number == 0
            if number == 0 and size == 0 and header and clauses > header[1]:
                surplus_line = surplus_line or line
            has_empty_xor |= in_xor and size == 1 and number == 0
            size = size + 1 if number else 0
            (xors if in_xor else numbers).append(number)
            in_xor &= number != 0
            last_line = line
        if size:
            unclosed_line = unclosed_line or line
    largest = max(map(abs, numbers + xors), default=0)
    if size or not (header or last_line):
        raise RefusedError(last_line)
    if not header:
        return largest, numbers, xors, 1 + has_empty_xor
    if clauses < header[1] and unclosed_line:
        raise RefusedError(unclosed_line)
    if surplus_line:
        raise RefusedError(surplus_line)
    if clauses < header[1] and not relaxed:
        raise RefusedError(header_line)
    warnings = (clauses != header[1]) + (largest > header[0]) + has_empty_xor
    return max(largest, header[0]), numbers, xors, warnings
