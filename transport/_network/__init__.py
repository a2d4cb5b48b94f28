"""Least-cost flows in any directed graph, on the simplex and the curves that transport uses."""
