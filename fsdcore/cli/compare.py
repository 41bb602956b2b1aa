"""`fsd compare`, which tests every pair of columns for stochastic dominance."""

import argparse
import sys
from dataclasses import replace
from typing import Any

from fsdcore import output_files
from fsdcore.analysis.comparison import Lineup, RankedEntries
from fsdcore.cli import documents, sources
from fsdcore.cli import options as flags
from fsdcore.cli.terminal import format_notices, markdown_table, period_value, print_json, print_stderr
from fsdcore.data.dataset import Dataset
from fsdcore.data.selection import Selection
from fsdcore.present.buy import tables
from fsdcore.present.compare import long_run
from fsdcore.present.compare import ranking as words
from fsdcore.present.compare.pair import Pair, usual_pair
from fsdcore.present.documents.options import ReportOptions
from fsdcore.present.text import spreadsheet_text
from fsdcore.sources.data_options import add_data_options
from fsdcore.studies.compare.ranking import DominanceTable, entries_of


def add_compare_options(parser: argparse.ArgumentParser) -> None:
    add_data_options(parser)
    flags.add_selection_options(parser)
    flags.add_yield_option(parser.add_argument)
    documents.add_report_options(parser.add_argument_group("documents").add_argument)
    add = parser.add_argument_group("output").add_mutually_exclusive_group().add_argument
    add("--json", action="store_true", help="Print the result as JSON.")
    about = "Print the lowest order at which each row dominates each column, as CSV. It is 0 where there is none."
    add("--csv", action="store_true", help=about)


def compare(options: argparse.Namespace) -> None:
    output_files.require_writable([options.report], options.files)
    titled, loaded = ReportOptions(options.title, options.author), sources.load(options)
    selection, notes = _selection(options, loaded)
    dataset = flags.with_benchmark_yield(options, loaded, selection)
    ranked = _ranked(dataset, selection, has_benchmark=flags.names_a_benchmark(options, dataset))
    ranking, benchmark = ranked.ranking, ranked.benchmark
    notes, warnings = [*dataset.notes, *notes, *ranking.notes], selection.warnings(dataset)
    print_stderr(*format_notices(notes, warnings))
    if options.json:
        print_json(_as_data(ranking) | {"benchmark": benchmark, "notes": notes, "warnings": warnings})
    elif options.csv:
        safe = ranking.orders.rename(index=spreadsheet_text, columns=spreadsheet_text)
        safe.to_csv(sys.stdout, index_label="Entry", lineterminator="\n")
    else:
        print(_long_run_text(ranked), end="\n\n")
        table = tables.as_text(words.labelled(ranked, words.comparison_table(ranked)))
        print(*words.summary(ranked).lines, "", markdown_table(table.reset_index()), "", words.AUDIENCES, sep="\n")
        if words.P_VALUE in table:
            print(words.P_VALUE_MEANING)
        if len(ranked.entries) == 2:
            print("", *Pair.of(ranked, *usual_pair(ranked)).verdict.lines, sep="\n")
    if options.report is not None:
        from fsdcore.present.documents.compare import comparison_report  # Only this needs Plotly.

        # The notes on how the data was read do not belong in a report.
        about_data = [dataset.source, *(note for note in dataset.notes if note not in loaded.notes_of(None))]
        documents.write_report(options.report, comparison_report(ranked, titled, about_data, warnings))


def _selection(options: argparse.Namespace, dataset: Dataset) -> tuple[Selection, list[str]]:
    named = flags.names_a_benchmark(options, dataset)
    selection, notes = flags.selection_of(options if named else flags.against_equal_weights(options), dataset)
    if not options.assets and not options.equal_weight:  # An index cannot be held, but it can be compared.
        selection, notes = replace(selection, assets=tuple(dataset.columns)), []
    return selection, list(dict.fromkeys([*notes, *selection.window_notes(dataset)]))


def _ranked(dataset: Dataset, selection: Selection, *, has_benchmark: bool) -> RankedEntries:
    """A comparison needs no benchmark. If the data suggests one, it is compared like any other column."""
    if has_benchmark:
        entries = entries_of(dataset, selection)
        lineup = Lineup(dataset, selection)
        return RankedEntries(DominanceTable.of(entries), dataset, str(entries.columns[-1]), lineup=lineup)
    entries = selection.rows(dataset)
    benchmark = dataset.benchmark if dataset.benchmark in entries else None
    return RankedEntries(DominanceTable.of(entries), dataset, benchmark)


def _long_run_text(ranked: RankedEntries) -> str:
    table = tables.as_text(words.labelled(ranked, long_run.returns_table(ranked)))
    return "\n\n".join([long_run.heading(ranked), markdown_table(table.reset_index()), long_run.returns_note(ranked)])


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
