"""Loading the data of a command, and `fsd returns`, which only prints it."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from fsdcore.analysis.cash import with_cash
from fsdcore.cli.terminal import format_notices, print_stderr
from fsdcore.data import alerts
from fsdcore.data.dataset import Dataset
from fsdcore.data.reading.files import File
from fsdcore.errors import Ambiguity
from fsdcore.present.text import spreadsheet_text
from fsdcore.sources.data_options import load_dataset, refuse_holdings
from fsdcore.sources.file_options import expand_globs, quoted_flag


def load(options: argparse.Namespace) -> Dataset:
    """Load the data, with the asset that --cash adds. A broker's export among the files is taken for --current."""

    def use_as_current(path: Path, file: File) -> None:
        if not hasattr(options, "current_weights") or options.current_weights is not None:
            refuse_holdings(path, file)
        options.current_weights = str(path)
        print_stderr(f"Note: {file.name} lists holdings, not prices, so it was taken for --current.")

    dataset, rate = load_dataset(options, use_as_current), getattr(options, "cash", None)
    return dataset if rate is None else with_cash(dataset, rate)


def ambiguity_message(question: Ambiguity, paths: Sequence[Path] = ()) -> str:
    """State an ambiguity with the flags that settle it. If there are several files, the flags name the one in doubt."""
    scope = f"{question.file}:" if question.file and len(expand_globs(list(paths))) > 1 else ""
    answers = (
        quoted_flag(question.topic, scope + key) + ("" if key == text else f" for {text}")
        for key, text in question.answers.items()
    )
    message = f"{question} Use {', or '.join(answers)}."
    return f"{message} Without the file's name, it holds for all." if scope else message


def print_returns(options: argparse.Namespace) -> None:
    dataset = load(options)
    dataset.returns.rename(columns=spreadsheet_text).to_csv(sys.stdout, lineterminator="\n")
    print_stderr(*format_notices(dataset.notes, alerts.warnings(dataset)))
