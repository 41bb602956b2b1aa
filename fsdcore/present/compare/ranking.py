"""Pairwise dominance among the entries of a comparison, as a sentence and a table."""

from itertools import pairwise

import pandas as pd

from fsdcore.analysis.comparison import League
from fsdcore.data.dataset import period_name
from fsdcore.errors import list_names
from fsdcore.orders import ORDERS
from fsdcore.present.find.comparison import benchmark_phrase, benchmark_title
from fsdcore.present.find.key_figures import year_of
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


def title_of(league: League, entry: str) -> str:
    return benchmark_title(pd.Series(name=league.dataset.title(entry)))


def label_of(league: League, entry: str) -> str:
    """Name an entry together with its code, if it has one."""
    return league.dataset.label(entry) if entry in league.dataset.full_names else title_of(league, entry)


def phrase_of(league: League, entry: str) -> str:
    """Name an entry for the middle of a sentence."""
    if entry in league.answers or entry == league.mine:
        return entry.lower().replace("my ", "your ")
    return benchmark_phrase(pd.Series(name=league.dataset.title(entry)))


def for_whom(league: League, winner: str, loser: str) -> str:
    """Name the investors who prefer `winner` to `loser`. The text is empty if no class of investors does."""
    order = ORDERS.get(league.ranking.orders[loser][winner])
    return " and ".join(
        [*([order.audience] if order else []), *([NEARLY] if league.ranking.almost[loser][winner] else [])]
    )


def in_order(league: League) -> list[str]:
    """Sort the entries so that each comes before those that it dominates."""
    orders, means = league.ranking.orders > 0, league.ranking.returns.mean()
    return sorted(league.entries, key=lambda name: (orders[name].sum(), -orders.loc[name].sum(), -means[name]))


def summary(league: League) -> Verdict:
    ranking = league.ranking
    unbeaten = [phrase_of(league, name) for name in in_order(league) if name in ranking.unbeaten]
    alone = "None of them beat another." if len(unbeaten) == len(league.entries) else ""
    alone = alone or f"Unbeaten: {list_names(unbeaten, 5)}."
    hindsight = f" The answer{'s were' if len(league.answers) > 1 else ' was'} chosen with hindsight."
    window = (
        f"That describes the {span(ranking.returns.index)}, and is no forecast.{hindsight if league.answers else ''}"
    )
    if league.benchmark is None:
        return Verdict(alone, [window, *league.notes])
    wins, rival = ranking.orders[league.benchmark], phrase_of(league, league.benchmark)
    counts = [(int(wins.between(1, number).sum()), order.audience) for number, order in ORDERS.items()]
    rising = [counts[0], *(looser for stricter, looser in pairwise(counts) if looser[0] > stricter[0])]
    (most, whom), *fewer = reversed(rising)
    others = f"of these {len(league.entries) - 1:,} beat {rival}"
    headline = list_names(
        [f"{most:,} {others} for {whom}", *(f"{number or 'none'} for {who}" for number, who in fewer)]
    )
    headline = f"{headline}." if most else f"None {others}, even for the risk-averse."
    return Verdict(headline, [f"{alone} {window}", *league.notes])


def standing(league: League, entry: str, rival: str) -> str:
    if league.ranking.equal[rival][entry]:
        return "–" if entry == rival else "The same"
    won, lost = for_whom(league, entry, rival), for_whom(league, rival, entry)
    return capital(won) or (f"Lost for {lost}" if lost else "No agreement")


def league_table(league: League) -> pd.DataFrame:
    """Tabulate each entry's statistics, in percent, and its standing against the benchmark."""
    returns, rival, unbeaten = league.ranking.returns, league.benchmark, set(league.ranking.unbeaten)
    (periods, unit), rows = year_of(returns.index), {}
    for entry in in_order(league):
        figures = Statistics.of(returns[entry]).over(periods)
        rows[entry] = {
            **({} if rival is None else {f"Beat {title_of(league, rival)} for": standing(league, entry, rival)}),
            f"Return a {unit}, %": 100 * figures.mean,
            "Volatility, %": 100 * figures.volatility,
            f"Worst {period_name(returns.index)}, %": 100 * figures.worst,
            UNBEATEN: ("★" if entry in unbeaten else ""),
        }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("Entry")


def labelled(league: League, table: pd.DataFrame) -> pd.DataFrame:
    return table.rename(index=lambda entry: label_of(league, entry))


def with_orders(league: League) -> pd.DataFrame:
    """Extend the table for a CSV file with the lowest order at which each row dominates each column, or 0."""
    names = in_order(league)
    orders = league.ranking.orders.loc[names, names].rename(columns=lambda name: f"Order over {name}")
    return labelled(league, league_table(league).join(orders))
