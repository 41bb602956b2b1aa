"""Turns a portfolio into trades, and shows what limits on cardinality and turnover cost."""
