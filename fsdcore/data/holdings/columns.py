"""Infers what each column of a table holds, from its heading and from two accounting identities.

The identities are market value = shares * price and market value = cost + gain. They hold in any language, so they can
identify columns whose headings are unknown. Throughout, `data_prices` holds the dataset's last price for each row, with
shape (rows,) and NaN where the row matches no asset.
"""

from dataclasses import dataclass
from itertools import combinations, compress, permutations, product

import numpy as np

from fsdcore.data.holdings.cells import RawTable
from fsdcore.data.holdings.parsing import currency_of, has_count_word, is_currency
from fsdcore.data.holdings.portfolio import SizeUnit
from fsdcore.data.holdings.tickers import TickerMatcher, is_code
from fsdcore.data.holdings.vocabulary import CASH, DATE, LOCAL, Role, role_of

# The identities are tested on every triple of columns, so these limits on columns and rows bound the work.
_MAX_COLUMNS_COMPARED, _MAX_ROWS_COMPARED = 16, 40
# Without other evidence, a column whose median is at least this large is taken to be money, not shares.
_MAX_SHARE_COUNT = 1_000
# The relative tolerance of value = shares * price. Some brokers report the value net of the tax and fee of a sale.
_PRODUCT_TOLERANCE = 5e-3
# A constant factor this large between value and quantity * price is a lot size, not an exchange rate.
_LOT_SIZES = (100, 1_000)
# The roles that do not say what the numbers of a column mean.
_UNASSIGNED_ROLES = (None, Role.NAME, Role.CODE)


@dataclass(frozen=True)
class ColumnLayout:
    """The positions of a table's columns, and the unit of its sizes."""

    code: int
    name: int | None
    size: int
    """The column that says how much is held, in `unit`."""
    unit: SizeUnit
    shares: int | None = None
    """The column of share counts, where the size is an amount of money."""
    price: int | None = None
    scale: float = 1.0
    """The factor to apply to the sizes. It is 100 for weights that are written as fractions."""
    guessed: bool = False
    """Whether the evidence for the size column or its unit was weak, which the user must be told."""
    percents: tuple[int, ...] = ()
    """The columns that may hold each row's portfolio weight."""
    has_cost: bool = False
    """Whether the numbers show a cost basis as well as a market value."""


