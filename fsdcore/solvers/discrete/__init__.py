"""The search under limits on holdings, positions and steps."""
