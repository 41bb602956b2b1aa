"""Sentences that summarise a backtest and its tests of dominance."""

import numpy as np

from fsdcore.data.dataset import period_name
from fsdcore.present.compare.pair import significance_sentence
from fsdcore.present.find.comparison import benchmark_phrase
from fsdcore.present.find.key_figures import annualisation
from fsdcore.present.find.sentences import span
from fsdcore.present.return_series import ReturnPair
from fsdcore.present.text import adjective, count, percent
from fsdcore.present.trust.backtest.text import strategy_name
from fsdcore.present.verdict import KeyFigure
from fsdcore.studies.trust.backtest.fits import EQUAL_WEIGHT, MAIN_OBJECTIVES, PORTFOLIO
from fsdcore.studies.trust.backtest.result import Backtest


def returns_of(backtest: Backtest, strategy: str = PORTFOLIO) -> ReturnPair:
    ours = backtest.returns[strategy].dropna()
    return ReturnPair(
        ours, backtest.benchmark.iloc[: len(ours)], strategy_name(backtest, strategy), backtest.timeline.terms.dominance
    )


def finding(backtest: Backtest) -> list[str]:
    """State the backtest's figures. Only the standard walk-forward test gives a verdict."""
    (lead, interval), benchmark_name = backtest.excess_return(PORTFOLIO), benchmark_phrase(backtest.benchmark)
    unit, total = annualisation(backtest.benchmark.index)[1], len(backtest.fits)
    size, reach = _scaled(backtest, abs(lead), signed=False), f" ({_range(backtest, interval)})" if interval else ""
    found, in_sample = (
        sum(one.fit.found for one in backtest.rebalances),
        [one.in_sample_excess for one in backtest.rebalances],
    )
    tolerance = " within your tolerance" if (backtest.timeline.terms.margin < 0) else ""
    message = (
        f"After costs, this strategy {'beat' if lead >= 0 else 'trailed'} {benchmark_name} by {size} a {unit}{reach}.",
        "" if backtest.complete else f"These are only the first {total} of {len(backtest.timeline.starts)} windows.",
        f"It chose a portfolio {count(total, 'time')} over the {span(backtest.benchmark.index)}, each time from what"
        " was"
        " known by then.",
        f"In their own windows, with hindsight, {found} of the portfolios dominated{tolerance} and the average excess"
        " return was"
        f" {_scaled(backtest, float(np.mean(in_sample)))} a {unit}.",
        "This is one stretch of the past, not a forecast.",
    )
    return list(filter(None, message))


def key_figures(backtest: Backtest) -> list[KeyFigure]:
    """Give the excess return of each objective and of equal weights."""
    unit, figures = annualisation(backtest.benchmark.index)[1], []
    for strategy in (one for one in backtest.strategies if one in (PORTFOLIO, *MAIN_OBJECTIVES, EQUAL_WEIGHT)):
        lead, interval = backtest.excess_return(strategy)
        beside = "Too short for an interval" if interval is None else _range(backtest, interval)
        figures.append(
            KeyFigure(
                f"{strategy_name(backtest, strategy)}: {adjective(unit)} excess return", _scaled(backtest, lead), beside
            )
        )
    return figures


def tests_conclusion(backtest: Backtest) -> str:
    order, period = backtest.timeline.terms.dominance, period_name(backtest.timeline.index)
    return significance_sentence(backtest.evidence, order, "the strategy", benchmark_phrase(backtest.benchmark), period)


def _scaled(backtest: Backtest, lead: float, *, signed: bool = True) -> str:
    periods, unit = annualisation(backtest.benchmark.index)
    return percent(periods * lead, digits=1 if unit == "year" else 2, signed=signed)


def _range(backtest: Backtest, interval: tuple[float, float]) -> str:
    return f"95% range {_scaled(backtest, interval[0])} to {_scaled(backtest, interval[1])}"