def infer_layout(
    block: RawTable, matcher: TickerMatcher, prices: dict[str, float], chosen: str | None = None
) -> ColumnLayout | None:
    """Infer the layout of a table, or return None if it has no column of tickers or of sizes.

    Market values are preferred as the sizes, and share counts or weights are used where there are none. `chosen`
    overrides this with the heading that the user picked. `prices` holds the dataset's last price of each asset.
    """
    roles = [role_of(heading) for heading in block.headings]
    if (code := _code_column(block, roles, matcher)) is None:
        return None
    numeric = [col for col in numeric_columns(block) if col != code]
    texts = [
        col
        for col in range(block.width)
        if col not in (code, *numeric, *block.date_columns) and roles[col] in _UNASSIGNED_ROLES
    ]
    name = max(texts, key=lambda col: (roles[col] is Role.NAME, len("".join(set(block.columns[col])))), default=None)
    if chosen in block.headings and (size := block.headings.index(chosen)) in numeric:
        return _single_column_layout(block, code, name, size, roles[size])
    data_prices = np.array([prices.get(matcher.find(cell) or "", np.nan) for cell in block.columns[code]])
    percents = [col for col in numeric if sum("%" in cell for cell in block.columns[col]) > len(block.rows) / 2]
    plain = [col for col in numeric if col not in percents and roles[col] not in (Role.WEIGHT, Role.MARKET)]
    weights = [
        col
        for col in numeric
        if roles[col] is Role.WEIGHT or (col in percents and roles[col] in (*_UNASSIGNED_ROLES, Role.VALUE))
    ]

    def headed(role: Role) -> int | None:
        return next((col for col in plain if roles[col] is role and np.nansum(np.abs(block.numbers[col]))), None)

    products = _product_columns(block, plain[:_MAX_COLUMNS_COMPARED], roles, data_prices)
    gain_factors = _factors_from_gain(block, [col for col in numeric if col not in percents][:_MAX_COLUMNS_COMPARED])
    values = [col for col in plain if roles[col] is Role.VALUE or (roles[col] in _UNASSIGNED_ROLES and col in products)]
    factors = {factor for col in values for factor in products.get(col, ())}
    values = [col for col in values if col not in factors] or values
    values = [col for col in values if not _has_converted_twin(block, col, values)]
    if gain_factors and not any(
        _log_distance(block.numbers[col], np.prod(block.numbers[[*gain_factors]], 0)) < 0.01 for col in values
    ):
        values = [col for col in values if roles[col] is Role.VALUE]  # Any other product is the cost.
    if values:
        evidence = {col: _market_value_score(block, col, roles[col], products, numeric, data_prices) for col in values}
        value = max(values, key=lambda col: (evidence[col], col))
        close = sum(evidence[col] > evidence[value] - 1 for col in values) > 1
        shares, price = products.get(value) or (headed(Role.SHARES), headed(Role.PRICE))
        shares = next((pair[0] for pair in products.values()), None) if shares is None else shares
        if shares is None and (
            found := _factors_at_common_rate(block, value, plain[:_MAX_COLUMNS_COMPARED], data_prices)
        ):
            shares, price = found
        has_cost = gain_factors is not None or len({pair[1] for pair in products.values() if pair[0] == shares}) > 1
        return ColumnLayout(code, name, value, SizeUnit.AMOUNT, shares, price, 1, close, tuple(weights), has_cost)
    if gain_factors:
        return ColumnLayout(
            code, name, gain_factors[0], SizeUnit.SHARES, price=gain_factors[1], percents=tuple(weights), has_cost=True
        )
    shares, prices_given = headed(Role.SHARES), [col for col in plain if roles[col] is Role.PRICE]
    price = min(prices_given, key=lambda col: _log_distance(block.numbers[col], data_prices), default=None)
    whole = [col for col in weights if np.nansum(block.numbers[col]) < 101 or shares is None]
    if len(numeric) > 2:  # Among several columns, one of gains in percent must not pass for weights.
        whole = [col for col in whole if "%" not in block.headings[col] or not (block.numbers[col] < 0).any()]
    if whole and (shares is None or price is None):
        return _single_column_layout(block, code, name, whole[0], Role.WEIGHT)
    if shares is not None:
        return ColumnLayout(code, name, shares, SizeUnit.SHARES, price=price, percents=tuple(weights))
    if not (free := [col for col in plain if roles[col] in _UNASSIGNED_ROLES]):
        return None
    size = max(free, key=lambda col: _share_count_score(block.numbers[col]))
    return _single_column_layout(
        block, code, name, size, None if len(plain) == 1 else Role.SHARES, guessed=len(plain) > 1
    )


def numeric_columns(block: RawTable) -> list[int]:
    """The columns that mostly hold numbers, other than account numbers, tickers and dates."""
    return [
        col
        for col, column in enumerate(block.columns)
        if np.isfinite(block.numbers[col]).sum() > sum(map(bool, column)) / 2
        and role_of(block.headings[col]) not in (Role.ACCOUNT, Role.CODE)
        and not all(map(block.parser.is_date, filter(None, column)))
        and not (col in block.date_columns and DATE.search(block.headings[col]))
    ]


def _code_column(block: RawTable, roles: list[Role | None], matcher: TickerMatcher) -> int | None:
    """The column that identifies the securities, which is above all the one that matches the most assets."""

    def fit(col: int) -> tuple[float, ...]:
        cells = list(filter(None, block.columns[col]))
        matcher.prepare(cells)
        found = len({matcher.find(cell) for cell in cells} - {None})
        wordy = float(np.isnan(block.numbers[col][[bool(cell) for cell in block.columns[col]]]).mean())
        coded = sum(map(is_code, set(cells))) * wordy
        return found, roles[col] is Role.CODE, coded, roles[col] is Role.NAME, wordy * len(set(cells))

    usable = [
        col for col, column in enumerate(block.columns) if any(column) and not all(map(block.parser.is_date, column))
    ]
    usable = [col for col in usable if not all(map(is_currency, filter(None, block.columns[col])))] or usable
    named = [col for col in usable if roles[col] in _UNASSIGNED_ROLES]
    # A heading such as Position or Valor may stand over names too.
    others = [col for col in usable if roles[col] in (Role.SHARES, Role.VALUE) and np.isnan(block.numbers[col]).all()]
    best = max([*named, *others], key=fit, default=None)
    return best if best is not None and any(fit(best)) else None


