"""Second and third order under convex limits, and the programmes that every solver uses."""
