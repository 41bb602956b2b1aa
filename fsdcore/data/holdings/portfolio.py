"""The user's current portfolio: positions in one unit, and their values and weights against a dataset."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Any, Self

from fsdcore.data.currencies.codes import major_unit, require_code
from fsdcore.data.currencies.money import Money
from fsdcore.data.currencies.spot_rates import NoRateError, SpotRates
from fsdcore.data.dataset import Dataset
from fsdcore.data.holdings.account_currency import (
    ACCOUNT_CURRENCY,
    LOCAL_CURRENCIES,
    SAME_CURRENCY,
    CurrencySource,
    data_currencies,
    trading_currencies,
)
from fsdcore.data.holdings.cash import cash_column
from fsdcore.data.holdings.pricing import Pricing, Quotes
from fsdcore.data.holdings.tickers import TickerMatcher
from fsdcore.data.holdings.vocabulary import ONLY_CASH
from fsdcore.errors import InputError, list_names

MAX_SIZE = 1e15
ROUNDING = 1e-9
# Pending trades may overdraw the cash by this fraction of the portfolio's value. More counts as borrowing.
_MAX_OVERDRAFT = 0.005


class SizeUnit(StrEnum):
    PERCENT = "percent"
    AMOUNT = "amount"
    SHARES = "shares"


@dataclass(frozen=True)
class CurrentPortfolio:
    """The positions that the user holds now.

    It is not validated on construction, so that a faulty entry can be kept and corrected. The methods that value it
    raise InputError if it is faulty, and Ambiguity if a currency is unclear. Its fields are written to saved files, so
    they must keep their names, and a new field needs a default.
    """

    unit: SizeUnit = SizeUnit.PERCENT
    sizes: dict[str, float] = field(default_factory=dict)
    """The positions in `unit`, keyed by the data's column, or by the holding's own ticker if the data lacks it."""
    cash: float = 0.0
    """The cash balance in money. If the unit is percent, the cash is instead what the sizes leave of 100."""
    prices: dict[str, float] = field(default_factory=dict)
    """Share prices that were exported or typed, for any asset. They override the data's last prices."""
    currency: str | None = None
    """The currency of the amounts, cash and prices. If it is None, `currency_in` gives the one assumed."""
    quoted_in: dict[str, str] = field(default_factory=dict)
    """The currency of the data's prices, for columns where the data gives none."""
    prices_confirmed: bool = False
    """Whether the user has confirmed the currency of prices that are far from the data's."""
    total: float | None = None
    """The value of the whole portfolio, if the unit is percent and the value is known."""
    left_out: tuple[str, ...] = ()
    """The account's holdings that were excluded, so that reports can name them."""
    average_costs: dict[str, float] = field(default_factory=dict)
    """What was paid for one share, on average and in the account's currency, for the holdings where it is known."""
    confirmed: bool = True
    """Whether the user has confirmed what was read. Files saved before this was asked count as confirmed."""
    currency_source: CurrencySource = CurrencySource.USER
    """How `currency` is known, if it is given."""
    stated_in: dict[str, str] = field(default_factory=dict)
    """The currency of some holdings' figures, which wait to be converted until the account's own is known."""
    other_cash: dict[str, float] = field(default_factory=dict)
    """Cash balances by currency, which wait likewise."""
    shown_as: SizeUnit | None = None
    """The unit in which the editor shows the sizes, if it is not `unit`. No value depends on it."""
    share_counts: dict[str, float] = field(default_factory=dict)
    """The numbers of shares that an export gave, if the unit is money because it gave none for other holdings."""
    quoted_per: dict[str, float] = field(default_factory=dict)
    """The number of units that the data's price is for, for funds that are quoted per 1,000 or 10,000 units."""
    notes: tuple[str, ...] = ()
    """Conversions that the trade list must mention."""

    @classmethod
    def from_weights(cls, weights: Mapping[str, float]) -> Self:
        return cls(SizeUnit.PERCENT, {name: round(100 * weight, 12) for name, weight in weights.items()})

    @property
    def shown_unit(self) -> SizeUnit:
        return self.shown_as or self.unit

    @property
    def has_figures(self) -> bool:
        """Whether it gives any amount or price, whose currency must then be known."""
        amounts = self.total if self.unit is SizeUnit.PERCENT else self.cash
        return self.unit is SizeUnit.AMOUNT or bool(amounts or self.prices)

    @property
    def has_money(self) -> bool:
        """Whether it says more than weights do."""
        return self.has_figures or self.unit is SizeUnit.SHARES

    def currency_in(self, data: Dataset) -> str | None:
        """The account's currency, stated or suggested. `answering` resolves any Ambiguity that this raises."""
        return Pricing(self, data).currency

    def quotes(self, data: Dataset, assets: Iterable[str]) -> Quotes:
        return Pricing(self, data).quotes(assets)

    def confirm(
        self,
        currency: str | None,
        data: Dataset,
        *,
        data_currency: str | None = None,
        holdings: Mapping[str, str] | None = None,
    ) -> Self:
        """Return the portfolio that the user has confirmed to be in `currency`.

        `data_currency` is that of the data's prices where it states none. `holdings` gives the currency of any holding
        whose figures are in another one. Raises InputError if a rate that is needed is unknown or stale.
        """
        holdings = {name: require_code(code) for name, code in (holdings or {}).items()}
        mine = replace(self, stated_in=self.stated_in | holdings)
        for name, code in holdings.items():
            mine = mine._with_data_currency(f"{name}={code}", data) if code != currency else mine
        if data_currency:
            mine = mine._with_data_currency(data_currency, data)
        if currency:
            mine = mine.in_currency(require_code(currency), data)
        mine.currency_in(data)  # Evidence of a mixture cannot be confirmed without a currency.
        return replace(mine, confirmed=True)

    def answering(self, topic: str, answer: str, data: Dataset) -> Self:
        """Return a copy that applies the user's answer to an Ambiguity about currencies.

        For the topic ACCOUNT_CURRENCY the answer is "EUR", or "EUR/USD" to give the data's currency too, or "A,B=USD"
        for holdings whose figures are in another currency. For CURRENCY_OF it is "USD", or "A,B=USD" for some columns
        only. Any currency code is accepted, whether or not it was offered. The answers SAME_CURRENCY and
        LOCAL_CURRENCIES are described where they are defined.
        """
        if answer == SAME_CURRENCY:
            return replace(self, prices_confirmed=True)
        if answer == LOCAL_CURRENCIES:
            return self._from_local_currencies(data)
        if topic != ACCOUNT_CURRENCY:
            return self._with_data_currency(answer, data)
        if "=" in answer:
            names, _, code = answer.rpartition("=")
            held = [names] if names in self.sizes else [name.strip() for name in names.split(",")]
            if absent := [name for name in held if name not in self.sizes]:
                raise InputError(f"Your portfolio has no {list_names(absent)}. It has {list_names(self.sizes)}.")
            mine = replace(self, stated_in=self.stated_in | dict.fromkeys(held, require_code(code)))
            mine = mine._with_data_currency(answer, data)
            return mine.in_currency(mine.currency, data) if mine.currency else mine
        account, _, of_data = answer.partition("/")
        mine = self.in_currency(require_code(account), data) if account else self
        return mine._with_data_currency(of_data, data) if of_data else mine

    def _with_data_currency(self, answer: str, data: Dataset) -> Self:
        names, _, code = answer.rpartition("=")
        known = data_currencies(data, self.quoted_in)
        unknown = [name for name in data.columns if name not in known and (not names or f",{name}," in f",{names},")]
        return replace(self, quoted_in=self.quoted_in | dict.fromkeys(unknown, require_code(code)))

    def _from_local_currencies(self, data: Dataset) -> Self:
        """Convert each holding from the currency of its market. The account's, if it is unknown, is the commonest."""
        units = trading_currencies(self.sizes, data, self.quoted_in) | self.stated_in
        counts = Counter(major_unit(code)[0] for code in units.values())
        if not (currency := self.currency or max(counts, key=counts.__getitem__, default=None)):
            raise InputError("The currencies of your holdings' markets are not known. Give the account's currency.")
        notes = [f"The account's currency was taken to be {currency}, for its cash too."] if not self.currency else []
        if rest := [name for name in self.sizes if name not in units]:
            notes.append(f"The figures of {list_names(rest)} were taken to be in {currency}.")
        quoted_in = {name: code for name, code in units.items() if name in data.columns} | self.quoted_in
        mine = replace(self, stated_in=units, quoted_in=quoted_in, notes=(*self.notes, *notes))
        return replace(mine.in_currency(currency, data), currency_source=CurrencySource.FILE)

    def in_currency(self, currency: str, data: Dataset) -> Self:
        """Return the portfolio as an account in this currency.

        Figures whose currency the file states are converted. The others are taken to be in this currency already.
        """
        is_stated = bool(self.currency) and self.currency_source in (CurrencySource.FILE, CurrencySource.COMMONEST)
        usual, spot_rates = self.currency if is_stated else currency, SpotRates.for_data(data)

        def converted(amount: float, unit: str | None) -> float:
            try:
                return spot_rates.converted(Money(amount, unit), currency).amount if amount else amount
            except NoRateError as error:
                raise InputError(f"{error} Give all the figures of your portfolio in {currency}.") from None

        def each(figures: dict[str, float]) -> dict[str, float]:
            return {name: converted(figure, self.stated_in.get(name, usual)) for name, figure in figures.items()}

        changed = replace(
            self,
            sizes=each(self.sizes) if self.unit is SizeUnit.AMOUNT else self.sizes,
            prices=each(self.prices),
            average_costs=each(self.average_costs),
            cash=converted(self.cash, usual) + sum(converted(cash, code) for code, cash in self.other_cash.items()),
            total=self.total and converted(self.total, usual),
            currency=currency,
            currency_source=CurrencySource.FILE if is_stated else CurrencySource.USER,
            stated_in={},
            other_cash={},
        )
        return replace(changed, notes=(*self.notes, *spot_rates.notes("Your figures")))

    def values(self, data: Dataset, worth: Money | None = None) -> dict[str, Money]:
        """The market value of each holding. `worth` is needed only for percents whose total is not known."""
        held = self._held()
        if self.unit is SizeUnit.PERCENT:
            if (whole := self.worth(data) or worth) is None:
                raise InputError("Your portfolio has only weights. Give a budget, to say what it is all worth.")
            return {name: whole * (size / 100) for name, size in held.items()}
        quotes = self.quotes(data, held if self.unit is SizeUnit.SHARES else ())
        if self.unit is SizeUnit.AMOUNT:
            return {name: Money(size, quotes.currency) for name, size in held.items()}
        if unpriced := _unpriced(held, quotes):
            cause = f"Your portfolio counts shares, and there is no price for {list_names(unpriced)}."
            remedy = "Give a price for each in your portfolio, or give the portfolio as amounts or weights."
            raise InputError(" ".join([cause, *quotes.refused_rates, remedy]))
        return {name: quotes.prices[name] * size for name, size in held.items()}

    def _held(self) -> dict[str, float]:
        if wrong := [name for name, size in {**self.sizes, "the cash": self.cash}.items() if not abs(size) <= MAX_SIZE]:
            raise InputError(f"The size of {list_names(wrong)} in your portfolio is too large. Correct it.")
        return {name: size for name, size in self.sizes.items() if size}

    def worth(self, data: Dataset) -> Money | None:
        """The value of the holdings and the cash together, or None if only percents are known."""
        if self.unit is SizeUnit.PERCENT:
            return Money(self.total, self.currency_in(data)) if self.total else None
        cash = Money(self.cash, self.currency_in(data))
        return Money.total([*self.values(data).values(), cash], cash.currency)

    def weights(self, data: Dataset) -> dict[str, float]:
        """Each holding's fraction of the total value.

        What the weights leave of 1 is cash. If the data has a column of cash, it counts as held in that column.
        """
        weights = self._invested_weights(data)
        if (column := cash_column(data)) and (rest := 1 - sum(weights.values())) > ROUNDING:
            weights[column] = weights.get(column, 0.0) + rest
        return weights

    def _invested_weights(self, data: Dataset) -> dict[str, float]:
        if not (held := self._held()):
            raise InputError("Your portfolio has no holdings yet. Add at least one.")
        if self.unit is SizeUnit.PERCENT:
            if (total := sum(held.values())) > 100 * (1 + ROUNDING):
                raise InputError(f"The weights of your portfolio add up to {total:.9g}%. Make them 100% or less.")
            return {name: size / 100 for name, size in held.items()}
        values, cash = self.values(data), Money(self.cash, self.currency_in(data))
        worth = Money.total([*values.values(), cash], cash.currency)
        if worth <= ROUNDING * Money.total(map(abs, values.values()), cash.currency):
            raise InputError("Your portfolio is worth nothing, or less. Check the signs of its holdings and its cash.")
        if cash < -_MAX_OVERDRAFT * worth and self.shown_unit is SizeUnit.PERCENT:
            total = 100 - 100 * (cash / worth)
            raise InputError(f"The weights of your portfolio add up to {total:.6g}%. Make them 100% or less.")
        if cash < -_MAX_OVERDRAFT * worth:
            raise InputError(
                f"Your portfolio's cash is {cash}, so it holds more than it is worth. Borrowing is not covered: set"
                " the cash to 0."
            )
        return {name: value / worth for name, value in values.items()}

    def in_unit(self, unit: SizeUnit, data: Dataset, worth: Money | None = None) -> Self:
        """The same portfolio with its sizes in another unit. `worth` has the same meaning as in `values`.

        This replaces the sizes. To show them in another unit and keep them, use `editing.show_as`.
        """
        if unit is self.unit or not any(self.sizes.values()):
            return replace(self, unit=unit, shown_as=None)
        values = self.values(data, worth)
        whole = self.worth(data) or worth
        if not whole or whole.amount < 0:
            raise InputError("Your portfolio is worth nothing, or less. Check the signs of its holdings and its cash.")
        ones = dict.fromkeys(values, whole / 100 if unit is SizeUnit.PERCENT else Money(1, whole.currency))
        if unit is SizeUnit.SHARES:
            quotes = self.quotes(data, values)
            if unpriced := _unpriced(values, quotes):
                raise InputError(f"Counting shares needs a price for {list_names(unpriced)}. Load prices for each.")
            ones = quotes.prices
        digits = 15 if unit is SizeUnit.PERCENT else 12  # This rounding keeps whole shares whole in a round trip.
        sizes = {
            name: float(f"{values[name] / ones[name]:.{digits}g}") if name in values else 0.0 for name in self.sizes
        }
        cash = round((whole - Money.total(values.values(), whole.currency)).amount, 4) + 0.0
        cash, total = (0.0, whole.amount) if unit is SizeUnit.PERCENT else (cash, None)
        changed = replace(self, unit=unit, sizes=sizes, cash=cash, total=total, shown_as=None, share_counts={})
        return changed if self.has_money else replace(changed, currency=whole.currency)

    def missing_from(self, data: Dataset) -> list[str]:
        return [name for name, size in self.sizes.items() if size and name not in data.returns.columns]

    def holding(self, names: Iterable[str]) -> Self:
        """Return a copy with exactly these assets. New ones get a size of 0, except that equal weights stay equal."""
        changed = replace(self, sizes={name: self.sizes.get(name, 0.0) for name in names})
        if self.sizes and not changed.sizes:  # Nothing of an emptied portfolio may linger in the next one.
            return type(self)(self.shown_unit)
        changed = changed if self.sizes else replace(changed, confirmed=False)
        return changed.equal_weighted() if self.unit is SizeUnit.PERCENT and self == self.equal_weighted() else changed

    def equal_weighted(self) -> Self:
        """Return a copy with equal percents, rounded to hundredths that add up to 100."""
        hundredths, left_over = divmod(10_000, len(self.sizes) or 1)
        return replace(self, sizes={name: (hundredths + (at < left_over)) / 100 for at, name in enumerate(self.sizes)})

    def without(self, names: Iterable[str]) -> Self:
        """Exclude these holdings. The others keep their proportions to one another and to the cash."""
        gone = set(names)
        rest = 100 - sum(self.sizes[name] for name in gone) if self.unit is SizeUnit.PERCENT else 100
        scale = 100 / rest if rest > ROUNDING else 1
        sizes = {name: size * scale for name, size in self.sizes.items() if name not in gone}
        left_out = tuple(sorted({*self.left_out, *gone}))
        return replace(self, sizes=sizes, total=self.total and self.total / scale, left_out=left_out)

    def renamed(self, names: Mapping[str, str]) -> Self:
        """Rename holdings, with their prices and costs, and add up any that come to share a name."""
        groups: dict[str, list[str]] = {}
        for name in self.sizes:
            groups.setdefault(names.get(name, name), []).append(name)
        groups = {new: [name for name in olds if self.sizes[name]] or olds for new, olds in groups.items()}
        counts = self.sizes if self.unit is SizeUnit.SHARES else self.share_counts

        def moved(figures: dict[str, Any]) -> dict[str, Any]:
            kept = {name: figure for name, figure in figures.items() if name not in names}
            return kept | {names[name]: figure for name, figure in figures.items() if name in names}

        def added(figures: dict[str, float]) -> dict[str, float]:
            complete = {new: olds for new, olds in groups.items() if all(name in figures for name in olds)}
            return {new: sum(figures[name] for name in olds) for new, olds in complete.items()}

        def averaged(figures: dict[str, float]) -> dict[str, float]:
            """The averages by numbers of shares, for holdings of which every part has a figure."""
            sums = added({name: counts[name] * figures[name] for name in counts if name in figures})
            shares = added(counts)
            alone = {new: figures[olds[0]] for new, olds in groups.items() if len(olds) == 1 and olds[0] in figures}
            return {new: total / shares[new] for new, total in sums.items() if shares[new]} | alone

        return replace(
            self,
            sizes=added(self.sizes),
            prices=moved(self.prices) | averaged(self.prices),
            average_costs=averaged(self.average_costs),
            share_counts=added(self.share_counts),
            stated_in=moved(self.stated_in),
            quoted_per=moved(self.quoted_per),
        )

    def matched_to(self, data: Dataset) -> Self:
        """Rename the holdings that the data has under another spelling. One that is called cash becomes the cash."""
        matcher = TickerMatcher(data)
        mine = self.renamed({name: found for name in self.missing_from(data) if (found := matcher.find(name))})
        cash = [name for name in mine.sizes if ONLY_CASH.fullmatch(name) and name not in data.returns.columns]
        added = 0.0 if self.unit is SizeUnit.PERCENT else sum(mine.sizes[name] for name in cash)
        sizes = {name: size for name, size in mine.sizes.items() if name not in cash}
        return replace(mine, sizes=sizes, cash=mine.cash + added)

    def with_prices(self, typed: Mapping[str, float | None]) -> Self:
        """Return a copy with these share prices. A price of None restores the data's price."""
        return replace(self, prices={name: price for name, price in {**self.prices, **typed}.items() if price})


def _unpriced(names: Iterable[str], quotes: Quotes) -> list[str]:
    return [name for name in names if name not in quotes.prices or not 0 < quotes.prices[name].amount <= MAX_SIZE]
