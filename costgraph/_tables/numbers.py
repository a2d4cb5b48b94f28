"""Numbers as text spells them, read without rounding."""

import re
from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from algebra._numeric import FLOAT, INT, Array, column, objects
from costgraph._errors import brief

LONGEST_NUMBER = 4000  # digits, and the largest exponent
FAITHFUL_DIGITS = 15  # a float keeps any decimal that is no longer than this
ZERO_DASH = "- "  # how a spreadsheet's accounting format shows zero; any other cell is stripped
CURRENCY = re.compile(r"\s*((?:US|R|A|C)?\$|[£€¥₹₩₽₺₪]|(?<![A-Za-z])(?:USD|EUR|GBP|CHF|JPY|CAD|AUD)(?![A-Za-z]))\s*")

_PLAIN = re.compile(r"[+-]?(?:(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?|(?i:inf|infinity|nan))")
_SPELLED = re.compile(r"[+\-−]?(?:[.,]?[0-9][0-9.,' \u00a0\u202f’]*(?:[eE][+-]?[0-9]+)?|(?i:inf|infinity)|∞)")
_GROUPED = r"[+-]?[1-9][0-9]{0,2}(?:%s[0-9]{3})+"
_SIGNS = str.maketrans({"−": "-", "∞": "inf", "\u00a0": " ", "\u202f": " ", "'": " ", "’": " "})

Complaint = Callable[[int, str], ValueError]
"""Makes the error for the token at a position."""


def looks_numeric(token: str) -> bool:
    return _SPELLED.fullmatch(token) is not None or _SPELLED.fullmatch(unsigned(token)) is not None


def unsigned(token: str) -> str:
    """Without its currency or per cent sign, and with an accountant's brackets and dash as a minus and a zero."""
    bare = CURRENCY.sub("", token).removesuffix("%").strip()
    if token == ZERO_DASH or (bare == "-" and CURRENCY.search(token)):
        return "0"
    is_money = bare != token or "." in bare or "," in bare  # (1) may as well point to a footnote
    return f"-{bare[1:-1].strip()}" if is_money and bare[:1] + bare[-1:] == "()" else bare


def decimal_places(tokens: Sequence[str]) -> int | None:
    """The most that any of these plain numbers has; None if an exponent hides it."""
    together = "\n".join(tokens)
    if re.search("[eE]", together):
        return None
    return max(map(len, re.findall(r"\.([0-9]*)", together)), default=0)


def plain_numbers(tokens: Sequence[str], complain: Complaint) -> Array:
    """Integers of any size stay integers. Decimals become floats, unless one of them would lose digits."""
    together = "".join(tokens)
    if together.isascii() and "_" not in together:
        try:
            return np.fromiter(map(int, tokens), INT, len(tokens))
        except (ValueError, OverflowError):
            pass
        if max(map(len, tokens), default=0) <= FAITHFUL_DIGITS and not re.search("[a-zA-Z]", together):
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


def respelled(
    tokens: Sequence[str], complain: Complaint, decimal: str | None, usual: str, option: str
) -> Sequence[str]:
    """Numbers as people write them, with signs, a decimal comma or grouped digits, as `plain_numbers` wants them.

    ``usual`` is the decimal mark that goes with the file's delimiter, and ``option`` is how to name another.
    """
    if (decimal or usual) == "." and not re.search(r"[^0-9.eE+\-\n]", "\n".join(tokens)):
        return tokens
    decimal = decimal or decimal_mark(tokens, complain, usual, option)
    grouped = re.compile(_GROUPED % ("[. ]" if decimal == "," else "[, ]"))
    plain = []
    for place, token in enumerate(tokens):
        if not looks_numeric(token):
            raise complain(place, f"{brief(token)} is not a number")
        whole, mark, fraction = unsigned(token).translate(_SIGNS).partition(decimal)
        if grouped.fullmatch(whole):
            whole = re.sub("[., ]", "", whole)
        if re.search("[., ]", whole + fraction):
            raise complain(place, f"{brief(token)} is not a number with the decimal mark {decimal!r}")
        plain.append(whole + "." * len(mark) + fraction + "e-2" * token.endswith("%"))
    return plain


def decimal_mark(tokens: Sequence[str], complain: Complaint, usual: str, option: str) -> str:
    """The mark that some number proves. A lone 1,234 proves nothing, nor does 1.234 beside semicolons."""
    doubt = None
    for place, token in enumerate(tokens):
        marks = re.findall("[.,]", token)
        if not marks or not looks_numeric(token):
            continue
        if len(marks) > 1 and marks[0] == marks[-1]:
            return "." if marks[0] == "," else ","
        if len(marks) > 1 or not re.fullmatch(_GROUPED % "[.,]", unsigned(token).translate(_SIGNS)):
            return str(marks[-1])
        if doubt is None and "," in (marks[0], usual):
            doubt = place
    if doubt is not None:
        token = unsigned(tokens[doubt])
        readings = f"{re.sub('[.,]', '', token)} or {token.replace(',', '.')}"
        raise complain(doubt, f"{token!r} may be {readings}; say which with {option}")
    return "."
