"""The Buy page."""
