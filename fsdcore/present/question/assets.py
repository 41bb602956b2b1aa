"""The table from which assets are chosen."""

import pandas as pd

from fsdcore.analysis.question import Question
from fsdcore.data import alerts
from fsdcore.data.selection import window
from fsdcore.errors import InputError
from fsdcore.present.find.key_figures import annualisation, return_label, volatility_label
from fsdcore.present.text import count

NAME, SECTOR, COVERAGE, WARNINGS = "Name", "Sector", "Coverage", "Warnings"


def asset_table(question: Question) -> pd.DataFrame:
    """Describe every column but the benchmark over the window. The numbers are percentages."""
    dataset = question.dataset
    try:
        rows = window(dataset, *question.window_bounds)
    except InputError:
        rows = dataset.returns.iloc[:0]
    rows = rows.drop(columns=[name for name in rows.columns if name == question.selection.benchmark])
    periods, unit = annualisation(rows.index)
    missing, warned = rows.isna().sum(), {alert.asset for alert in dataset.alerts}

    def warnings(asset: str) -> str:
        found = alerts.warnings(dataset, [asset], rows.index) if asset in warned else []
        gap = [f"No return for {count(missing[asset], question.period)}."] if missing[asset] else []
        return " ".join([*gap, *found])

    table = pd.DataFrame(
        {
            NAME: [dataset.full_names.get(asset, "") for asset in rows.columns],
            SECTOR: [dataset.sectors.get(asset, "") for asset in rows.columns],
            return_label(unit): 100 * periods * rows.mean(),
            volatility_label(unit): 100 * periods**0.5 * rows.std(),
            COVERAGE: 100 * rows.notna().mean(),
            WARNINGS: [warnings(asset) for asset in rows.columns],
        },
        index=rows.columns,
    )
    return table.drop(columns=[name for name in (NAME, SECTOR) if not table[name].any()])


def matching(table: pd.DataFrame, text: str) -> pd.DataFrame:
    """Select the rows whose code, name or sector contains every word of the text."""
    named = [table[name] for name in (NAME, SECTOR) if name in table]
    about = (" ".join(parts).casefold() for parts in zip(table.index, *named, strict=True))
    return table.loc[[all(word in row for word in text.casefold().split()) for row in about]]
