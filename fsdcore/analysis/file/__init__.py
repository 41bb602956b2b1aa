"""An analysis as one file of plain data. docs/reference/saved.md describes it."""
