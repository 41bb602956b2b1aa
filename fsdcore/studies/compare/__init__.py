"""Which fund beats which, and what return each level of risk allows."""
