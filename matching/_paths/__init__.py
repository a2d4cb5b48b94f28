"""Desler and Hakimi's method for bipartite degree constraints, over an ordered group.

Problem. Put whole amounts on the edges, within their capacities, so that each node's total is within its
range and the cost is least. A node's total is a flow on an arc to or from one more node, the *hub*.

Method (sections I and IV). Each row takes its cheapest edges. That is optimal for the totals that it gives
(Theorem 1), but leaves some columns over-exposed and others under-exposed. A shortest alternating path from
an over-exposed node to an under-exposed one mends both and keeps optimality (Theorem 2).

The labels of each search are kept as potentials, under which no arc is negative. So the next search is
Dijkstra's, and stops at the first under-exposed node; from the hub, one labelling serves many paths (Theorem
5). A column's potential only ever falls, which lets a row of a matrix get by with a few candidate edges.

Cost. O(m log n) algebra operations a path, and at most one path for each unit of degree.

`rows` supplies the edges, `flow` keeps the amounts, `search` finds the paths, and `engine` runs it all. Where paths
grow long, `auction` gives better starting prices.

`dense` is the search for a small matrix and degrees of one, on floats, and `refinement` makes its answer exact.
`matrices` sends a sum there whatever its dtype, through the workspace of `small`.
"""
