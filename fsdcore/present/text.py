"""Formatting of numbers, and escaping of users' text for Markdown, Plotly and spreadsheets."""

import html
import math
import re
import unicodedata
from itertools import accumulate

_ADJECTIVES = {"day": "daily", "week": "weekly", "month": "monthly", "quarter": "quarterly", "year": "annual"}
_JOINER = "\u2060"  # Invisible, and enough to break a pattern that backslashes do not.


def percent(value: float, *, digits: int = 2, signed: bool = False) -> str:
    """Format a fraction as a percentage. A small value gets more decimals, so that two significant figures show."""
    scaled = 100 * value
    if not math.isfinite(scaled):
        return "–"
    if abs(value) <= 1e-10:
        return "0%"
    decimals = max(digits, min(1 - math.floor(math.log10(abs(scaled))), 8)) if digits > 1 else digits
    if round(scaled, decimals) == 0:
        return "0%"
    return f"{scaled:{'+' if signed else ''},.{decimals}f}%".replace("-", "−")


def percents_apart(first: float, second: float) -> tuple[str, str]:
    """Format two percentages with enough decimals to tell them apart."""
    for digits in range(2, 8):
        pair = percent(first, digits=digits), percent(second, digits=digits)
        if pair[0] != pair[1]:
            return pair
    return percent(first), percent(second)


def percent_limit(limit: float, achieved: float, digits: int = 2) -> str:
    """Format a bound, rounded away from the value that was achieved so that it remains a bound."""
    digits = max(digits, min(-math.floor(math.log10(max(100 * abs(limit - achieved), 1e-8))), 8))
    if limit:
        digits = max(digits, min(1 - math.floor(math.log10(abs(100 * limit))), 8))
    outwards = math.ceil if limit >= achieved else math.floor
    return percent(outwards(limit * 10 ** (digits + 2)) / 10 ** (digits + 2), digits=digits)


def number(value: float) -> str:
    return f"{value:z,.2f}".replace("-", "−")


def round_down(value: float, figures: int) -> float:
    """Round towards minus infinity, to the given number of significant figures."""
    unit = 10.0 ** (math.floor(math.log10(abs(value) or 1)) + 1 - figures)
    return math.floor(value / unit) * unit


def adjective(period: str) -> str:
    """Turn the name of a period into an adjective, such as "daily"."""
    return _ADJECTIVES.get(period, "one-period")


def money(amount: float, currency: str | None = None) -> str:
    """Format an amount in whole units."""
    return " ".join(filter(None, [f"{amount:z,.0f}".replace("-", "−"), currency]))


def sentences(*parts: str | None) -> str:
    """Join the parts that are not empty into one paragraph."""
    return " ".join(filter(None, parts))


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def capital(text: str) -> str:
    """Unlike `str.capitalize`, it leaves the other letters alone."""
    return text[:1].upper() + text[1:]


def points(value: float) -> str:
    """Format a difference of two returns in percentage points, rounded up so that "at most" stays true."""
    size = -round_down(-100 * abs(value) * (1 - 1e-12), figures=2)
    return f"{size:.8f}".rstrip("0").rstrip(".") + (
        " percentage point" if math.isclose(size, 1) else " percentage points"
    )


def ordinal(number: int) -> str:
    suffix = "th" if 10 <= number % 100 <= 20 else {1: "st", 2: "nd", 3: "rd"}.get(number % 10, "th")
    return f"{number:,}{suffix}"


def markdown(text: str) -> str:
    """Escape text so that Streamlit shows it literally, with no links, images, maths, icons, emoji or arrows."""
    text = re.sub(r":(?=\S)|@|(?<=www)|[-<](?=[->])|[<>~](?==)", rf"\g<0>{_JOINER}", text, flags=re.I)
    return re.sub(r"[!#$&()*+\-.:<=>@\[\\\]_`{|}~]", r"\\\g<0>", " ".join(text.split()))


def chart_text(text: object, most: int = 32) -> str:
    """Escape text so that Plotly shows it literally, and shorten it to `most` letters."""
    return html.escape(shortened(str(text), most), quote=False).replace("%{", "%&#123;")


def width_of(text: str) -> int:
    """Return the width of a text in narrow letters. Hangul and other East Asian letters count twice."""
    return sum(1 + (unicodedata.east_asian_width(letter) in ("W", "F")) for letter in text)


def shortened(whole: str, most: int) -> str:
    shown = whole
    widths = list(map(width_of, whole))  # The end is kept, as names often differ only there.
    if sum(widths) > most:
        head = sum(width <= most - 7 for width in accumulate(widths))
        tail = sum(width <= 6 for width in accumulate(reversed(widths)))
        shown = f"{whole[:head].rstrip()}…{whole[-tail:].lstrip()}"
    return shown


def spreadsheet_text(text: object) -> str:
    """A leading apostrophe stops a spreadsheet from running a name as a formula."""
    whole = str(text)
    return f"'{whole}" if whole.lstrip().startswith(("=", "+", "-", "@")) else whole
