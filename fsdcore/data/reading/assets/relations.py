"""Infers what a table's columns are from their numbers alone, for headings that are missing or in an unknown language.

The tests rest on these properties of market data:

- In an OHLC (open, high, low, close) bar, the high is never below the other prices and the low is never above them.
- An open is near the previous close.
- A change column equals p[t] - p[t-1], p[t] / p[t-1] - 1 or log(p[t] / p[t-1]) for some price column p.
- An adjusted close is the close times a factor that seldom changes.
- A volume is large and positive, and varies far more between periods than a price does.

They use medians or allow a few exceptions, because real downloads contain splits and bad rows.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from itertools import combinations, permutations, product

import numpy as np

from fsdcore.data.reading.cells.vocabulary import Field
from fsdcore.data.table import ValueKind
from fsdcore.dominance import Array

_MAX_COLUMN_DISTANCE = 6  # How many columns apart one stock's prices may stand, in a table too wide to try every pair.
_MAX_COLUMNS_FOR_ALL_PAIRS = (
    64  # Up to this many columns, every pair is compared. The cost grows with the square of the number.
)
# Each pair is a number of rows, and the largest `_overnight_ratio` that identifies an open and a close with that many.
# A short sample fits by chance more easily, so it must give a smaller ratio.
_MAX_OVERNIGHT_RATIOS = ((4, 0.15), (10, 0.4), (18, 0.65), (35, np.inf))


@dataclass
class Relations:
    """What was inferred about the columns, which are numbered as in the sample until `reindexed` is called."""

    fields: dict[int, Field] = field(default_factory=dict)
    closes: dict[int, int] = field(default_factory=dict)
    """For each column that was found to belong to an asset, the column of that asset's closing price."""
    bars: list[list[int]] = field(default_factory=list)
    """The columns of each OHLC bar: the high, the low, and then the prices that stay between them."""
    units: dict[int, ValueKind] = field(default_factory=dict)
    """The unit of each column that equals the returns of a price column."""
    price_like: set[int] = field(default_factory=set)
    """The columns whose median change from one period to the next is as small as a price's."""
    volumes: set[int] = field(default_factory=set)
    levels: set[int] = field(default_factory=set)
    """The columns that are too steady and too large to be one-period returns."""
    cumulative: set[int] = field(default_factory=set)
    """The columns that give a price's cumulative return since the first date."""
    hashes: dict[int, int] = field(default_factory=dict)
    """A hash of each column's sampled numbers, by which duplicate columns are recognised."""

    def reindexed(self, columns: list[int]) -> "Relations":
        """Return a copy in which column i of the sample is numbered `columns[i]`."""
        return Relations(
            {columns[at]: kind for at, kind in self.fields.items()},
            {columns[at]: columns[close] for at, close in self.closes.items()},
            [[columns[at] for at in bar] for bar in self.bars],
            {columns[at]: unit for at, unit in self.units.items()},
            {columns[at] for at in self.price_like},
            {columns[at] for at in self.volumes},
            {columns[at] for at in self.levels},
            {columns[at] for at in self.cumulative},
            {columns[at]: own for at, own in self.hashes.items()},
        )


@dataclass(frozen=True)
class _Sample:
    """The values in sampled periods and in the period before each, oldest first, with shape (pairs, columns)."""

    now: Array
    before: Array
    level: Array
    """log |now|, as `earlier` is log |before|. The sign is dropped because CRSP negates a price that is a quote."""
    earlier: Array
    move: Array
    """The median of each column's nonzero absolute log changes, with shape (columns,)."""


