"""Pairwise dominance among the entries of a comparison, as a sentence and a table."""

from typing import Any

import pandas as pd

from fsdcore.analysis.comparison import PROPOSED_PORTFOLIO, RankedEntries
from fsdcore.errors import list_names
from fsdcore.orders import ORDERS, SECOND
from fsdcore.present.buy.tables import Quantity, measuring
from fsdcore.present.find.comparison import CURRENT, benchmark_phrase, benchmark_title
from fsdcore.present.find.key_figures import annualisation, return_label, volatility_label
from fsdcore.present.find.sentences import rebalancing_phrase, returns_phrase, span
from fsdcore.present.text import count, sentences, shortened
from fsdcore.present.verdict import Verdict
from fsdcore.studies.compare.standings import Relation, Standing, Standings
from fsdcore.studies.statistics import Statistics

_FEW_PERIODS = 30  # A rule of thumb for when to warn that a sample is small.
ALMOST = "Almost dominates"
AUDIENCES = (
    "First-order dominance means that every investor who prefers more to less would have chosen it, and"
    " second-order dominance that every risk-averse one would. Third order also assumes a preference for positive"
    " skewness. One that almost dominates is worse over at most 5% of the area between the two CDFs."
)
P_VALUE = "p-value"
P_VALUE_MEANING = (
    "The p-value tests the claim that an entry dominates the benchmark at second order: a value below 0.05 is"
    " evidence against that claim, and a larger one does not prove it. It is 1 where that dominance was observed."
)


def title_of(ranked: RankedEntries, entry: str) -> str:
    return CURRENT if entry == ranked.mine else benchmark_title(pd.Series(name=ranked.dataset.title(entry)))


def label_of(ranked: RankedEntries, entry: str) -> str:
    """Name an entry together with its code, if it has one."""
    return ranked.dataset.label(entry) if entry in ranked.dataset.full_names else title_of(ranked, entry)


def phrase_of(ranked: RankedEntries, entry: str) -> str:
    """Name an entry for the middle of a sentence."""
    if entry == ranked.mine:
        return "your current portfolio"
    if entry in ranked.answers:
        return f"the {entry.lower()}" if entry == PROPOSED_PORTFOLIO else entry.lower()
    return benchmark_phrase(pd.Series(name=ranked.dataset.title(entry)))


def entries_noun(ranked: RankedEntries) -> str:
    """Count the assets under the data's own name for them, as in "20 US stocks and 1 portfolio"."""
    others = [entry for entry in ranked.long_run.records if entry != ranked.benchmark]
    portfolios = sum(entry == ranked.mine or entry in ranked.answers for entry in others)
    indexes = int(ranked.dataset.benchmark in others)
    counts = ((len(others) - portfolios - indexes, ranked.dataset.noun), (portfolios, "portfolio"))
    return list_names([*(count(number, noun) for number, noun in counts if number), "the index" if indexes else ""])


def relation_of(ranked: RankedEntries, winner: str, loser: str) -> str:
    """Complete the sentence "The winner ... the loser". The text is empty if it does not even almost dominate."""
    order, almost = ORDERS.get(ranked.ranking.orders[loser][winner]), ranked.ranking.almost[loser][winner]
    if order is None:
        return "almost dominated {} at first order" if almost else ""
    return f"dominated {{}} at {order.name}" + (", and almost at first order" if almost else "")


def ranked_entries(ranked: RankedEntries) -> list[str]:
    """Sort the entries so that each comes before those that it dominates."""
    orders, means = ranked.ranking.orders > 0, ranked.ranking.returns.mean()
    return sorted(ranked.entries, key=lambda name: (orders[name].sum(), -orders.loc[name].sum(), -means[name]))


