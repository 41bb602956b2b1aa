"""The walk-forward backtest.

`timeline` sets out the windows, `fits` solves each one, `decisions` applies the fallbacks, `ledger` computes returns
after costs, and `result` collects them. The entry point is `run.run_backtest`.
"""
