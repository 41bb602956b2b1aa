"""The workbook's sheets for the trade list, the curves and the user's own weights."""

import math
from typing import Any

from fsdcore.present.buy.exhibits import Exhibit
from fsdcore.present.buy.tables import MOST_DECIMALS, decimals_of


def add_exhibit(book: Any, looks: dict[str, Any], exhibit: Exhibit) -> None:
    sheet = book.add_worksheet(exhibit.sheet)
    formats = {digits: book.add_format({"num_format": f"#,##{0:.{digits}f}"}) for digits in range(MOST_DECIMALS + 1)}
    sheet.write_string(0, 0, exhibit.title, looks["title"])
    for row, line in enumerate(exhibit.lines, 1):
        sheet.write_string(row, 0, line)
    top = len(exhibit.lines) + 2
    for table in exhibit.tables:
        for column, (heading, cells) in enumerate(table.reset_index().items()):
            sheet.write_string(top, column, str(heading), looks["head"])
            look = formats[decimals_of(table, heading)] if column and cells.dtype.kind in "fi" else None
            for row, cell in enumerate(cells, top + 1):
                if look is None:
                    sheet.write_string(row, column, str(cell))
                elif math.isfinite(cell):
                    sheet.write_number(row, column, cell, look)
        top += len(table) + 2
    sheet.set_column(0, 0, 32)
    sheet.set_column(1, 9, 15)
    sheet.fit_to_pages(1, 0)