def summary(ranked: RankedEntries) -> Verdict:
    index = ranked.ranking.returns.index
    scope = sentences(
        f"This compares {returns_phrase(index)} over the {span(index)}, and is not a forecast.",
        f"The proposed portfolio was chosen with hindsight, and assumes {rebalancing_phrase(index)}."
        if ranked.answers
        else "",
    )
    if ranked.standings is None or ranked.benchmark is None:
        kept = [phrase_of(ranked, name) for name in ranked_entries(ranked) if name in ranked.ranking.undominated]
        headline = (
            "None of them stochastically dominated another."
            if len(kept) == len(ranked.entries)
            else f"Nothing stochastically dominated {list_names(kept, 5)}."
        )
        return Verdict(headline, [scope, *ranked.notes], caution=too_few_periods(index))
    standings, benchmark = ranked.standings, phrase_of(ranked, ranked.benchmark)
    orders = [one.order for one in standings.entries.values() if one.relation is Relation.DOMINATES]
    by_order = list_names(
        f"{orders.count(number):,} at {order.name}" for number, order in ORDERS.items() if number in orders
    )
    almost, others = (
        standings.count(Relation.ALMOST_DOMINATES),
        f"of these {len(standings.entries):,} stochastically dominated {benchmark}",
    )
    headline = f"{len(orders):,} {others}: {by_order}." if orders else f"None {others}, at any order."
    if len(set(orders)) == 1:
        headline = f"{len(orders):,} {others}, at {ORDERS[orders[0] or 1].name}."
    if almost:
        headline += f" {'Another' if orders else 'However,'} {almost:,} almost dominated it at first order."
    return Verdict(headline, [scope, *ranked.notes], caution=too_few_periods(index))


def too_few_periods(index: pd.Index) -> str:
    if len(index) >= _FEW_PERIODS:
        return ""
    return f"Only {len(index)} {returns_phrase(index)} are compared, and so few can dominate by chance alone."


def standing_text(standing: Standing | None) -> str:
    if standing is None:
        return "–"
    order = "" if standing.order is None else f" ({ORDERS[standing.order].name})"
    return {
        Relation.DOMINATES: f"Dominates{order}",
        Relation.ALMOST_DOMINATES: ALMOST,
        Relation.EQUAL: "The same distribution",
        Relation.NEITHER: "Neither dominates",
        Relation.ALMOST_DOMINATED: "Almost dominated",
        Relation.DOMINATED: f"Dominated{order}",
    }[standing.relation]


def comparison_table(ranked: RankedEntries, *, with_tests: bool | None = None) -> pd.DataFrame:
    """Tabulate each entry's standing against the benchmark and its statistics, in percent.

    By default the p-values are included only if they are quick to compute.
    """
    returns, standings = ranked.ranking.returns, ranked.standings
    (periods, unit), rows = annualisation(returns.index), {}
    for entry in ranked_entries(ranked):
        figures = Statistics.of(returns[entry]).over(periods)
        row: dict[str, Any] = {}
        if standings is not None and ranked.benchmark is not None:
            row[f"Against {shortened(title_of(ranked, ranked.benchmark), 24)}"] = standing_text(
                standings.entries.get(entry)
            )
            if ranked.tests_are_quick if with_tests is None else with_tests:
                p_value = ranked.p_value(entry, SECOND.number)
                row[P_VALUE] = "–" if p_value is None else f"{p_value:.3f}"
        row |= {
            f"{return_label(unit)}, %": 100 * figures.mean,
            f"{volatility_label(unit)}, %": 100 * figures.volatility,
        }
        rows[entry] = row
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("Entry")
    return measuring(table, dict.fromkeys(table.select_dtypes(float).columns, Quantity.PERCENT))


def labelled(ranked: RankedEntries, table: pd.DataFrame) -> pd.DataFrame:
    return table.rename(index=lambda entry: label_of(ranked, entry))


def with_orders(ranked: RankedEntries, *, with_tests: bool | None = None) -> pd.DataFrame:
    """Extend the table for a CSV file, with each row's standing against every other entry in words."""
    table = comparison_table(ranked, with_tests=with_tests)
    others = [entry for entry in ranked_entries(ranked) if entry != ranked.benchmark]
    columns = {}
    for other in others:
        standings = Standings.of(ranked.ranking, other).entries
        columns[f"Against {label_of(ranked, other)}"] = [standing_text(standings.get(entry)) for entry in table.index]
    return labelled(ranked, pd.concat([table, pd.DataFrame(columns, table.index)], axis="columns"))
