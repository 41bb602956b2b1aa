"""`fsd compare`."""

import argparse
import sys
from dataclasses import replace
from typing import Any

import pandas as pd

from fsdcore.cli import options as flags
from fsdcore.cli import sources
from fsdcore.cli.terminal import as_text, period_value, print_json, remarks, tell
from fsdcore.data.dataset import Dataset, period_name
from fsdcore.data.selection import Selection
from fsdcore.errors import list_names
from fsdcore.orders import ORDERS
from fsdcore.present.find.sentences import span
from fsdcore.present.find.yearly import year_of
from fsdcore.present.text import percent, spreadsheet_text
from fsdcore.studies.compare.ranking import Ranking, entries_of
from fsdcore.studies.statistics import Statistics


def add_compare_options(parser: argparse.ArgumentParser) -> None:
    sources.add_data_options(parser)
    flags.add_selection_options(parser)
    add = parser.add_argument_group("output").add_mutually_exclusive_group().add_argument
    add("--json", action="store_true", help="print the result as JSON")
    add("--csv", action="store_true", help="print the lowest order at which each row beats each column, or 0, as CSV")


def compare(options: argparse.Namespace) -> None:
    dataset = sources.load(options)
    selection, entries, benchmark, notes = _entries(options, dataset)
    ranking = Ranking.of(entries)
    notes, warnings = [*dataset.notes, *notes, *ranking.notes], selection.warnings(dataset)
    tell(*remarks(notes, warnings))
    if options.json:
        print_json(_as_data(ranking) | {"benchmark": benchmark, "notes": notes, "warnings": warnings})
    elif options.csv:
        safe = ranking.orders.rename(index=spreadsheet_text, columns=spreadsheet_text)
        safe.to_csv(sys.stdout, index_label="Entry", lineterminator="\n")
    else:
        unbeaten = list_names(map(dataset.label, ranking.unbeaten), 25)
        print(f"Over the {span(ranking.returns.index)}, no other entry beat {unbeaten}. That is no forecast.\n")
        print(as_text(_table(ranking, dataset, benchmark)))


def _entries(options: argparse.Namespace, dataset: Dataset) -> tuple[Selection, pd.DataFrame, str | None, list[str]]:
    """Unlike a search, it needs no benchmark. One that is named, or that the data suggests, is an entry too."""
    named = options.benchmark or options.equal_weight or options.portfolio or (options.sample and dataset.benchmark)
    asked = options if named else argparse.Namespace(**vars(options) | {"equal_weight": True})
    selection, notes = flags.selection_of(asked, dataset)
    if not options.assets and not options.equal_weight:  # An index is no asset to hold, but it can be compared.
        selection, notes = replace(selection, assets=tuple(dataset.columns)), []
    if named:
        entries = entries_of(dataset, selection)
        return selection, entries, str(entries.columns[-1]), notes
    entries = selection.rows(dataset)
    return selection, entries, dataset.benchmark if dataset.benchmark in entries else None, notes


def _table(ranking: Ranking, dataset: Dataset, benchmark: str | None) -> pd.DataFrame:
    index, orders, almost = ranking.returns.index, ranking.orders, ranking.almost
    periods, unit = year_of(index)
    digits = 1 if unit == "year" else 2

    def for_whom(winner: str, loser: str) -> str:
        order = ORDERS.get(orders[loser][winner])
        whom = [] if order is None else [order.investors]
        return ", and ".join(whom + ["nearly every investor"] * bool(almost[loser][winner]))

    def standing(name: str, rival: str) -> str:
        if ranking.equal[rival][name]:
            return "–" if name == rival else "The same"
        won, lost = for_whom(name, rival), for_whom(rival, name)
        return "; ".join([f"Better for {won}"] * bool(won) + [f"Worse for {lost}"] * bool(lost)) or "No agreement"

    rows = []
    for name in ranking.returns.columns:
        figures = Statistics.of(ranking.returns[name]).over(periods)
        row = {
            "Entry": dataset.label(name),
            f"Return a {unit}": percent(figures.mean, digits=digits, signed=True),
            f"Volatility a {unit}": percent(figures.volatility, digits=digits),
            f"Worst {period_name(index)}": percent(figures.worst),
            "Beaten by": list_names(orders.index[orders[name] > 0], 4) or "None",
        }
        rows.append(row if benchmark is None else row | {f"Against {benchmark}": standing(name, benchmark)})
    return pd.DataFrame(rows)


def _as_data(ranking: Ranking) -> dict[str, Any]:
    index = ranking.returns.index
    return {
        "orders": ranking.orders.to_dict("index"),
        "almost": {name: list(row.index[row]) for name, row in ranking.almost.iterrows()},
        "unbeaten": ranking.unbeaten,
        "periods": len(index),
        "first": period_value(index[0]),
        "last": period_value(index[-1]),
    }
