"""An answer in words, figures and tables."""
