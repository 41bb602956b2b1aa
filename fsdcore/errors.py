"""The errors that bad input raises, and helpers that name assets and periods in their messages."""

from collections.abc import Iterable, Mapping
from datetime import date, datetime, time

from babel.lists import format_list

_LIST_LOCALE = "en_GB"  # British English puts no comma before the final "and".


class InputError(ValueError):
    """Input that cannot be used. The message is plain text that gives the cause and a remedy.

    Example:
        >>> from fsdcore import InputError, Problem
        >>> try:
        ...     Problem([[0.01], [0.02]], [0.0, 0.01])
        ... except InputError as error:
        ...     print(error)
        A portfolio needs at least 2 assets, and this has 1. Add more assets.
    """


class Ambiguity(InputError):
    """The data can be read in more than one way, and the user must choose.

    Attributes:
        topic: The name of the setting that decides it, such as "date_order".
        answers: Each possible value of that setting, with a description for the user.
        file: The name of the file in doubt, if it is known.
    """

    def __init__(self, message: str, topic: str, answers: Mapping[str, str]) -> None:
        super().__init__(message)
        self.topic = topic
        self.answers = answers
        self.file: str | None = None


def period_label(label: object) -> str:
    """Format an index label as people write it: 2022-12-28 for a date, and "period 7" for a number."""
    if isinstance(label, datetime) and label == label and label.time() == time():  # NaT != NaT
        label = label.date()
    return str(label) if isinstance(label, date | str) else f"period {label}"


def list_names(names: Iterable[object], most: int = 6) -> str:
    """Join names as "A, B and C". Beyond `most` items, the last item counts the rest, as in "A, B and 7 more"."""
    words = [str(name) for name in names]
    if len(words) > most:
        words = [*words[: most - 1], f"{len(words) - most + 1} more"]
    return format_list([word for word in words if word], locale=_LIST_LOCALE)


def list_periods(labels: Iterable[object]) -> str:
    return list_names(map(period_label, labels), 4)
