"""A result as text: a summary for people, JSON for programs."""

import json
import math
import sys
from decimal import Decimal
from typing import Any

from costgraph._shared import counted

SHOWN = 20  # edges in a summary


def show(text: str) -> None:
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, "backslashreplace").decode(encoding))


def spelled(cost: Any) -> str:
    return f"({', '.join(map(spelled, cost))})" if isinstance(cost, tuple) else str(cost)


def _printable(label: Any) -> str:
    return str(label) if str(label).isprintable() else repr(label)


def summary(result: Any, title: str, verified: bool | None) -> str:
    edges = result._graph.triples(result.edge_ids[:SHOWN], result._costs[:SHOWN])
    root = getattr(result, "root", None)
    whence = "" if root is None else f" from {_printable(root)}"
    lines = [f"{title}{whence}: cost {spelled(result.cost)}, {counted(len(result.edge_ids), 'edge')}"]
    rows = [(_printable(tail), _printable(head), spelled(cost)) for tail, head, cost in edges]
    widths = [max(map(len, column)) for column in zip(*rows)]
    link, unit = ("->", " units") if hasattr(result, "amounts") else (result._graph.link, "")
    for tail, head, value in rows:
        lines.append(f"  {tail:{widths[0]}} {link} {head:{widths[1]}}  {value:>{widths[2]}}{unit}")
    if len(result.edge_ids) > SHOWN:
        lines.append(f"  and {len(result.edge_ids) - SHOWN} more; --json or --output gives them all")
    if verified is not None:
        lines.append("verified: feasible and optimal" if verified else "not verified: this algebra has no certificate")
    return "\n".join(lines)


def as_json(result: Any, verified: bool | None) -> str:
    fields = {"cost": result.cost, "edges": result.edges, "compiled": result.compiled}
    if hasattr(result, "roots"):
        fields["roots"] = result.roots
    if verified is not None:
        fields["verified"] = verified
    return "{" + ", ".join(f'"{name}": {_json(value)}' for name, value in fields.items()) + "}"


def _json(value: Any) -> str:
    """Decimals keep every digit. What JSON has no number for, such as the Max of no edges, is a string."""
    if isinstance(value, tuple | list):
        return f"[{', '.join(map(_json, value))}]"
    if isinstance(value, Decimal) and value.is_finite():
        return str(value)
    plain = isinstance(value, int | str) or (isinstance(value, float) and math.isfinite(value))
    return json.dumps(value if plain else str(value))
