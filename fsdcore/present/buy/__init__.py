"""Trades, and what the limits on buying cost, in words, tables and figures."""
