"""The network simplex, on whole amounts and exact costs. `engine` has the method, and `driver` runs it on a region."""
