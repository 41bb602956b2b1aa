"""Walk forward: `Timeline` → fits → `Backtest`. `run.run_backtest` does it all."""
