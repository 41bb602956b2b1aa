"""Types that several parts of the saved file share."""

from datetime import date
from typing import Annotated, Literal

from msgspec import Meta, Struct

Period = int | date
Position = Annotated[int, Meta(ge=0)]
Frequency = Literal["week", "month", "quarter", "year"] | None
Benchmark = str | dict[str, float] | None  # This is a column, weights by column, or None for equal weights.


class Form(Struct, omit_defaults=True, tag_field="page", kw_only=True):
    """The saved controls of one page. `data` is an index into the file's datasets, or None if they suit any data."""

    data: Position | None = None
    frequency: Frequency = None