def find_relations(now: Array, before: Array) -> Relations:
    """Infer the columns' fields from their values in sampled periods and in the period before each.

    `now` and `before` have shape (pairs, columns), with the oldest pair first and NaN for a missing value.
    """
    level, earlier = (np.log(np.where(part == 0, np.nan, np.abs(part))) for part in (now, before))
    steps = np.abs(level - earlier)
    sample = _Sample(now, before, level, earlier, _median(np.where(steps > 0, steps, np.nan)))
    present = (~np.isnan(now)).sum(axis=0)
    positive = (now < 0).sum(axis=0) <= 0.1 * present
    steady = (sample.move < 0.15) & (positive | ((now * before < 0).sum(axis=0) <= 0.3 * present))
    found = Relations(price_like=set(np.flatnonzero(steady).tolist()))
    found.levels = set(np.flatnonzero(steady & positive & (_median(now) > 10)).tolist())
    found.hashes = {at: hash(own.tobytes()) for at, own in enumerate(np.vstack([now, before]).T)}
    if len(now) < 4 or not steady.any():
        return found
    large = (_median(now) >= 1e5) | ((_median(now) >= 500) & ~(now % 1 > 0).any(axis=0))
    jumpy = sample.move > max(0.15, 6 * np.median(sample.move[steady]))
    found.volumes = set(np.flatnonzero(positive & large & jumpy).tolist())
    found.fields = dict.fromkeys(found.volumes, Field.OTHER)
    found.bars = _find_ohlc_bars(sample, steady & positive)
    changes = _find_change_columns(
        sample, sorted(found.price_like), np.flatnonzero(~steady & ~(large & positive)).tolist()
    )
    for bar in found.bars:
        _identify_close(sample, bar, {price for price, _ in changes.values()}, found)
    closes = [bar[0] for bar in found.bars] or (sorted(found.price_like) if found.volumes and steady.sum() == 2 else [])
    _find_adjusted(sample, [found.closes.get(close, close) for close in closes], found)
    _record_change_columns(sample, changes, found)
    _find_cumulative(sample, found)
    return found


def _median(values: Array) -> Array:
    """Return each column's lower median, ignoring NaN. `np.nanmedian` is slow and warns about empty columns."""
    middle = np.maximum((~np.isnan(values)).sum(axis=0) - 1, 0) // 2
    return np.take_along_axis(np.sort(values, axis=0), np.expand_dims(middle, 0), axis=0)[0]


def _mean(values: Array) -> Array:
    count = (~np.isnan(values)).sum(axis=0)
    return np.where(count > 0, np.nansum(values, axis=0) / np.maximum(count, 1), np.nan)


