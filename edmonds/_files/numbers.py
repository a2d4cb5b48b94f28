"""Numbers as files spell them, read without rounding."""

import re
from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from algebra._shared import FLOAT, INT, Array, column, objects
from costgraph._shared import brief
from edmonds._files.source import FileFormatError

LONGEST_NUMBER = 4000  # digits, and the largest exponent
FAITHFUL_DIGITS = 15  # a float keeps any decimal that is no longer than this

_PLAIN = re.compile(r"[+-]?(?:(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?|(?i:inf|infinity|nan))")
_SPELLED = re.compile(r"[+\-−]?(?:[.,]?[0-9][0-9.,' \u00a0\u202f’]*(?:[eE][+-]?[0-9]+)?|(?i:inf|infinity)|∞)")
_GROUPED = r"[+-]?[1-9][0-9]{0,2}(?:%s[0-9]{3})+"
_SIGNS = str.maketrans({"−": "-", "∞": "inf", "\u00a0": " ", "\u202f": " ", "'": " ", "’": " "})

Complaint = Callable[[int, str], FileFormatError]
"""Makes the error for the token at a position."""


def looks_numeric(token: str) -> bool:
    return _SPELLED.fullmatch(token) is not None


def plain_numbers(tokens: Sequence[str], complain: Complaint) -> Array:
    """Integers of any size stay integers. Decimals become floats, unless one of them would lose digits."""
    together = "".join(tokens)
    if together.isascii() and "_" not in together:
        try:
            return np.fromiter(map(int, tokens), INT, len(tokens))
        except (ValueError, OverflowError):
            pass
        if max(map(len, tokens)) <= FAITHFUL_DIGITS and not re.search("[a-zA-Z]", together):
            try:
                return np.fromiter(map(float, tokens), FLOAT, len(tokens))
            except ValueError:
                pass
    values = [_number(token, place, complain) for place, token in enumerate(tokens)]
    if any(isinstance(value, Decimal) for value in values):
        return objects(Decimal(token) if isinstance(x, float) else x for token, x in zip(tokens, values))
    return column(values)


def _number(token: str, place: int, complain: Complaint) -> Any:
    if not _PLAIN.fullmatch(token) or token.casefold().endswith("nan"):
        raise complain(place, f"{brief(token)} is not a number" if token else "a number is missing")
    digits, _, exponent = token.casefold().partition("e")
    if len(token) > LONGEST_NUMBER or abs(int(exponent or 0)) > LONGEST_NUMBER:
        raise complain(place, f"a number may have at most {LONGEST_NUMBER} digits")
    if token.lstrip("+-").isdigit():
        return int(token)
    nearest = float(token)
    if (len(digits) <= FAITHFUL_DIGITS and not exponent) or repr(nearest) == token:
        return nearest
    exact = Decimal(token)
    printed = f"{nearest:.{max(0, len(exact.as_tuple().digits) - 1)}e}"  # as a program might have written it
    return nearest if exact in (Decimal(repr(nearest)), Decimal(printed)) else exact


def spelled_numbers(tokens: Sequence[str], complain: Complaint, decimal: str | None, usual: str = ".") -> Array:
    """Numbers as people write them, with a decimal point or comma and perhaps grouped digits.

    ``usual`` is the decimal mark that goes with the file's delimiter.
    """
    together = "\n".join(tokens)
    if together.isascii() and not re.search("[, ']", together) and (decimal or usual) == ".":
        return plain_numbers(tokens, complain)
    tokens = [token.translate(_SIGNS) for token in tokens]
    decimal = decimal or _decimal_mark(tokens, complain, usual)
    grouped = re.compile(_GROUPED % ("[. ]" if decimal == "," else "[, ]"))
    plain = []
    for place, token in enumerate(tokens):
        whole, mark, fraction = token.partition(decimal)
        if grouped.fullmatch(whole):
            whole = re.sub("[., ]", "", whole)
        if re.search("[., ]", whole + fraction):
            raise complain(place, f"{brief(token)} is not a number with the decimal mark {decimal!r}")
        plain.append(whole + "." * len(mark) + fraction)
    return plain_numbers(plain, complain)


def _decimal_mark(tokens: Sequence[str], complain: Complaint, usual: str) -> str:
    """The mark that some number proves. A lone 1,234 proves nothing, nor does 1.234 beside semicolons."""
    doubt = None
    for place, token in enumerate(tokens):
        marks = re.findall("[.,]", token)
        if not marks or not looks_numeric(token):
            continue
        if len(marks) > 1 and marks[0] == marks[-1]:
            return "." if marks[0] == "," else ","
        if len(marks) > 1 or not re.fullmatch(_GROUPED % "[.,]", token):
            return str(marks[-1])
        if doubt is None and "," in (marks[0], usual):
            doubt = place
    if doubt is not None:
        token = tokens[doubt]
        readings = f"{re.sub('[.,]', '', token)} or {token.replace(',', '.')}"
        raise complain(doubt, f"{token!r} may be {readings}; say which with --decimal . or --decimal ,")
    return "."
