"""An analysis as one file of plain data. docs/saved-files.md describes it."""
