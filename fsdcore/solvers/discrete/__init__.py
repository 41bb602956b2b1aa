"""Heuristics for the discrete constraints: cardinality, minimum position and weight step."""
