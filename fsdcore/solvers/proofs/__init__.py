"""Proofs that nothing better, or nothing at all, dominates, where the problem is not convex."""