def _find_ohlc_bars(sample: _Sample, prices: Array) -> list[list[int]]:
    """Find the OHLC bars among the columns marked in `prices`, each as [high, low, *columns between]."""
    width = len(prices)
    above, below, erratic = defaultdict(list), defaultdict(list), {}
    reach = width - 1 if width <= _MAX_COLUMNS_FOR_ALL_PAIRS else _MAX_COLUMN_DISTANCE
    for offset in (*range(-reach, 0), *range(1, reach + 1)):
        lower = np.arange(max(-offset, 0), min(width, width - offset))
        lower = lower[prices[lower] & prices[lower + offset]]
        gap, previous = (part[:, lower + offset] - part[:, lower] for part in (sample.level, sample.earlier))
        count, size = (~np.isnan(gap)).sum(axis=0), _mean(np.abs(gap))
        # Real downloads have a bad row here and there.
        ordered = ((gap < 0).sum(axis=0) <= count // 40) & ((previous < 0).sum(axis=0) <= count // 40) & (count >= 4)
        # The gap between two assets' log prices persists, whereas that between a high and a close changes daily.
        change = _mean(np.abs(gap - previous)) / np.where(size > 0, size, np.nan)
        for at in np.flatnonzero(ordered & (size < 6 * sample.move[lower]) & (change > 0.15)):
            low, high = int(lower[at]), int(lower[at] + offset)
            above[low].append(high)
            below[high].append(low)
            erratic[high, low] = float(change[at])
    between = defaultdict(list)
    for column in sorted(set(above) & set(below)):
        for bounds in product(above[column][:4], below[column][:4]):
            between[bounds].append(column)

    def gap_variation(bounds: tuple[int, int]) -> float:
        high, low = bounds
        return max(min(erratic[high, column], erratic[column, low]) for column in between[bounds])

    def accepted(strictness: int) -> list[list[int]]:
        bars: list[list[int]] = []
        for bounds in sorted(between, key=lambda bounds: (-len(between[bounds]), -gap_variation(bounds))):
            bar = [*bounds, *between[bounds]]
            if not any(set(bar) & set(other) for other in bars) and _is_ohlc_bar(
                sample, bar, gap_variation(bounds), strictness
            ):
                bars.append(bar)
        return sorted(bars, key=min)

    # Among many assets, some four will look like one stock's prices for a while.
    bars = accepted(1)
    return bars if 2 * sum(map(len, bars)) >= prices.sum() else accepted(3)


def _is_ohlc_bar(sample: _Sample, bar: list[int], gap_variation: float, strictness: int) -> bool:
    """Return whether columns that stay between a high and a low are one asset's prices.

    Separate assets can stay in order by chance, so a shorter sample needs stronger evidence. The evidence is either an
    open that follows a close, or a large `gap_variation`, the mean change of the gaps to the high and low relative to
    their mean size. The number of rows is divided by `strictness`.
    """
    rows = int((~np.isnan(sample.level[:, bar])).all(axis=1).sum()) // strictness
    for pair in combinations(bar[2:], 2) if len(bar) <= 8 else ():
        gap, previous = (part[:, pair[0]] - part[:, pair[1]] for part in (sample.level, sample.earlier))
        crosses = (gap < 0).any() and (gap > 0).any() and _mean(np.abs(gap - previous)) > 0.7 * _mean(np.abs(gap))
        overnight = min(_overnight_ratio(sample, *pair), _overnight_ratio(sample, *pair[::-1]))
        if crosses and any(rows >= fewest and overnight < most for fewest, most in _MAX_OVERNIGHT_RATIOS):
            return True
    return (rows >= 18 and gap_variation > 0.7) or (rows >= 50 and gap_variation > 0.5)


def _overnight_ratio(sample: _Sample, opening: int, closing: int) -> float:
    """Return mean |log open[t] - log close[t-1]| divided by mean |log close[t] - log open[t-1]|.

    The first spans one night and the second two trading days, so the ratio is small if the columns are an open and a
    close in that order.
    """
    most = 6 * sample.move[closing]  # A split must not outweigh the other days.
    night = _mean(np.abs(sample.level[:, opening] - sample.earlier[:, closing]).clip(max=most))
    two_days = _mean(np.abs(sample.level[:, closing] - sample.earlier[:, opening]).clip(max=most))
    return float(night / two_days) if two_days > 0 else np.inf


def _identify_close(sample: _Sample, bar: list[int], followed: set[int], found: Relations) -> None:
    """Record which price in a bar is the close, preferring those in `followed`, which a change column matches.

    If several remain possible, all are marked as closes, and the user is asked later.
    """
    inner = [column for column in bar[2:] if column in followed] or bar[2:]
    ratios = {pair: _overnight_ratio(sample, *pair) for pair in permutations(inner, 2)}
    if ratios and min(ratios.values()) < 0.8:
        inner = [min(ratios, key=ratios.__getitem__)[1]]
    found.closes |= dict.fromkeys(bar, inner[0])
    found.fields |= dict.fromkeys(bar, Field.OTHER) | dict.fromkeys(inner, Field.CLOSE)


def _find_adjusted(sample: _Sample, closes: list[int], found: Relations) -> None:
    """Attach to each close the columns that are nearly proportional to it, and mark any adjusted close.

    A market value or a price-earnings ratio is proportional too. An adjusted close differs in that its ratio to the
    close rises over time, and either starts at 1 or ends at or somewhat below 1.
    """
    for close in closes:
        if found.closes.get(close, close) != close:
            continue
        ratio = sample.level - sample.level[:, [close]]
        slip = _median(np.abs(ratio - (sample.earlier - sample.earlier[:, [close]])))
        for column in np.flatnonzero(slip < 0.1 * sample.move[close]).tolist():
            own = ratio[~np.isnan(ratio[:, column]), column]
            rises = np.diff(own).min(initial=0) > -0.002
            adjusted = np.ptp(own) > 0.002 and rises and (abs(own[0]) < 1e-3 or -0.7 < own[-1] < 1e-3)
            adjusted = adjusted or (np.ptp(own) > 0.1 and abs(own[-1]) < 1e-3)  # After a reverse split.
            second = found.closes.get(column, close)
            # Two assets may well move alike. A second high and low are the adjusted ones only if the ratio says so.
            if column == close or not (adjusted or (found.bars and second == close)):
                continue
            found.closes = {at: close if price == second else price for at, price in found.closes.items()}
            found.closes |= {column: close, close: close}
            found.fields[column] = Field.ADJUSTED if adjusted else Field.OTHER
            found.fields.setdefault(close, Field.CLOSE)


def _find_change_columns(
    sample: _Sample, prices: list[int], others: list[int]
) -> dict[int, tuple[int, ValueKind | None]]:
    """Map each column that equals a price's changes to that price's column and the unit.

    The unit is None for a change in money.
    """
    changes = {}
    now, before = np.abs(sample.now[:, prices]), np.abs(sample.before[:, prices])
    simple = now / np.where(before > 0, before, np.nan) - 1
    forms = [
        (ValueKind.RETURNS, simple),
        (ValueKind.PERCENT, 100 * simple),
        (None, now - before),
        (None, abs(now - before)),
    ]
    forms.append((ValueKind.LOG, np.log(np.where(simple > -1, 1 + simple, np.nan))))
    sizes = [_median(np.abs(np.where(steps == 0, np.nan, steps))) for _, steps in forms]
    for column in others if len(others) * len(prices) <= 10_000 else ():
        own = sample.now[:, [column]]
        if (np.abs(own) > 0).sum() < 4:
            continue
        own = np.where(own == 0, np.nan, own)
        errors = np.array([_median(np.abs(own - steps)) / size for (_, steps), size in zip(forms, sizes, strict=True)])
        form, price = np.unravel_index(np.nan_to_num(errors, nan=np.inf).argmin(), errors.shape)
        if errors[form, price] < (0.15 if len(own) >= 10 else 0.03):
            changes[column] = prices[price], forms[form][0]
    return changes


def _find_cumulative(sample: _Sample, found: Relations) -> None:
    """Record the columns that are a price's cumulative return, as a fraction or in percent.

    The return may be counted from the first row or from the period before it.
    """
    if sample.now.shape[1] > _MAX_COLUMNS_FOR_ALL_PAIRS:
        return
    for price in sorted(found.price_like):
        steps = (sample.now - sample.before) / np.where(sample.before[0] > 0, sample.before[0], np.nan)[price]
        gain, own = steps[:, [price]], sample.now - sample.before
        scale = _median(own / np.where(gain == 0, np.nan, gain))
        fits = _median(np.abs(own - scale * gain)) < 0.05 * _median(np.abs(own))
        in_unit = (np.abs(scale / 100 - 1) < 0.1) | (np.abs(scale - 1) < 0.1)
        for column in np.flatnonzero(fits & in_unit & (np.abs(sample.before[0]) < 0.1 * scale)).tolist():
            if column != price and price not in found.cumulative:
                close = found.closes.setdefault(price, price)
                found.fields.setdefault(close, Field.CLOSE)
                found.closes[column], found.fields[column] = close, Field.OTHER
                found.cumulative.add(column)


def _record_change_columns(sample: _Sample, changes: dict[int, tuple[int, ValueKind | None]], found: Relations) -> None:
    """Attach each change column to its price, and decide whether it is a return worth reading.

    A return in fractions is read if it differs from the price's own return, which suggests dividends, or if the table
    has no OHLC bar. Of two such columns, the one with the larger mean is taken to include dividends. A change in
    percent is usually rounded for display, so the price is preferred to it.
    """
    returns: dict[int, int] = {}
    for column, (price, unit) in sorted(changes.items(), key=lambda item: _mean(sample.now[:, item[0]])):
        close = found.closes.setdefault(price, price)
        found.closes[column], found.fields[column] = close, Field.OTHER
        found.fields.setdefault(close, Field.CLOSE)
        if unit is not None:
            found.units[column] = unit
        differs = np.abs(np.log1p(sample.now[:, column].clip(-0.99)) - (sample.level - sample.earlier)[:, price]) > 2e-3
        if unit is ValueKind.RETURNS and (differs.any() or not found.bars):
            returns[close] = column
    found.fields |= dict.fromkeys(returns.values(), Field.RETURN)
