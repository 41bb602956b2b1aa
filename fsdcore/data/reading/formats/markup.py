"""Reads the tables in HTML or in Excel 2003 XML, both of which many sites serve with the extension .xls."""

import io
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa
from lxml import etree

from fsdcore.data.reading.grid import MAX_COLUMNS, Grid, require_cells
from fsdcore.errors import InputError

_START = rb"(\xef\xbb\xbf)?\s*<(!doctype|!--|\?xml|(html|head|body|table|meta|style|div|script|link|title)\b)"


def is_markup(content: bytes) -> bool:
    return re.match(_START, content[:1000], re.I) is not None


class MarkupWorkbook:
    """The tables of a UTF-8 document, presented as the sheets of a workbook."""

    def __init__(self, content: bytes) -> None:
        as_xml = b"urn:schemas-microsoft-com:office:spreadsheet" in content[:2000] and bool(
            re.search(rb"<(\w+:)?Row", content)
        )
        tables: dict[Any, _Table] = {}
        cells = 0
        for row in _rows(content, as_xml=as_xml):
            owner = next(row.iterancestors("table", "{*}Worksheet"), None)
            if owner not in tables:
                name = _attribute(owner, "name") if as_xml and owner is not None else None
                tables[owner] = _Table(name or f"Table {len(tables) + 1}")
            cells += tables[owner].add(row)
            require_cells(cells, 1)
            row.clear()
        self._tables = {table.name: table for table in tables.values()}
        self.sheets = list(self._tables)
        if not self.sheets:
            raise InputError(
                "This is a web page with no table in it. Open it, copy the table and paste that, or save it as CSV or"
                " xlsx."
            )

    def grid(self, name: str) -> Grid:
        rows = self._tables[name].rows
        return Grid.of(list(rows), np.array([len(row) for row in rows]))


class _Table:
    def __init__(self, name: str) -> None:
        self.name = name
        self.rows: list[pa.Array] = []
        self._covered: dict[int, int] = {}  # By column, the row at which a merged cell from above ends.

    def add(self, row: Any) -> int:
        """Append a row and return its width. A merged cell keeps its text in its first position, as in a workbook."""
        texts: list[str] = []
        for cell in row.iterchildren("td", "th", "{*}Cell"):
            texts += [""] * (_count(cell, "index", 1) - 1 - len(texts))
            while self._covered.get(len(texts), 0) > len(self.rows):
                texts.append("")
            width = _count(cell, "colspan", 1) + _count(cell, "mergeacross", 0)
            if (height := _count(cell, "rowspan", 1) + _count(cell, "mergedown", 0)) > 1:
                self._covered |= dict.fromkeys(range(len(texts), len(texts) + width), len(self.rows) + height)
            texts += [" ".join("".join(cell.itertext()).split()), *[""] * (width - 1)]
            require_cells(1, len(texts))
        self.rows.append(pa.array(texts, pa.string()))
        return len(texts)


def _rows(content: bytes, *, as_xml: bool) -> Iterator[Any]:
    options: dict[str, Any] = {"tag": "{*}Row", "resolve_entities": False} if as_xml else {"tag": "tr", "html": True}
    try:
        for _, row in etree.iterparse(io.BytesIO(content), encoding="utf-8", recover=True, **options):
            yield row
    except etree.LxmlError:
        raise InputError("The web page is damaged. Open it, copy the table and paste that.") from None


def _attribute(element: Any, name: str) -> str | None:
    return next((text for key, text in element.items() if key.rpartition("}")[2].lower() == name), None)


def _count(cell: Any, name: str, default: int) -> int:
    text = _attribute(cell, name) or ""
    return min(int(text), MAX_COLUMNS) if re.fullmatch("[0-9]{1,9}", text) else default
