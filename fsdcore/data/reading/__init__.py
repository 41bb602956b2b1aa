"""Reads files of prices or returns, inferring their format and layout from their content.

`files` is the entry point. A file passes through four steps:

1. `formats` decodes the bytes into a `Grid`, a rectangle of cells that hold text.
2. `layout` finds the dates, the table around them and its header rows.
3. `assets` groups the columns by asset and chooses one column for each.
4. `tables` parses those columns into frames of shape (periods, assets).

`cells` parses single dates, numbers and headings for every step. `Hints` holds the user's settings, which override any
inference. Each step records its decisions in `Findings`, from which `preview` shows how the file was read, even if it
was refused.

A wide table has a column for each asset. A long table has a row for each asset and date. A field is one of an asset's
several columns in a vendor's download, such as Open, Close or Volume.

The thresholds in this package are rules of thumb, and are not derived from a statistical model. The tests in
tests/data/reading exercise them on vendors' layouts and on randomly generated files, so run those after changing one.
"""
