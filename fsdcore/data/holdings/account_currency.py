"""Finds out what is known about an account's currency, and asks the user when there is evidence of several."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import StrEnum

from fsdcore.data.currencies import codes
from fsdcore.data.currencies.markets import BY_SUFFIX, exchange_suffix, is_numbered, suggested_currency
from fsdcore.data.dataset import Dataset
from fsdcore.errors import Ambiguity, list_names

# The topics of the Ambiguities: the currency of the account, and that of the data's prices.
ACCOUNT_CURRENCY, CURRENCY_OF = "account_currency", "currency_of"
# Two special answers: the prices are in the stated currency however far they are from the data's, or each holding is in
# the currency in which it trades.
SAME_CURRENCY, LOCAL_CURRENCIES = "same", "local"


class CurrencySource(StrEnum):
    """How an account's currency is known. The values are written to saved files."""

    USER = "user"
    FILE = "file"
    """The file states it."""
    COMMONEST = "commonest"
    """The file states several, and its rows were converted to the commonest."""
    SIGN = "sign"
    """The file has a sign, such as $, that several currencies share."""
    SOME_ROWS = "some rows"
    """The file gives it for some rows, or in a column that may only say where the stocks trade."""
    CONVERTED = "converted"
    """The file's values were converted from the currencies of its prices into one that it does not state."""
    DATA = "data"
    """The price data gives it for the holdings."""
    TICKERS = "tickers"
    """The tickers suggest it."""
    UNKNOWN = "unknown"

    @property
    def is_suggestion(self) -> bool:
        return self in _REASONS


_REASONS = {
    CurrencySource.COMMONEST: "most of its rows are in it, and the others were converted",
    CurrencySource.SIGN: "that is the likeliest meaning of its currency sign",
    CurrencySource.SOME_ROWS: "it is the only currency that its rows name",
    CurrencySource.DATA: "the data's prices are in it",
    CurrencySource.TICKERS: "the tickers suggest it",
}


@dataclass(frozen=True)
class AccountCurrency:
    code: str | None
    source: CurrencySource

    @property
    def assumption(self) -> str | None:
        """A note on what is assumed, or None if the file or the user has stated the currency."""
        if self.code is None:
            return "No currency is stated, so all amounts were taken to be in the currency of the data's prices."
        if not self.source.is_suggestion:
            return None
        return f"The account's currency was taken to be {self.code}, because {_REASONS[self.source]}."


def data_currencies(data: Dataset, quoted_in: Mapping[str, str]) -> dict[str, str]:
    """The currency of each column, taken from the data, or else from `quoted_in`, or else from its exchange."""
    known = codes.known(data)
    implied = {name: BY_SUFFIX[market] for name in data.columns if (market := exchange_suffix(name)) in BY_SUFFIX}
    if "KRW" in known.values():
        implied |= {name: "KRW" for name in data.columns if is_numbered(name) and suggested_currency(name) == "KRW"}
    return implied | dict(quoted_in) | known


def trading_currencies(names: Iterable[str], data: Dataset, quoted_in: Mapping[str, str]) -> dict[str, str]:
    """The currency in which each security trades, as far as the data states it or its ticker suggests it."""
    units = data_currencies(data, quoted_in)
    return {name: code for name in names if (code := units.get(name) or suggested_currency(name))}


def markets_of(held: Iterable[str], data: Dataset, quoted_in: Mapping[str, str]) -> dict[str, list[str]]:
    """Group holdings by their market, which is a major currency or else an exchange suffix.

    Brokers drop the suffixes of tickers, and write names in capitals. The mere form of a ticker that the data lacks
    therefore counts only where it is letters among numbered tickers, or the reverse.
    """
    held, units = list(held), data_currencies(data, quoted_in)
    listed = [name for name in held if name in units or name in data.returns.columns or exchange_suffix(name)]
    numbered = {is_numbered(name) for name in listed}
    markets: dict[str, list[str]] = {}
    for name in held:
        code = units.get(name) or suggested_currency(name)
        is_ticker = name.isascii() and code is not None
        if (
            name in units
            or exchange_suffix(name)
            or (is_ticker and (name in listed or is_numbered(name) not in numbered))
        ):
            markets.setdefault(codes.major_unit(code)[0] if code else exchange_suffix(name), []).append(name)
    return markets


def suggested_by_stocks(stocks: Iterable[str], data: Dataset, quoted_in: Mapping[str, str]) -> AccountCurrency:
    """The commonest currency of these stocks' prices. Pence count as pounds."""
    units = data_currencies(data, quoted_in)
    stocks = [name for name in stocks if name in units]
    if not (counts := Counter(codes.major_unit(units[name])[0] for name in stocks)):
        return AccountCurrency(None, CurrencySource.UNKNOWN)
    stated = (codes.known(data).keys() - codes.guessed(data).keys()) | quoted_in.keys()
    source = CurrencySource.DATA if stated.issuperset(stocks) else CurrencySource.TICKERS
    return AccountCurrency(counts.most_common(1)[0][0], source)


def several_markets(markets: Mapping[str, list[str]], has_figures: bool) -> Ambiguity:
    """The question for holdings of several markets. Bare numbers of shares need only a currency to count in."""
    options = [code for code in markets if code in codes.names()] or ["USD"]
    described = "; ".join(f"{list_names(names, 3)}: {market}" for market, names in markets.items())
    answers = {code: f"{'all figures' if has_figures else 'an account'} in {code}" for code in options}
    if has_figures and len(options) == len(markets):
        answers = {LOCAL_CURRENCIES: "each holding in the currency of its market", **answers}
    return Ambiguity(
        f"Your holdings seem to trade in several markets ({described}), and the account's currency is not stated.",
        ACCOUNT_CURRENCY,
        answers,
    )


def converted_to_unknown() -> Ambiguity:
    return Ambiguity(
        "Your portfolio's values were converted from the currencies of its prices, and it does not say into which.",
        ACCOUNT_CURRENCY,
        {code: f"an account in {code}" for code in ("EUR", "USD", "GBP")},
    )


def partly_stated(stated: Mapping[str, str], likely: Iterable[str]) -> Ambiguity:
    """The question for a file that gives the currency of some amounts only. `stated` maps their labels to it."""
    described = list_names(f"{label} is in {code}" for label, code in stated.items())
    return Ambiguity(
        f"In your portfolio {described}, but the currency of the other amounts is not stated.",
        ACCOUNT_CURRENCY,
        {code: f"the other amounts in {code}" for code in (*likely, *stated.values()) if code in codes.names()},
    )
