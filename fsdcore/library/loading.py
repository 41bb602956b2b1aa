"""The public functions that load returns from files, from the samples and from Yahoo Finance."""

import argparse
import os
from collections.abc import Iterator, Mapping
from datetime import date, datetime
from pathlib import Path
from typing import Any, NoReturn

import pandas as pd

from fsdcore.data import alerts
from fsdcore.data.dataset import Dataset
from fsdcore.data.samples import SAMPLES
from fsdcore.data.yahoo.download import download, split_symbols
from fsdcore.errors import Ambiguity, InputError, list_names
from fsdcore.library.notifications import progress_bar, warn
from fsdcore.sources.data_options import add_data_options, load_dataset
from fsdcore.sources.date_range import parse_date_range


def read(*paths: str | os.PathLike[str], **options: Any) -> pd.DataFrame:
    """Read files of prices or returns into one table of simple returns, aligned by date, as `fsd returns` does.

    A `DataWarning` reports whatever was dropped, converted or guessed.

    Args:
        paths: CSV, Excel or Parquet files. A path may hold * or ?.
        options: The flags of `fsd returns`, such as frequency="month" or date_order="dmy". A flag that can be repeated
            takes a list, and one of the form A=B also takes a mapping, as in rename={"Close": "Fund"}.

    Raises:
        InputError: With the cause and a remedy. If a file can be read in two ways, it names the option that decides.

    Example:
        >>> from pathlib import Path
        >>> from fsdcore import read
        >>> _ = Path("prices.csv").write_text("Date,Fund\\n2024-01-31,100\\n2024-02-29,102\\n2024-03-31,96.9\\n")
        >>> read("prices.csv", values="prices")["Fund"].round(4).tolist()
        [0.02, -0.05]
    """
    if not (paths or options.get("sample")) or not all(isinstance(path, str | os.PathLike) for path in paths):
        raise InputError("Give the path of each file, as in read('prices.csv', 'index.csv').")
    parser = _RaisingParser(add_help=False, allow_abbrev=False)
    add_data_options(parser)
    known = {name: default for name, default in vars(parser.parse_args([])).items() if name != "files"}
    if unknown := [name for name in options if name not in known]:
        raise InputError(f"read has no option called {list_names(unknown)}. Choose from {list_names(known, 30)}.")
    flags = parser.parse_args([flag for name, value in options.items() for flag in _flags(name, value)])
    flags.files = [Path(path).expanduser() for path in paths]
    try:
        return _returns_with_warnings(load_dataset(flags))
    except Ambiguity as question:
        ways = (
            f"{question.topic}={key!r}" + ("" if key == text else f" for {text}")
            for key, text in question.answers.items()
        )
        raise InputError(f"{question} Use {', or '.join(ways)}.") from None


def sample(name: str = "us") -> pd.DataFrame:
    """Load sample simple returns, with the benchmark last. A `DataWarning` gives their source and their limitations.

    Args:
        name: "us" for 20 US stocks and the S&P 500, daily from 1990 to 2022; "funds" for five US funds and that index,
            from 2014; or "table1" for the five periods of the paper's Table 1.

    Example:
        >>> from fsdcore import sample
        >>> sample("funds").columns.tolist()
        ['MTUM', 'QUAL', 'SIZE', 'USMV', 'VLUE', 'SP500']
    """
    if name not in tuple(SAMPLES):
        raise InputError(f"There is no sample called {name!r}. Choose from {list_names(SAMPLES)}.")
    dataset = SAMPLES[name]()
    return _returns_with_warnings(dataset, dataset.source)


def fetch(
    *symbols: str, start: date | str | None = None, end: date | str | None = None, progress: bool = False
) -> pd.DataFrame:
    """Download daily simple returns, from Yahoo Finance's adjusted prices. A `DataWarning` names any failed symbol.

    Args:
        symbols: Tickers, such as "AAPL", "005930" or "^GSPC".
        start: The date of the first price; five years before the end by default.
        end: The date of the last price; today by default.
        progress: Whether to show a progress bar.

    Raises:
        InputError: If nothing could be fetched.

    Example:
        >>> from fsdcore import fetch
        >>> fetch("AAPL", "^GSPC", start="2023-01-01", end="2023-12-31").columns.tolist()
        ['AAPL', '^GSPC']
    """
    if not all(isinstance(symbol, str) for symbol in symbols):
        raise InputError("Give each symbol as text, as in fetch('AAPL', '005930'), or fetch(*symbols) for a list.")
    first, last = parse_date_range(_as_text(start), _as_text(end))
    with progress_bar("symbols", progress) as show:
        asked = split_symbols(symbols)
        dataset = download(asked, first, last, on_progress=show).dataset
        show(len(asked), len(asked), "")
    return _returns_with_warnings(dataset, dataset.source)


class _RaisingParser(argparse.ArgumentParser):
    """A parser that raises `InputError` where argparse would exit."""

    def error(self, message: str) -> NoReturn:
        raise InputError(f"An option of read cannot be used: {message}.")


def _flags(name: str, value: Any) -> Iterator[str]:
    """Translate a keyword argument of `read` into the equivalent flags of `fsd returns`."""
    flag = f"--{name.replace('_', '-')}"
    if value is True:
        yield flag
    elif isinstance(value, Mapping):
        yield from (f"{flag}={key}={item}" for key, item in value.items())
    elif value is not None and value is not False:
        yield from (f"{flag}={item}" for item in (value if isinstance(value, list | tuple) else [value]))


def _as_text(day: date | str | None) -> str | None:
    return None if day is None else str(day.date() if isinstance(day, datetime) else day)


def _returns_with_warnings(dataset: Dataset, *first: str) -> pd.DataFrame:
    """Issue the dataset's notes and warnings, and return a copy of its returns."""
    warn([*first, *dataset.notes], alerts.warnings(dataset))
    return dataset.returns.copy()
