"""How each entry grew and how far it fell over all the loaded history, as a factsheet shows it."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from fsdcore.analysis.comparison import RankedEntries
from fsdcore.present import style
from fsdcore.present.buy.tables import Quantity, measuring
from fsdcore.present.compare.ranking import entries_noun, phrase_of, title_of
from fsdcore.present.find.holdings import INVESTED, drawdown_figure, growth_line, over_time
from fsdcore.present.find.sentences import during, month_of
from fsdcore.present.style import Card
from fsdcore.present.text import capital, count, sentences
from fsdcore.studies.compare.long_run import TRAILING_YEARS

_MOST_POINTS, _MOST_FAINT = 700, 60


def by_return(ranked: RankedEntries) -> list[str]:
    """List the benchmark and the portfolios, and then the others by their compound return since their start."""
    records = ranked.long_run.records
    leading = (ranked.benchmark, ranked.mine, *ranked.answers)
    return sorted(records, key=lambda name: (name not in leading, -(records[name].since_start or records[name].total)))


def heading(ranked: RankedEntries) -> str:
    index = ranked.long_run.growth.index
    against = "" if ranked.benchmark is None else f" against {phrase_of(ranked, ranked.benchmark)}"
    return f"{capital(entries_noun(ranked))}{against}, {during(index)}"


def _colours(ranked: RankedEntries, chosen: Sequence[str]) -> dict[str, str]:
    """Give a colour to every entry if they are few, and otherwise to the benchmark, the portfolios and `chosen`."""
    entries = by_return(ranked)
    fixed = dict.fromkeys(list(ranked.answers)[:1], style.PORTFOLIO) | {ranked.benchmark or "": style.BENCHMARK}
    others = [entry for entry in entries if entry not in fixed]
    if len(others) > len(style.SERIES):
        others = [entry for entry in others if entry in (*chosen, ranked.mine)]
    colours = fixed | dict(zip(others, style.SERIES, strict=False))
    return {entry: colours[entry] for entry in entries if entry in colours}


def long_run_cards(ranked: RankedEntries, chosen: Sequence[str] = (), height: int = 320) -> list[Card]:
    records, colours = ranked.long_run.records, _colours(ranked, chosen)
    faint = [entry for entry in by_return(ranked) if entry not in colours][:_MOST_FAINT]
    grey = style.faded(style.NEUTRAL, 0.4)
    lines = [
        growth_line(records[entry].returns, title_of(ranked, entry), grey, _MOST_POINTS // 3)
        | {"line_width": 1, "showlegend": False}
        for entry in faint
    ]
    lines += [
        growth_line(records[entry].returns, title_of(ranked, entry), colour, _MOST_POINTS)
        | {"line_width": 3.2 if entry == ranked.benchmark else 1.6}
        for entry, colour in colours.items()
    ]
    series = [(records[entry].returns, title_of(ranked, entry), colour) for entry, colour in colours.items()]
    growth = over_time(
        lines, ranked.long_run.growth.index, height=height, hovermode="closest" if faint else "x unified"
    )
    caption = "The grey lines are the other entries. Choose any two below to highlight them." if faint else ""
    return [
        Card(f"Growth of {INVESTED:,}", growth, caption),
        Card("Drawdown (the fall from the last peak)", drawdown_figure(series, height), ""),
    ]


def returns_table(ranked: RankedEntries) -> pd.DataFrame:
    """Tabulate the compound annual returns and the maximum drawdown, in percent. A period that is too long is empty."""
    records, rows, percentages = ranked.long_run.records, {}, []
    starts_differ = len({record.start for record in records.values()}) > 1
    for entry in by_return(ranked):
        record = records[entry]
        figures = {count(years, "year"): record.trailing[years] for years in TRAILING_YEARS}
        figures |= {
            "Since its start": record.since_start,
            "Maximum drawdown": record.max_drawdown,
        }
        row: dict[str, Any] = {
            f"{name}, %": np.nan if value is None else 100 * value for name, value in figures.items()
        }
        percentages = list(row)
        row[f"{INVESTED:,} became"] = round(INVESTED * (1 + record.total), 0)
        if starts_differ:
            row["Starts"] = month_of(record.start) if ranked.dataset.dated else str(record.start)
        rows[entry] = row
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("Compound annual return over")
    return measuring(table, dict.fromkeys(percentages, Quantity.PERCENT))


def returns_note(ranked: RankedEntries) -> str:
    has_portfolios = ranked.answers or ranked.mine
    return sentences(
        "A return is given only where the history is long enough."
        if returns_table(ranked).isna().any(axis=None)
        else "",
        "Portfolios are rebalanced every period." if has_portfolios else "",
        "The proposed portfolio was chosen with hindsight." if ranked.answers else "",
        *ranked.long_run.notes,
        "Past returns are not a forecast.",
    )
