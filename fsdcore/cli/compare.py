"""`fsd compare`, which tests every pair of columns for stochastic dominance."""

import argparse
import sys
from dataclasses import replace
from typing import Any

import pandas as pd

from fsdcore import output_files
from fsdcore.analysis.comparison import RankedEntries
from fsdcore.cli import documents, sources
from fsdcore.cli import options as flags
from fsdcore.cli.terminal import format_notices, markdown_table, period_value, print_json, print_stderr
from fsdcore.data.dataset import Dataset
from fsdcore.data.selection import Selection
from fsdcore.present.buy import tables
from fsdcore.present.compare import ranking as words
from fsdcore.present.compare.pair import Pair, usual_pair
from fsdcore.present.documents.options import ReportOptions
from fsdcore.present.text import spreadsheet_text
from fsdcore.sources.data_options import add_data_options
from fsdcore.studies.compare.ranking import DominanceTable, entries_of


def add_compare_options(parser: argparse.ArgumentParser) -> None:
    add_data_options(parser)
    flags.add_selection_options(parser)
    documents.add_report_options(parser.add_argument_group("documents").add_argument)
    add = parser.add_argument_group("output").add_mutually_exclusive_group().add_argument
    add("--json", action="store_true", help="print the result as JSON")
    add("--csv", action="store_true", help="print the lowest order at which each row beats each column, or 0, as CSV")


def compare(options: argparse.Namespace) -> None:
    output_files.require_writable([options.report], options.files)
    titled, dataset = ReportOptions(options.title, options.author), sources.load(options)
    selection, entries, benchmark, notes = _entries(options, dataset)
    league = RankedEntries(ranking := DominanceTable.of(entries), dataset, benchmark)
    notes, warnings = [*dataset.notes, *notes, *ranking.notes], selection.warnings(dataset)
    print_stderr(*format_notices(notes, warnings))
    if options.json:
        print_json(_as_data(ranking) | {"benchmark": benchmark, "notes": notes, "warnings": warnings})
    elif options.csv:
        safe = ranking.orders.rename(index=spreadsheet_text, columns=spreadsheet_text)
        safe.to_csv(sys.stdout, index_label="Entry", lineterminator="\n")
    else:
        table = tables.as_text(words.labelled(league, words.comparison_table(league)), 1)
        print(*words.summary(league).lines, "", markdown_table(table.reset_index()), "", words.AUDIENCES, sep="\n")
        if len(league.entries) == 2:
            print("", *Pair.of(league, *usual_pair(league)).verdict.lines, sep="\n")
    if options.report is not None:
        from fsdcore.present.documents.compare import comparison_report  # Only this needs Plotly.

        about_data = [dataset.source, *(note for note in notes if note not in ranking.notes)]
        documents.write_report(options.report, comparison_report(league, titled, about_data, warnings))


def _entries(options: argparse.Namespace, dataset: Dataset) -> tuple[Selection, pd.DataFrame, str | None, list[str]]:
    """Return the selection, the returns to compare, the benchmark's name and any notes.

    A comparison needs no benchmark. If one is named, or the data suggests one, it is compared like any other column.
    """
    named = flags.names_a_benchmark(options, dataset)
    selection, notes = flags.selection_of(options if named else flags.against_equal_weights(options), dataset)
    if not options.assets and not options.equal_weight:  # An index cannot be held, but it can be compared.
        selection, notes = replace(selection, assets=tuple(dataset.columns)), []
    if named:
        entries = entries_of(dataset, selection)
        return selection, entries, str(entries.columns[-1]), notes
    entries = selection.rows(dataset)
    return selection, entries, dataset.benchmark if dataset.benchmark in entries else None, notes


def _as_data(ranking: DominanceTable) -> dict[str, Any]:
    index = ranking.returns.index
    return {
        "orders": ranking.orders.to_dict("index"),
        "almost": {name: list(row.index[row]) for name, row in ranking.almost.iterrows()},
        "unbeaten": ranking.undominated,
        "periods": len(index),
        "first": period_value(index[0]),
        "last": period_value(index[-1]),
    }
