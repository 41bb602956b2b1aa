"""Decodes a file's bytes into a grid of text, with one module for each file format."""
