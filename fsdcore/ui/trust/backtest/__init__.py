"""Backtests, as evidence on the Trust page."""
