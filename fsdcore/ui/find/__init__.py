"""Find and Results."""
