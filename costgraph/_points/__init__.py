"""Costs that are distances between points, and are never stored.

A problem on points is posed on a few *candidate* pairs for each point, which `costgraph._pricing` chooses. What solvers
and verifiers need to know of the other pairs, they ask here.

`points` checks the caller's coordinates, `metrics` measures them, and `distances` stands in for the matrix.
A `query` for pairs is answered by `search`, in the spatial `tree`, or else by `blocks`; `ruler`, `boxes` and `minima`
are parts of the search. `pricing` turns duals into queries and judges the answers exactly.
"""
