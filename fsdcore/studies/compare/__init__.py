"""Pairwise dominance among funds, and the frontiers of return against risk."""
