"""What assignments have beyond other bipartite problems: small calls, batches, rules on pairs, and ranking."""
