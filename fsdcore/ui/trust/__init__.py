"""Is it luck, and what happened next: two sections of Results."""
