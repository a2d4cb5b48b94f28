"""What assignments have beyond other bipartite problems: batches, rules on pairs, and ranking."""
