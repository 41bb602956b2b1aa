"""The goal and the limits of a problem: each declared once, and all as arrays for the solvers."""
