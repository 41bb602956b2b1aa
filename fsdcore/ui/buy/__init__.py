"""Make it buyable, and the section Buy it."""
