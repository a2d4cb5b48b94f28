"""Linear and convex costs: as a caller states them, and as curves that the simplex and the verifier can ask."""
