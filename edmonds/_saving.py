"""Writing files, so that a failure leaves what was there."""

import contextlib
import csv
import io
import os
import re
import secrets
import shutil
from typing import Any

from costgraph._shared import Solution
from edmonds._convert import column_names
from edmonds._report import spelled


def write_atomically(path: str | os.PathLike[str], content: bytes) -> None:
    target = os.path.realpath(path)
    if os.path.exists(path) and not os.path.isfile(path):  # a device or a pipe cannot be replaced
        with open(path, "wb") as stream:
            stream.write(content)
        return
    draft = os.path.join(os.path.dirname(target), f".edmonds-{secrets.token_hex(8)}")
    try:
        with open(draft, "xb") as stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        if os.path.exists(target):
            shutil.copymode(target, draft)
        os.replace(draft, target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
    finally:
        with contextlib.suppress(OSError):
            os.remove(draft)


def _as_text(label: Any) -> str:
    """A spreadsheet takes a leading apostrophe to mean that what follows is no formula."""
    text = str(label)
    is_formula = text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r"))
    return f"'{text}" if is_formula and not re.fullmatch(r"-[0-9]+(\.[0-9]+)?", text) else text


def write_csv(result: Solution, path: str | os.PathLike[str]) -> None:
    """A line for each edge. The places of a tuple cost get a column each."""
    *ends, value = column_names(result)
    width = len(result._costs.dtype.names or ())
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow([*ends, *([f"{value}{place + 1}" for place in range(width)] or [value])])
    for tail, head, cost in result.edges:
        writer.writerow([_as_text(tail), _as_text(head), *map(spelled, cost if width else [cost])])
    write_atomically(path, text.getvalue().encode())
