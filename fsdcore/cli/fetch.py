"""`fsd fetch`, which downloads adjusted prices from Yahoo Finance as CSV."""

import argparse
import sys
from pathlib import Path

from fsdcore import output_files
from fsdcore.cli.terminal import format_notices, print_stderr, status_line
from fsdcore.data import alerts
from fsdcore.data.currencies.codes import require_code
from fsdcore.data.dataset import FROM_PRICES
from fsdcore.data.yahoo.download import download, search, split_symbols
from fsdcore.data.yahoo.presets import PRESETS
from fsdcore.present.text import count
from fsdcore.sources.currency_options import add_currency_options, in_one_currency
from fsdcore.sources.date_range import parse_date_range


def add_fetch_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "tickers",
        nargs="*",
        metavar="TICKER",
        help='such as AAPL, 005930 or "^GSPC", whose ^ needs the quotes on Windows',
    )
    add("--preset", choices=PRESETS, help="a list of tickers, with its index")
    add("--start", metavar="DATE", help="default: five years before the end")
    add("--end", metavar="DATE", help="included (default: today)")
    add("-o", "--output", type=Path, metavar="FILE", help="default: standard output")
    add("--search", metavar="NAME", help="list the tickers that match a company's name, and fetch nothing")
    add_currency_options(parser)


def fetch(options: argparse.Namespace) -> None:
    if options.search is not None:
        matches = search(options.search)
        for match in matches:
            print(match.symbol, match.name, match.exchange, sep="\t")
        print_stderr(f"{count(len(matches), 'ticker')} found.")
        return
    output_files.require_writable([options.output])
    start, end = parse_date_range(options.start, options.end)
    preset = PRESETS.get(options.preset)
    symbols = split_symbols([*(preset.symbols if preset else ()), *options.tickers])
    if options.currency is not None:
        require_code(options.currency)  # A bad code is refused before the download.
        options.yahoo_rates = True  # The bank's rates end before today's prices do.
    with status_line() as show:
        fetched = download(
            symbols,
            start,
            end,
            index=preset.index if preset else None,
            on_progress=lambda done, total, symbol: show(f"{done + 1} of {total}: {symbol}"),
        )
    dataset = in_one_currency(fetched.dataset, options)
    prices = dataset.prices if options.currency and dataset.prices is not None else fetched.prices
    text = prices.to_csv(lineterminator="\n")
    if options.output is None:
        sys.stdout.write(text)
    else:
        output_files.write(options.output, text.encode())
    print_stderr(
        *(f"{dataset.label(name)}: {dataset.currencies.get(name, 'currency unknown')}" for name in dataset.columns)
    )
    notes = [note for note in (dataset.source, *dataset.notes) if note not in (*fetched.failures, FROM_PRICES)]
    if options.currency:
        notes.append("The CSV does not record that its prices were converted. Do not convert them again.")
    print_stderr(*format_notices(notes, [*fetched.failures, *alerts.warnings(dataset)]))
