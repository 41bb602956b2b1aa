"""Pairwise dominance among the entries of a comparison, as a sentence and a table."""

from itertools import pairwise

import pandas as pd

from fsdcore.analysis.comparison import RankedEntries
from fsdcore.data.dataset import period_name
from fsdcore.errors import list_names
from fsdcore.orders import ORDERS
from fsdcore.present.find.comparison import benchmark_phrase, benchmark_title
from fsdcore.present.find.key_figures import annualisation
from fsdcore.present.find.sentences import span
from fsdcore.present.text import capital
from fsdcore.present.verdict import Verdict
from fsdcore.studies.statistics import Statistics

NEARLY = "nearly every investor"
UNBEATEN = "Unbeaten"
AUDIENCES = (
    "Every investor prefers more to less. The risk-averse also dislike swings, and the prudent mind them more when"
    " poorer (third order). Nearly every investor means that it only just failed the strictest test. No agreement means"
    " that some prefer each."
)


def title_of(ranked: RankedEntries, entry: str) -> str:
    return benchmark_title(pd.Series(name=ranked.dataset.title(entry)))


def label_of(ranked: RankedEntries, entry: str) -> str:
    """Name an entry together with its code, if it has one."""
    return ranked.dataset.label(entry) if entry in ranked.dataset.full_names else title_of(ranked, entry)


def phrase_of(ranked: RankedEntries, entry: str) -> str:
    """Name an entry for the middle of a sentence."""
    if entry in ranked.answers or entry == ranked.mine:
        return entry.lower().replace("my ", "your ")
    return benchmark_phrase(pd.Series(name=ranked.dataset.title(entry)))


def for_whom(ranked: RankedEntries, winner: str, loser: str) -> str:
    """Name the investors who prefer `winner` to `loser`. The text is empty if no class of investors does."""
    order = ORDERS.get(ranked.ranking.orders[loser][winner])
    return " and ".join(
        [*([order.audience] if order else []), *([NEARLY] if ranked.ranking.almost[loser][winner] else [])]
    )


def ranked_entries(ranked: RankedEntries) -> list[str]:
    """Sort the entries so that each comes before those that it dominates."""
    orders, means = ranked.ranking.orders > 0, ranked.ranking.returns.mean()
    return sorted(ranked.entries, key=lambda name: (orders[name].sum(), -orders.loc[name].sum(), -means[name]))


def summary(ranked: RankedEntries) -> Verdict:
    ranking = ranked.ranking
    unbeaten = [phrase_of(ranked, name) for name in ranked_entries(ranked) if name in ranking.undominated]
    alone = "None of them beat another." if len(unbeaten) == len(ranked.entries) else ""
    alone = alone or f"Unbeaten: {list_names(unbeaten, 5)}."
    hindsight = f" The answer{'s were' if len(ranked.answers) > 1 else ' was'} chosen with hindsight."
    window = (
        f"That describes the {span(ranking.returns.index)}, and is no forecast.{hindsight if ranked.answers else ''}"
    )
    if ranked.benchmark is None:
        return Verdict(alone, [window, *ranked.notes])
    wins, benchmark_name = ranking.orders[ranked.benchmark], phrase_of(ranked, ranked.benchmark)
    counts = [(int(wins.between(1, number).sum()), order.audience) for number, order in ORDERS.items()]
    rising = [counts[0], *(looser for stricter, looser in pairwise(counts) if looser[0] > stricter[0])]
    (most, whom), *fewer = reversed(rising)
    others = f"of these {len(ranked.entries) - 1:,} beat {benchmark_name}"
    headline = list_names(
        [f"{most:,} {others} for {whom}", *(f"{number or 'none'} for {who}" for number, who in fewer)]
    )
    headline = f"{headline}." if most else f"None {others}, even for the risk-averse."
    return Verdict(headline, [f"{alone} {window}", *ranked.notes])


def standing(ranked: RankedEntries, entry: str, benchmark_name: str) -> str:
    if ranked.ranking.equal[benchmark_name][entry]:
        return "–" if entry == benchmark_name else "The same"
    won, lost = for_whom(ranked, entry, benchmark_name), for_whom(ranked, benchmark_name, entry)
    return capital(won) or (f"Lost for {lost}" if lost else "No agreement")


def comparison_table(ranked: RankedEntries) -> pd.DataFrame:
    """Tabulate each entry's statistics, in percent, and its standing against the benchmark."""
    returns, benchmark_name, unbeaten = ranked.ranking.returns, ranked.benchmark, set(ranked.ranking.undominated)
    (periods, unit), rows = annualisation(returns.index), {}
    for entry in ranked_entries(ranked):
        figures = Statistics.of(returns[entry]).over(periods)
        rows[entry] = {
            **(
                {}
                if benchmark_name is None
                else {f"Beat {title_of(ranked, benchmark_name)} for": standing(ranked, entry, benchmark_name)}
            ),
            f"Return a {unit}, %": 100 * figures.mean,
            "Volatility, %": 100 * figures.volatility,
            f"Worst {period_name(returns.index)}, %": 100 * figures.worst,
            UNBEATEN: ("★" if entry in unbeaten else ""),
        }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("Entry")


def labelled(ranked: RankedEntries, table: pd.DataFrame) -> pd.DataFrame:
    return table.rename(index=lambda entry: label_of(ranked, entry))


def with_orders(ranked: RankedEntries) -> pd.DataFrame:
    """Extend the table for a CSV file with the lowest order at which each row dominates each column, or 0."""
    names = ranked_entries(ranked)
    orders = ranked.ranking.orders.loc[names, names].rename(columns=lambda name: f"Order over {name}")
    return labelled(ranked, comparison_table(ranked).join(orders))
