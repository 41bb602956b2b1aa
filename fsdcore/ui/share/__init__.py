"""Share: the report, the workbook and the saved analysis."""