def _agree(ours: np.ndarray, theirs: np.ndarray, tolerance: float) -> bool:
    """Whether two columns agree, within a relative tolerance, in more than 60% of the rows that both fill."""
    both = np.isfinite(ours) & np.isfinite(theirs) & (theirs != 0)
    return bool(both.any() and (np.abs(ours - theirs)[both] <= tolerance * np.abs(theirs[both])).mean() > 0.6)


def _share_count_score(numbers: np.ndarray) -> tuple[float, float]:
    """A sort key that is largest for share counts, which are more often whole than prices, and usually smaller."""
    finite = numbers[np.isfinite(numbers)]
    return float((finite % 1 == 0).mean()), -float(np.median(np.abs(finite)))


def _log_distance(ours: np.ndarray, theirs: np.ndarray) -> float:
    """The median absolute log ratio of two columns. It is infinite if they have no row in common."""
    with np.errstate(all="ignore"):
        gaps = np.abs(np.log(ours / theirs))
    return float(np.median(gaps[np.isfinite(gaps)])) if np.isfinite(gaps).any() else np.inf


def _has_converted_twin(block: RawTable, col: int, values: list[int]) -> bool:
    """Whether a column is in local currency and has a converted twin, as "Value" has in "Value in EUR"."""
    own, others = block.headings[col], [block.headings[one] for one in values if one != col]
    if LOCAL.search(own):
        return any(currency_of(other) and not LOCAL.search(other) for other in others)
    return bool(own) and not currency_of(own) and any(other.startswith(own) and currency_of(other) for other in others)


def _factors_from_gain(block: RawTable, columns: list[int]) -> tuple[int, int] | None:
    """Find the (shares, price) columns for which another column equals shares * (price - purchase price)."""
    numbers = block.numbers[:, :_MAX_ROWS_COMPARED]
    positive = [col for col in columns if (numbers[col] > 0).mean() > 0.5 and not (numbers[col] < 0).any()]
    fits: dict[tuple[int, int], float] = {}
    # One row fits by chance too easily, unless its shares are whole.
    for shares in (
        col for col in positive if np.isfinite(numbers[col]).sum() > 1 or _share_count_score(numbers[col])[0]
    ):
        for price, paid in permutations((col for col in positive if col != shares), 2):
            gain = numbers[shares] * (numbers[price] - numbers[paid])
            gains = numbers[[col for col in columns if col not in (shares, price, paid)]]
            rounding = np.minimum(0.006 * numbers[shares] + 0.01, 0.01 * np.abs(gain))
            fit = (np.abs(gains - gain) < rounding).sum(axis=1).max(initial=0)
            if fit > 0.6 * np.isfinite(gain).sum() and _log_distance(numbers[price], numbers[paid]) < 1.5:
                fits[shares, price] = max(fit, fits.get((shares, price), 0))
    return max(fits, key=lambda pair: (fits[pair], _share_count_score(numbers[pair[0]])), default=None)


def _factors_at_common_rate(
    block: RawTable, value: int, columns: list[int], data_prices: np.ndarray
) -> tuple[int, int | None] | None:
    """Find the (shares, price) columns whose product is the value at one exchange rate for most rows.

    The price column is None where the dataset's prices fit instead.
    """
    numbers = block.numbers
    counts = [col for col in columns if col != value and _share_count_score(numbers[col])[0] > 0.5]
    for shares, price in product(counts, [*columns, None]):
        with np.errstate(all="ignore"):
            rates = numbers[value] / numbers[shares] / (data_prices if price is None else numbers[price])
        rates = rates[np.isfinite(rates) & (rates > 0)]
        if price in (shares, value) or len(rates) < (2 if price is not None else 3):
            continue
        in_lots = any(np.isclose(np.median(rates), lot, rtol=0.01 if price is not None else 0.3) for lot in _LOT_SIZES)
        if _agree(rates, np.full(len(rates), np.median(rates)), 0.1 if price is None else 1e-3) and not in_lots:
            return shares, price
    return None


