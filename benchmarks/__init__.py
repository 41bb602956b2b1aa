"""Measurements behind the figures in docs/. Run each alone, on an idle machine."""
