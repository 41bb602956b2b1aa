"""Tests of whether an in-sample result can be trusted: walk-forward, hold-out, reality check and sensitivity."""
