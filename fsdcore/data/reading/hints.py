"""What a user may say about a file."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Any

from fsdcore.data.table import Values
from fsdcore.errors import InputError

DATE_ORDERS = {"dmy": "day, month, year", "mdy": "month, day, year", "ymd": "year, month, day"}
DECIMALS = {"point": "a decimal point, as in 1,234.5", "comma": "a decimal comma, as in 1.234,5"}


class Role(StrEnum):
    """What a row or a column of a file is for."""

    DATES = "dates"
    NAMES = "names"
    """It names the assets: a header row, or a long table's column of tickers."""
    PRICE = "price"
    RETURN = "return"
    DATA = "data"
    """It holds the values of one date."""
    IGNORED = "ignored"


@dataclass(frozen=True)
class Hints:
    """None leaves it to the reader."""

    values: Values | None = None
    date_order: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    column: str | None = None
    """Which of a stock's several columns to use."""
    other_columns: tuple[str, ...] = ()
    """Earlier answers, which still hold for the stocks that lack `column`."""
    headless: bool = False
    """The columns have no names, and go by their numbers."""
    rows: Mapping[int, Role] = field(default_factory=dict)
    """By place in the file, from 0, in the order in which they were given."""
    columns: Mapping[int, Role] = field(default_factory=dict)
    names: Mapping[str, str] = field(default_factory=dict)
    """New names of assets, by the names that they would have had."""

    @property
    def wanted(self) -> tuple[str, ...]:
        """The headings of the columns to use, the latest choice first."""
        return () if self.column is None else (self.column, *self.other_columns)

    def flip(self) -> "Hints":
        return replace(self, rows=self.columns, columns=self.rows)

    def with_row(self, row: int, role: Role) -> "Hints":
        return self.flip().with_column(row, role).flip()

    def with_column(self, column: int, role: Role) -> "Hints":
        """Only one line can hold the dates, and only one column the names."""
        single = role in (Role.DATES, Role.NAMES)
        columns = {at: own for at, own in self.columns.items() if at != column and not (single and own is role)}
        # Turning the table makes what was said of the other way round meaningless.
        turning = {Role.DATES: (Role.DATES, Role.PRICE, Role.RETURN)}.get(role, ())
        rows = {at: own for at, own in self.rows.items() if own not in turning}
        return replace(self, rows=rows, columns=columns | {column: role})

    def with_header(self, number: int) -> "Hints":
        """Counted from 1. With 0, there is no row of names."""
        return self.with_row(number - 1, Role.NAMES) if number else replace(self, headless=True)

    def answering(self, topic: str, answer: Any) -> "Hints":
        """`topic` is that of an Ambiguity, or any other field's name."""
        if topic == "column":
            return replace(self, column=answer, other_columns=() if answer is None else self.wanted)
        return self.with_header(int(answer)) if topic == "header_row" else replace(self, **{topic: answer})

    def renaming(self, name: str, new: str) -> "Hints":
        """`name` may itself be a new name."""
        first = next((old for old, given in self.names.items() if given == name), name)
        return replace(self, names={old: given for old, given in {**self.names, first: new}.items() if old != given})

    def rows_with(self, *roles: Role) -> list[int]:
        return [row for row, role in self.rows.items() if role in roles]

    def columns_with(self, *roles: Role) -> list[int]:
        return [column for column, role in self.columns.items() if role in roles]


class NoTable(InputError):
    """Nothing here looks like a table, so another sheet may be tried."""
