"""Out-of-sample evidence, in words and figures."""
