"""`--current`, as a list or a broker's file, and the trade list."""

import argparse
import os
from pathlib import Path

from fsdcore.analysis.analysis import Analysis
from fsdcore.analysis.answer import Answer
from fsdcore.cli.terminal import tell
from fsdcore.data.dataset import Dataset
from fsdcore.data.holdings.portfolio import MyPortfolio
from fsdcore.data.holdings.reading import is_holdings, read_holdings
from fsdcore.data.reading.files import File, open_file
from fsdcore.errors import InputError
from fsdcore.limits.terms import TERMS
from fsdcore.present.buy.exhibits import trade_list
from fsdcore.present.buy.tables import as_text
from fsdcore.present.find.comparison import Comparison


def current_file(options: argparse.Namespace) -> list[Path]:
    """The one that --current names, if it names one."""
    given = options.current_weights
    return [Path(given)] if given is not None and os.path.exists(given) else []  # noqa: PTH110  Path fails on a long list.


def current_of(
    options: argparse.Namespace, dataset: Dataset, notes: list[str]
) -> tuple[MyPortfolio, dict[str, float] | None]:
    """As it was read, and its weights."""
    if (given := options.current_weights) is None:
        return MyPortfolio(), None
    if "=" in given and not current_file(options):
        typed = MyPortfolio(sizes=TERMS["current_weights"].kind.from_flag(given, None))
        return MyPortfolio(), typed.matched_to(dataset).sizes
    read = read_holdings(open_file(Path(given)), dataset)
    notes += [f"Your portfolio: {note}" for note in read.notes]
    return read.portfolio, read.portfolio.weights(dataset)


def without_holdings(paths: list[Path], files: list[File], options: argparse.Namespace) -> list[File]:
    """A broker's export among the files is taken for --current."""
    others = []
    for path, file in zip(paths, files, strict=True):
        if not is_holdings(file):
            others.append(file)
        elif getattr(options, "current_weights", "") is None:
            options.current_weights = str(path)
            tell(f"Note: {file.name} lists holdings, not prices, so it was taken for --current.")
        else:
            raise InputError(f"{file.name} lists holdings, not prices. Give one such file, to fsd solve --current.")
    return others


def trade_lines(answer: Answer) -> list[str]:
    question = answer.question
    if not question.starts_from_mine or Comparison.of(answer.result) is None:
        return []
    trades = trade_list(answer, question, Analysis(question, [answer]))
    return [
        f"{trades.title}:",
        *(as_text(table).to_string(index_names=False) for table in trades.tables[:1]),
        *trades.lines,
        "",
    ]
