"""Standard performance statistics as tables and charts. Six are shown at once, and the rest are folded away."""

import calendar
from dataclasses import dataclass

import pandas as pd

from fsdcore.present import style
from fsdcore.present.find.holdings import drawdown_figure, time_axis, times, with_start
from fsdcore.present.find.key_figures import annualisation, annualisation_note, return_label, volatility_label
from fsdcore.present.return_series import ReturnPair
from fsdcore.present.style import Card
from fsdcore.present.text import adjective, count, number, percent
from fsdcore.studies.performance import compounded, rolling_excess_return
from fsdcore.studies.statistics import Statistics, periods_a_year

SHOWN = 6
_NONE = "–"


@dataclass(frozen=True, eq=False)
class Sheet:
    main: pd.DataFrame
    more: pd.DataFrame
    method: str
    cards: list[Card]
    calendars: dict[str, pd.DataFrame]
    """The tables of calendar returns, by their titles."""


def figures_table(track: ReturnPair, risk_free: float) -> pd.DataFrame:
    """Tabulate the statistics of both series. `risk_free` is an annual rate."""
    index, period = track.portfolio_series.index, track.period
    periods, unit = annualisation(index)
    digits = 1 if unit == "year" else 2

    def column(returns: pd.Series) -> dict[str, str]:
        figures = Statistics.of(returns, track.benchmark_series, risk_free).over(periods)
        error = figures.tracking_error
        return {
            return_label(unit): percent(figures.mean, digits=digits, signed=True),
            volatility_label(unit): percent(figures.volatility, digits=digits),
            "Sharpe ratio": _ratio(figures.sharpe),
            "Maximum drawdown": percent(figures.drawdown, digits=1),
            f"{adjective(unit).capitalize()} tracking error": _NONE if error is None else percent(error, digits=digits),
            "Information ratio": _ratio(figures.information),
            "Total return": percent(figures.total, digits=1, signed=True),
            "Sortino ratio": _ratio(figures.sortino),
            "Beta": _ratio(figures.beta),
            f"Worst {period}": percent(figures.worst),
            f"Average of the worst 5% of {period}s (CVaR)": percent(figures.cvar),
            "Skewness": _ratio(figures.skewness),
        }

    table = pd.DataFrame([column(track.portfolio_series), column(track.benchmark_series)]).T
    return table.set_axis([track.name, track.benchmark_name], axis="columns")


def sheet(track: ReturnPair, risk_free: float) -> Sheet:
    index, table = track.portfolio_series.index, figures_table(track, risk_free)
    yearly = f"are for a year, and take a risk-free rate of {100 * risk_free:g}%"
    ratios = yearly if periods_a_year(index) else "are for one period, and take no risk-free rate"
    return Sheet(
        main=table.iloc[:SHOWN],
        more=table.iloc[SHOWN:],
        method=f"{annualisation_note(index)} The Sharpe and Sortino ratios {ratios}.",
        cards=[drawdown_card(track), *_rolling_cards(track)],
        calendars=_calendars(track) if isinstance(index, pd.DatetimeIndex) else {},
    )


def drawdown_card(pair: ReturnPair) -> Card:
    series = [
        (pair.portfolio_series, pair.name, style.PORTFOLIO),
        (pair.benchmark_series, pair.benchmark_name, style.BENCHMARK),
    ]
    return Card("Drawdown", drawdown_figure(series, 300), "A drawdown is the fall from the highest value so far.")


def _rolling_cards(track: ReturnPair) -> list[Card]:
    """Plot the rolling excess return over one year, or over a quarter of the sample if that is under two years."""
    total, in_a_year = len(track.portfolio_series), periods_a_year(track.portfolio_series.index) or 0
    periods = in_a_year if 1 < in_a_year <= total / 2 else total // 4
    if periods < 2:
        return []
    leads, stretch = (
        rolling_excess_return(track.portfolio_series, track.benchmark_series, periods),
        count(periods, track.period),
    )
    line = style.line(
        times(leads.index), leads.to_numpy().round(5), "Excess return", style.PORTFOLIO, fill="tozeroy", line_width=1.6
    )
    figure = style.figure(
        [line],
        height=300,
        showlegend=False,
        hovermode="x unified",
        xaxis=time_axis(leads.index),
        yaxis=style.percent_axis(f"Excess return over {stretch}", hoverformat=".1%"),
    )
    return [Card("Rolling excess return", figure, f"Each point adds up the excess returns of the last {stretch}.")]


def _calendars(track: ReturnPair) -> dict[str, pd.DataFrame]:
    """Tabulate returns by calendar year and month. An asterisk marks one that the returns cover only in part."""
    if track.period not in ("day", "week", "month", "quarter"):
        return {}
    index = pd.DatetimeIndex(track.portfolio_series.index)
    step = index[0] - with_start(index)[0] + pd.Timedelta(days=3)

    def marks(periods: pd.Index) -> list[str]:
        return [("*" if index[0] - one.start_time > step or one.end_time - index[-1] > step else "") for one in periods]

    ours, theirs = compounded(track.portfolio_series, "Y"), compounded(track.benchmark_series, "Y")
    cells = [[percent(value, digits=1, signed=True) for value in side] for side in (ours, theirs, ours - theirs)]
    names = pd.Index([f"{year}{mark}" for year, mark in zip(ours.index, marks(ours.index), strict=True)], name="Year")
    tables = {
        "Calendar years (* marks an incomplete period)": pd.DataFrame(
            cells, [track.name, track.benchmark_name, "Excess return"], names
        ).T,
    }
    if track.period == "quarter":
        return tables
    for returns, name in ((track.portfolio_series, track.name), (track.benchmark_series, track.benchmark_name)):
        months = compounded(returns, "M")
        when = pd.PeriodIndex(months.index)
        texts = [f"{100 * value:z.1f}{mark}".replace("-", "−") for value, mark in zip(months, marks(when), strict=True)]
        by_year = pd.Series(texts, [when.year.astype(str), when.month]).unstack().reindex(columns=range(1, 13))
        by_year = by_year.astype(object).fillna("").set_axis(list(calendar.month_abbr[1:]), axis="columns")
        tables[f"{name}, by month, in % (* marks an incomplete period)"] = by_year.rename_axis("Year")
    return tables


def _ratio(value: float | None) -> str:
    return _NONE if value is None else number(value)
