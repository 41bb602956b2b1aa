"""The sample datasets, which need neither a file from the user nor a network."""

import functools
import importlib.util
from collections.abc import Callable
from pathlib import Path

import pandas as pd

from fsdcore.data.alerts import stale_runs
from fsdcore.data.dataset import FROM_PRICES, Dataset, NoteKind
from fsdcore.errors import InputError

_US_NAMES = {
    "AAPL": "Apple",
    "AMD": "Advanced Micro Devices",
    "BAC": "Bank of America",
    "BBY": "Best Buy",
    "CVX": "Chevron",
    "GE": "General Electric",
    "HD": "Home Depot",
    "JNJ": "Johnson & Johnson",
    "JPM": "JPMorgan Chase",
    "KO": "Coca-Cola",
    "LLY": "Eli Lilly",
    "MRK": "Merck",
    "MSFT": "Microsoft",
    "PEP": "PepsiCo",
    "PFE": "Pfizer",
    "PG": "Procter & Gamble",
    "RRC": "Range Resources",
    "UNH": "UnitedHealth",
    "WMT": "Walmart",
    "XOM": "Exxon Mobil",
    "SP500": "S&P 500",
}
_US_SECTORS = {
    "Consumer discretionary": "BBY HD",
    "Consumer staples": "KO PEP PG WMT",
    "Energy": "CVX RRC XOM",
    "Financials": "BAC JPM",
    "Health care": "JNJ LLY MRK PFE UNH",
    "Industrials": "GE",
    "Technology": "AAPL AMD MSFT",
}
_FUND_NAMES = {
    "MTUM": "Momentum fund",
    "QUAL": "Quality fund",
    "SIZE": "Size fund",
    "USMV": "Low-volatility fund",
    "VLUE": "Value fund",
    "SP500": "S&P 500",
}
_SKFOLIO = (
    "Daily adjusted prices from the skfolio package (skfolio.org), for examples only: not for investment, trading or"
    " commercial use."
)


def _with_the_index(file: str) -> pd.DataFrame:
    """Read a skfolio price file, and add the S&P 500. The package is not imported, because that takes seconds."""
    package = importlib.util.find_spec("skfolio")
    folder = Path(package.origin).parent / "datasets" / "data" if package and package.origin else Path()
    try:
        assets, index = (
            pd.read_csv(folder / name, index_col=0, parse_dates=True) for name in (file, "sp500_index.csv.gz")
        )
    except OSError:
        raise InputError(
            "This sample is read from the skfolio package, and its files were not found."
            " Install the project again, in a new environment."
        ) from None
    return assets.join(index)


@functools.cache
def us_stocks() -> Dataset:
    prices = _with_the_index("sp500_dataset.csv.gz")
    returns = prices.pct_change().iloc[1:]
    cautions = {
        "These 20 companies all survived to 2022, which flatters them.": NoteKind.SURVIVORSHIP,
        "The stocks' prices include dividends and the index does not, which favours the stocks.": NoteKind.DIVIDENDS,
    }
    return Dataset(
        name="20 US stocks and the S&P 500",
        returns=returns,
        source=_SKFOLIO,
        notes=(FROM_PRICES, *cautions),
        note_kinds=cautions,
        price_indices=("SP500",),
        benchmark="SP500",
        noun="US stock",
        full_names=_US_NAMES,
        sectors={code: sector for sector, codes in _US_SECTORS.items() for code in codes.split()},
        currencies=dict.fromkeys(prices.columns, "USD"),
        prices=prices,
        alerts=tuple(stale_runs(returns)),  # The prices are adjusted, so jumps are not checked for splits.
    )


@functools.cache
def factor_funds() -> Dataset:
    prices = _with_the_index("factors_dataset.csv.gz")
    returns = prices.pct_change().iloc[1:]
    caution = "The funds' prices include dividends and the index does not, which favours the funds."
    return Dataset(
        name="Five US funds and the S&P 500",
        returns=returns,
        source=_SKFOLIO,
        notes=(FROM_PRICES, caution),
        note_kinds={caution: NoteKind.DIVIDENDS},
        price_indices=("SP500",),
        benchmark="SP500",
        noun="fund",
        full_names=_FUND_NAMES,
        currencies=dict.fromkeys(prices.columns, "USD"),
        prices=prices,
        alerts=tuple(stale_runs(returns)),
    )


@functools.cache
def paper_table() -> Dataset:
    returns = {
        "A": [0.0206, 0.1119, 0.0029, 0.0119, -0.0601],
        "B": [0.1807, -0.0816, 0.0022, -0.0197, 0.0111],
        "C": [-0.0049, 0.0100, -0.0009, 0.0396, 0.0000],
        "KOSPI": [-0.0240, -0.0225, 0.0235, 0.0207, -0.0067],
    }
    return Dataset(
        name="The paper's Table 1",
        returns=pd.DataFrame(returns, index=pd.RangeIndex(1, 6, name="Period")),
        source="Table 1 of Choonho Ryu (2009): three stocks and the KOSPI over five periods.",
        benchmark="KOSPI",
    )


SAMPLES: dict[str, Callable[[], Dataset]] = {"us": us_stocks, "funds": factor_funds, "table1": paper_table}
