"""Parses the text of cells as dates, numbers and known headings."""
