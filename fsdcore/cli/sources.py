"""The flags that say where data comes from, and the command that only reads it."""

import argparse
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from fsdcore import InputError
from fsdcore.analysis.cash import with_cash
from fsdcore.cli.currencies import add_currency_options, in_one_currency
from fsdcore.cli.file_flags import add_file_flags, as_typed, expanded, hints_for
from fsdcore.cli.terminal import remarks, tell
from fsdcore.cli.trades import without_holdings
from fsdcore.data import alerts
from fsdcore.data.assembly import resampled
from fsdcore.data.dataset import Dataset
from fsdcore.data.frequency import FREQUENCIES
from fsdcore.data.names import attach_all
from fsdcore.data.reading.files import open_file, read_files, read_listings, require_count
from fsdcore.data.samples import SAMPLES
from fsdcore.errors import Ambiguity
from fsdcore.present.text import spreadsheet_text


def add_data_options(parser: argparse.ArgumentParser) -> None:
    about = (
        "What a flag does not say is worked out from the files. From --values on, a flag can be repeated, and holds"
        " for one file only if its value starts with the file's name and a colon, as in --sheet book.xlsx:Prices."
    )
    add = parser.add_argument_group("data", about).add_argument
    add("files", nargs="*", type=Path, metavar="FILE", help="prices, returns, or codes with names and sectors")
    add("--sample", choices=SAMPLES, help="use sample data instead of files")
    add("--frequency", choices=FREQUENCIES, help="compound daily returns into these")
    add_file_flags(add)
    add_currency_options(parser)


def load(options: argparse.Namespace) -> Dataset:
    dataset, rate = in_one_currency(_read(options), options), getattr(options, "cash", None)
    return dataset if rate is None else with_cash(dataset, rate)


def _read(options: argparse.Namespace) -> Dataset:
    paths = expanded(options.files)
    require_count(len(paths))
    files = [open_file(path, hints) for path, hints in zip(paths, hints_for(paths, options), strict=True)]
    files = without_holdings(paths, files, options)
    if files and not options.sample:
        return read_files(files, options.frequency)
    if not options.sample or (listings := read_listings(files)) is None:
        raise InputError("Give either files or --sample, as in: fsd solve --sample us --last 260")
    sample = SAMPLES[options.sample]()
    sample = resampled(sample, options.frequency) if options.frequency else sample
    return attach_all(replace(sample, notes=(sample.source, *sample.notes)), listings)


def with_flags(question: Ambiguity, paths: Sequence[Path] = ()) -> str:
    """Among several files, an answer is for the one that raised the question."""
    scope = f"{question.file}:" if question.file and len(expanded(list(paths))) > 1 else ""
    answers = (
        as_typed(question.topic, scope + key) + ("" if key == text else f" for {text}")
        for key, text in question.answers.items()
    )
    return f"{question} Use {', or '.join(answers)}." + " Without the file's name, it holds for all." * bool(scope)


def print_returns(options: argparse.Namespace) -> None:
    dataset = load(options)
    dataset.returns.rename(columns=spreadsheet_text).to_csv(sys.stdout, lineterminator="\n")
    tell(*remarks(dataset.notes, alerts.warnings(dataset)))
