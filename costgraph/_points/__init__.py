"""Costs that are distances between points, and are never stored.

A problem on points is solved on a *pool* of a few pairs for each point. The duals of that solution then show which
other pairs could improve it, and those join the pool. When none is left, the duals hold for all pairs.

`points` checks the caller's coordinates, `metrics` measures them, and `distances` stands in for the matrix.
A `query` for pairs is answered by `search`, in the spatial `tree`, or else by `blocks`; `ruler`, `boxes` and `minima`
are parts of the search. `pricing` turns duals into queries and judges the answers exactly. `rounds` grows the pool, for
sums and bottlenecks, and `spanning` does so for trees. `levels` gives a first pool from a coarser problem.
"""
