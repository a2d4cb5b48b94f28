"""Edmonds' weighted matching algorithm over an ordered group.

Problem. Find the cheapest matching that covers every mandatory vertex. Its dual (Theorem P, and section 3,
written for minimising) has a value y for each vertex and z ≥ 0 for each odd set, a *blossom*:

    y(u) + y(v) ≤ cost(u, v) + 2·(the z of the blossoms that hold both), with equality on matched edges;
    y(v) ≤ the ceiling for an optional vertex, with equality if it is exposed.

Method (section 7). An alternating tree grows from every exposed vertex at once. As time passes, y and z rise
at its *outer* blossoms and fall at its *inner* ones, until an event: an edge becomes tight, and a tree grows,
shrinks a cycle or augments; an inner blossom's z reaches zero, and it expands; or a y reaches the ceiling.
Only the trees of an augmentation are dissolved. Duals are stored relative to the time, so no loop updates
them. Events are checked when they fall due, and no value is tested for equality, so floats terminate.

Costs are taken four times over and the starting duals are doubles. All outer vertices then have the parity of
the time, so `halve` sees only doubles.

Cost. Between augmentations, each edge is handled O(1) times and each vertex changes groups O(log n) times, at
O(log n) algebra operations each: O(n (m + n log n) log n) in all, which is O(nm log n) for m ≥ n log n.
On a large graph most of the time would go into waiting for memory. So if the graph has neighbourhoods, as one
of points does, its trees grow in one region after another before they all grow at once. There are O(n) regions,
and the end of one costs no more than an augmentation.

`graph` holds the edges, `nest` the blossoms, `offers` the best edges into them from the trees, `events` what
happens next, `trees` the steps of the method, and `engine` its phases. `numbering` makes neighbourhoods into
ranges of vertices, `regions` gives each its turn, and `pricing` extends the method to a matrix.
"""
