"""Which beats which, in words and figures."""
