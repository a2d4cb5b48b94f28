"""What NetworkX asks of every backend each time that it is imported. So this imports nothing."""

FLOWS = ("min_cost_flow", "min_cost_flow_cost", "network_simplex", "max_flow_min_cost")
MAX_FLOWS = ("maximum_flow", "maximum_flow_value", "minimum_cut", "minimum_cut_value")
FUNCTIONS = (
    "maximum_branching",
    "minimum_branching",
    "minimal_branching",
    "maximum_spanning_arborescence",
    "minimum_spanning_arborescence",
    "max_weight_matching",
    "min_weight_matching",
    "minimum_weight_full_matching",
    *FLOWS,
    *MAX_FLOWS,
)


def backend_info() -> dict[str, object]:
    return {
        "backend_name": "edmonds",
        "project": "edmonds",
        "package": "edmonds",
        "short_summary": "Exact, compiled branchings, matchings, maximum flows and least-cost flows.",
        "functions": {name: {} for name in FUNCTIONS},
    }
