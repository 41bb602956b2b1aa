"""Figures, sentences and tables, built once for the pages and the command."""
