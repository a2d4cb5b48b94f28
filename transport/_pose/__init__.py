"""From a caller's arguments to a `Request`. Plans and flows differ in how they are stated, and in little else."""
