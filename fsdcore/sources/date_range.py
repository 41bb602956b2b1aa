"""The range of dates to download."""

from datetime import date, timedelta

from fsdcore.errors import InputError

_FIVE_YEARS = timedelta(days=5 * 365 + 1)


def parse_date_range(start: str | None, end: str | None) -> tuple[date, date]:
    """Parse two ISO dates. The end defaults to today, and the start to five years before the end."""
    last = _parse_date(end) or date.today()
    return _parse_date(start) or last - min(_FIVE_YEARS, last - date.min), last


def _parse_date(text: str | None) -> date | None:
    try:
        return None if text is None else date.fromisoformat(text)
    except ValueError:
        raise InputError(f"'{text}' is not a date. Write it as 2021-03-31.") from None
