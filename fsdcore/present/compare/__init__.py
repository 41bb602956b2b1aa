"""Comparisons of funds and portfolios, in words and figures."""
