"""The flags that say where data comes from, and the commands that only read or fetch it."""

import argparse
import sys
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path

from fsdcore import InputError
from fsdcore.cli import outputs
from fsdcore.cli.terminal import remarks, status_line, tell
from fsdcore.data import alerts
from fsdcore.data.assembly import resampled
from fsdcore.data.dataset import Dataset
from fsdcore.data.frequency import FREQUENCIES
from fsdcore.data.reading.files import open_file, read_files, require_count
from fsdcore.data.reading.hints import DATE_ORDERS, DECIMALS, Hints
from fsdcore.data.samples import SAMPLES
from fsdcore.data.table import Values
from fsdcore.data.yahoo.download import download, search, split_symbols
from fsdcore.data.yahoo.presets import PRESETS
from fsdcore.errors import Question
from fsdcore.present.text import count, spreadsheet_text


def add_data_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("data", "What a flag does not say is worked out from the files.").add_argument
    add("files", nargs="*", type=Path, metavar="FILE", help="prices or returns: CSV, text, xlsx, xls or Parquet")
    add("--sample", choices=SAMPLES, help="use sample data instead of files")
    add("--frequency", choices=FREQUENCIES, help="compound daily returns into these")
    add("--values", choices=list(map(str, Values)), help="what the numbers are")
    add("--date-order", choices=DATE_ORDERS, help="of day, month and year")
    add("--decimal", choices=DECIMALS, help="the decimal mark")
    add("--encoding", metavar="NAME", help="such as cp949 or cp1252")
    add("--sheet", metavar="NAME", help="of a workbook")
    add("--column", metavar="NAME", help="which of a stock's columns to use, such as Close")


def load(options: argparse.Namespace) -> Dataset:
    if bool(options.files) == bool(options.sample):
        raise InputError("Give either files or --sample, as in: fsd solve --sample us --last 260")
    if options.sample:
        sample = SAMPLES[options.sample]()
        sample = resampled(sample, options.frequency) if options.frequency else sample
        return replace(sample, notes=(sample.source, *sample.notes))
    require_count(len(options.files))
    values = options.values and Values(options.values)
    hints = Hints(values, options.date_order, options.decimal, options.encoding, options.sheet, options.column)
    return read_files([open_file(path, hints) for path in options.files], options.frequency)


def with_flags(question: Question) -> str:
    flag = question.topic.replace("_", "-")
    answers = (f"--{flag} {key}" + ("" if key == text else f" for {text}") for key, text in question.answers.items())
    return f"{question} Use {', or '.join(answers)}."


def print_returns(options: argparse.Namespace) -> None:
    dataset = load(options)
    dataset.returns.rename(columns=spreadsheet_text).to_csv(sys.stdout, lineterminator="\n")
    tell(*remarks(dataset.notes, alerts.warnings(dataset)))


def add_fetch_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("tickers", nargs="*", metavar="TICKER", help="such as AAPL, 005930.KS or ^GSPC")
    add("--preset", choices=PRESETS, help="a list of tickers, with its index")
    add("--start", metavar="DATE", help="default: five years before the end")
    add("--end", metavar="DATE", help="included (default: today)")
    add("-o", "--output", type=Path, metavar="FILE", help="default: standard output")
    add("--search", metavar="NAME", help="list the tickers that match a company's name, and fetch nothing")


def fetch(options: argparse.Namespace) -> None:
    if options.search is not None:
        matches = search(options.search)
        for match in matches:
            print(match.symbol, match.name, match.exchange, sep="\t")
        tell(f"{count(len(matches), 'ticker')} found.")
        return
    outputs.require_writable([options.output])
    end = _date(options.end) or date.today()
    start = _date(options.start) or end - min(timedelta(1826), end - date.min)
    preset = PRESETS.get(options.preset)
    symbols = split_symbols([*(preset.symbols if preset else ()), *options.tickers])
    with status_line() as show:
        fetched = download(
            symbols,
            start,
            end,
            index=preset.index if preset else None,
            on_progress=lambda done, total, symbol: show(f"{done + 1} of {total}: {symbol}"),
        )
    text = fetched.prices.to_csv(lineterminator="\n")
    if options.output is None:
        sys.stdout.write(text)
    else:
        outputs.write(options.output, text.encode())
    dataset = fetched.dataset
    tell(*(f"{dataset.label(name)}: {dataset.currencies.get(name, 'currency unknown')}" for name in dataset.columns))
    notes = [note for note in (dataset.source, *dataset.notes) if note not in fetched.failures and "turned" not in note]
    tell(*remarks(notes, [*fetched.failures, *alerts.warnings(dataset)]))


def _date(text: str | None) -> date | None:
    try:
        return None if text is None else date.fromisoformat(text)
    except ValueError:
        raise InputError(f"'{text}' is not a date. Write it as 2021-03-31.") from None
