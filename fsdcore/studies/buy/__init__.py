"""From an answer to orders."""
