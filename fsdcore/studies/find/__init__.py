"""Explanations of why no portfolio dominates."""
