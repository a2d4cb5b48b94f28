"""What a spawned process must be able to import, which a test module is not."""

from matching import assignment


def assign_field(problem):
    return assignment(problem.matrix)
