"""What NetworkX asks of every backend each time that it is imported. So this imports nothing."""

FUNCTIONS = (
    "maximum_branching",
    "minimum_branching",
    "minimal_branching",
    "maximum_spanning_arborescence",
    "minimum_spanning_arborescence",
    "max_weight_matching",
    "min_weight_matching",
    "minimum_weight_full_matching",
)


def backend_info() -> dict[str, object]:
    return {
        "backend_name": "edmonds",
        "project": "edmonds",
        "package": "edmonds",
        "short_summary": "Exact, compiled branchings and matchings.",
        "functions": {name: {} for name in FUNCTIONS},
    }
