"""What a user may say about a file."""

from dataclasses import dataclass

from fsdcore.data.table import Values
from fsdcore.errors import InputError

DATE_ORDERS = {"dmy": "day, month, year", "mdy": "month, day, year", "ymd": "year, month, day"}
DECIMALS = {"point": "a decimal point, as in 1,234.5", "comma": "a decimal comma, as in 1.234,5"}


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


class NoTable(InputError):
    """Nothing here looks like a table, so another sheet may be tried."""
