"""A backtest in words and figures."""
