"""The search for first order under convex limits."""
