"""What is built from portfolios and from many solves."""
