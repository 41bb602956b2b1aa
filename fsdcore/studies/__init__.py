"""Analyses that build on the solver: backtests, statistical tests, frontiers, maps and trades."""