def _product_columns(
    block: RawTable, columns: list[int], roles: list[Role | None], data_prices: np.ndarray
) -> dict[int, tuple[int, int]]:
    """Map each column that equals shares * price to its (shares, price) columns.

    A factor of 0.01 is allowed, for prices in pence or in percent of par, and so are those of funds that are quoted per
    1,000 or 10,000 units.
    """
    numbers, found = block.numbers[:, :_MAX_ROWS_COMPARED], {}
    for pair in combinations(columns, 2):
        worth = numbers[pair[0]] * numbers[pair[1]]
        for col in (col for col in columns if col not in pair and col not in found):
            if any(_agree(worth * scale, numbers[col], _PRODUCT_TOLERANCE) for scale in (1, 0.01, 1e-3, 1e-4)):
                ranked = sorted(
                    pair,
                    key=lambda one: (
                        roles[one] is Role.SHARES,
                        roles[one] is not Role.PRICE,
                        _log_distance(block.numbers[one], data_prices) > 0.15,
                        _share_count_score(block.numbers[one]),
                    ),
                )
                # A gain in percent times the cost is a product too.
                if Role.OTHER not in (roles[one] for one in pair) and not (numbers[ranked[0]] < 0).any():
                    found[col] = ranked[1], ranked[0]
    return found


def _market_value_score(
    block: RawTable,
    col: int,
    role: Role | None,
    products: dict[int, tuple[int, int]],
    numeric: list[int],
    data_prices: np.ndarray,
) -> float:
    """Score how likely a column is to be the market value, as opposed to the cost or the gain.

    It earns points for its heading, for being shares * price, for being cost + gain, for being proportional to a column
    of weights and for having no blanks. It loses points for being in local currency and for negative entries.
    """
    numbers, own = block.numbers[:, :_MAX_ROWS_COMPARED], block.numbers[col, :_MAX_ROWS_COMPARED]
    others = [one for one in numeric[:_MAX_COLUMNS_COMPARED] if one != col]
    score = 4.0 * (role is Role.VALUE) + 3 * (col in products) - 4 * bool(LOCAL.search(block.headings[col]))
    costs = [numbers[products[col][0]] * numbers[one] for one in others] if col in products else []
    score += 2 * (
        any(_agree(numbers[cost] + numbers[gain], own, 1e-4) for cost, gain in permutations(others, 2))
        or any(
            _agree(cost + numbers[gain], own, 1e-4) for cost in costs for gain in others if gain not in products[col]
        )
    )
    with np.errstate(all="ignore"):
        for ratio in (numbers[one] / own for one in others if np.nanmax(numbers[one], initial=0) <= 100):
            ratio = ratio[np.isfinite(ratio) & (ratio > 0)]
            score += 2 * (len(ratio) > 1 and _agree(ratio, np.full(len(ratio), np.median(ratio)), 5e-3))
        score += 1.5 * (np.isfinite(own).sum() >= max(np.isfinite(numbers[one]).sum() for one in numeric))
        score -= 3 * (np.nan_to_num(own) < 0).mean()
    if col in products:
        score += 0.5 / (1 + _log_distance(block.numbers[products[col][1]], data_prices))
    return float(score)


def _single_column_layout(
    block: RawTable, code: int, name: int | None, size: int, role: Role | None, guessed: bool = False
) -> ColumnLayout:
    """The layout for a single column of sizes. The unit follows from its role, its symbols or else its sum."""
    cells, numbers = block.columns[size], block.numbers[size]
    # The cash of a typed list is money even where the holdings are counted in shares.
    is_held = np.array([not CASH.search(label) for label in block.columns[code]])
    is_held |= not is_held.any()
    total, signed = float(np.nansum(numbers)), any("%" in cell for cell in cells)
    if signed or role is Role.WEIGHT:
        fractions = not signed and np.nanmax(np.abs(numbers)) <= 1.5 and total < 2.02
        return ColumnLayout(code, name, size, SizeUnit.PERCENT, scale=100 if fractions else 1)
    if role is Role.SHARES or any(map(has_count_word, cells)):
        return ColumnLayout(code, name, size, SizeUnit.SHARES, guessed=guessed)
    if role in (Role.VALUE, Role.COST) or any(map(currency_of, compress(cells, is_held))):
        return ColumnLayout(code, name, size, SizeUnit.AMOUNT)
    if total < 1.01 and np.nanmax(np.abs(numbers)) < 2:
        return ColumnLayout(code, name, size, SizeUnit.PERCENT, scale=100)
    if abs(total - 100) < 0.5 and not any(map(currency_of, cells)):
        return ColumnLayout(code, name, size, SizeUnit.PERCENT, guessed=True)
    counted = np.median(np.nan_to_num(np.abs(numbers[is_held]))) < _MAX_SHARE_COUNT
    return ColumnLayout(code, name, size, SizeUnit.SHARES if counted else SizeUnit.AMOUNT, guessed=True)
