"""The long-run records of funds, the dominance between each pair of them, and the frontiers of return against risk."""
