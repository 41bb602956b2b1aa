"""The parts that every page shares: the menu, the session, its jobs and common widgets."""
