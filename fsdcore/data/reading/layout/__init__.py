"""Finds the table in a grid, with its orientation, its header rows and its dates."""
