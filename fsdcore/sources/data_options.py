"""The options that choose files or a sample, and the dataset that they describe."""

import argparse
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from fsdcore.data.assembly import resampled
from fsdcore.data.dataset import Dataset
from fsdcore.data.frequency import FREQUENCIES
from fsdcore.data.holdings.reading import is_holdings
from fsdcore.data.names import attach_listings
from fsdcore.data.reading.files import File, open_file, read_files, read_listings, require_count
from fsdcore.data.samples import SAMPLES
from fsdcore.errors import InputError
from fsdcore.sources.currency_options import add_currency_options, in_one_currency
from fsdcore.sources.file_options import add_file_flags, expand_globs, hints_for

HoldingsHandler = Callable[[Path, File], None]


def add_data_options(parser: argparse.ArgumentParser) -> None:
    about = (
        "What a flag does not say is worked out from the files. From --values on, a flag can be repeated, and holds"
        " for one file only if its value starts with the file's name and a colon, as in --sheet book.xlsx:Prices."
    )
    add = parser.add_argument_group("data", about).add_argument
    add("files", nargs="*", type=Path, metavar="FILE", help="prices, returns, or codes with names and sectors")
    add("--sample", choices=SAMPLES, help="use sample data instead of files")
    add("--frequency", choices=FREQUENCIES, help="compound the returns into calendar periods of this length")
    add_file_flags(add)
    add_currency_options(parser)


def refuse_holdings(path: Path, file: File) -> None:
    raise InputError(f"{file.name} lists holdings, not prices. Give one such file, to fsd solve --current.")


def load_dataset(options: argparse.Namespace, on_holdings: HoldingsHandler = refuse_holdings) -> Dataset:
    """Read the files or the sample, and convert the currencies if the options ask for that.

    A file that lists an account's holdings instead of prices is passed to `on_holdings`, and is left out of the data.
    """
    return in_one_currency(_read(options, on_holdings), options)


def _read(options: argparse.Namespace, on_holdings: HoldingsHandler) -> Dataset:
    paths = expand_globs(options.files)
    require_count(len(paths))
    opened = [open_file(path, hints) for path, hints in zip(paths, hints_for(paths, options), strict=True)]
    files = []
    for path, file in zip(paths, opened, strict=True):
        if is_holdings(file):
            on_holdings(path, file)
        else:
            files.append(file)
    if files and not options.sample:
        return read_files(files, options.frequency)
    if not options.sample or (listings := read_listings(files)) is None:
        raise InputError("Give either files or --sample, as in: fsd solve --sample us --last 260")
    sample = SAMPLES[options.sample]()
    sample = resampled(sample, options.frequency) if options.frequency else sample
    return attach_listings(replace(sample, notes=(sample.source, *sample.notes)), listings)
