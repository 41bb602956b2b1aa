"""Proofs of optimality or infeasibility for non-convex problems, by branch and bound or by enumeration."""
