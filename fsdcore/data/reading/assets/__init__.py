"""Decides which asset each column belongs to, which column to read, and whether it holds prices or returns."""
