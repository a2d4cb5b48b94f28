"""Starting the simplex on a large sparse network from a flow that is nearly optimal, or finding that one is optimal.

`stages` says what runs when. `primal_dual` and the `phases` of `cost_scaling` improve a `pseudoflow`, and `crossover`
makes it a basis.
"""
