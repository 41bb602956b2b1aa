"""The settings with which a user overrides what the reader infers about a file."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Any

from fsdcore.data.table import ValueKind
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
    """The user's settings for one file. The reader infers whatever is left at its default."""

    values: ValueKind | None = None
    date_order: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    column: str | None = None
    """The heading of the column to read where an asset has several, such as "Adj Close"."""
    other_columns: tuple[str, ...] = ()
    """Earlier choices of `column`, which still apply to the assets that lack the latest one."""
    headless: bool = False
    """Whether the table has no header row, so that its columns are named by number."""
    rows: Mapping[int, Role] = field(default_factory=dict)
    """Roles by row of the file, counted from 0, with the latest choice last. `columns` is the same for columns."""
    columns: Mapping[int, Role] = field(default_factory=dict)
    names: Mapping[str, str] = field(default_factory=dict)
    """New names for assets, keyed by the names that the reader would give them."""

    @property
    def wanted(self) -> tuple[str, ...]:
        """The headings of the columns to use, the latest choice first."""
        return () if self.column is None else (self.column, *self.other_columns)

    def transpose(self) -> "Hints":
        return replace(self, rows=self.columns, columns=self.rows)

    def with_row(self, row: int, role: Role) -> "Hints":
        return self.transpose().with_column(row, role).transpose()

    def with_column(self, column: int, role: Role) -> "Hints":
        """Give a column a role. Only one column can hold the dates, and only one the asset names."""
        single = role in (Role.DATES, Role.NAMES)
        columns = {at: own for at, own in self.columns.items() if at != column and not (single and own is role)}
        # Once a column holds the dates, the roles that assumed dates along a row no longer apply.
        obsolete = {Role.DATES: (Role.DATES, Role.PRICE, Role.RETURN)}.get(role, ())
        rows = {at: own for at, own in self.rows.items() if own not in obsolete}
        return replace(self, rows=rows, columns=columns | {column: role})

    def with_header(self, number: int) -> "Hints":
        """Set the header row, counted from 1. Zero means that the table has no header."""
        return self.with_row(number - 1, Role.NAMES) if number else replace(self, headless=True)

    def answering(self, topic: str, answer: Any) -> "Hints":
        """Apply the user's answer. `topic` is the topic of an Ambiguity, or the name of any field."""
        if topic == "column":
            return replace(self, column=answer, other_columns=() if answer is None else self.wanted)
        return self.with_header(int(answer)) if topic == "header_row" else replace(self, **{topic: answer})

    def renaming(self, name: str, new: str) -> "Hints":
        """Rename the asset that is now called `name`, which may be the result of an earlier renaming."""
        first = next((old for old, given in self.names.items() if given == name), name)
        return replace(self, names={old: given for old, given in {**self.names, first: new}.items() if old != given})

    def rows_with(self, *roles: Role) -> list[int]:
        return [row for row, role in self.rows.items() if role in roles]

    def columns_with(self, *roles: Role) -> list[int]:
        return [column for column, role in self.columns.items() if role in roles]


class NoTable(InputError):
    """The grid holds no table of numbers, so the caller may try another sheet."""
