"""Is it luck, and what happened next: in words and figures."""
