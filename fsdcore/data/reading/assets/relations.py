"""What the numbers alone say about a table's columns, in any language and with no heading at all.

A high is never below its stock's other prices and a low never above; an open is near the previous close; a change or a
return agrees with the close; an adjusted close is a slowly changing multiple of it; and a volume jumps about.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from itertools import combinations, permutations, product

import numpy as np

from fsdcore.data.reading.cells.vocabulary import Field
from fsdcore.data.table import Values
from fsdcore.dominance import Array

_NEAR = 6  # How many columns apart one stock's prices may stand, in a table too wide to try every pair.
_NARROW = 64
_LEADS = ((4, 0.15), (10, 0.4), (18, 0.65), (35, np.inf))  # With so many rows, how plainly an open must follow a close.


@dataclass
class Relations:
    """Columns go by their place in the sample."""

    fields: dict[int, Field] = field(default_factory=dict)
    closes: dict[int, int] = field(default_factory=dict)
    """For each column that is tied to others, the price that they describe."""
    bars: list[list[int]] = field(default_factory=list)
    """Each stock's high, low and the prices between them."""
    units: dict[int, Values] = field(default_factory=dict)
    """Of the columns that agree with a price's returns."""
    steady: set[int] = field(default_factory=set)
    """Those that move like prices."""
    volumes: set[int] = field(default_factory=set)
    levels: set[int] = field(default_factory=set)
    """Those that are too steady and too large to be one period's returns."""
    cumulative: set[int] = field(default_factory=set)
    """Those that give a price's gain since the first date."""
    prints: dict[int, int] = field(default_factory=dict)
    """The same for columns with the same numbers."""

    def by(self, columns: list[int]) -> "Relations":
        """The same, by column of the grid."""
        return Relations(
            {columns[at]: kind for at, kind in self.fields.items()},
            {columns[at]: columns[close] for at, close in self.closes.items()},
            [[columns[at] for at in bar] for bar in self.bars],
            {columns[at]: unit for at, unit in self.units.items()},
            {columns[at] for at in self.steady},
            {columns[at] for at in self.volumes},
            {columns[at] for at in self.levels},
            {columns[at] for at in self.cumulative},
            {columns[at]: own for at, own in self.prints.items()},
        )


@dataclass(frozen=True)
class _Sample:
    """Pairs of one period and the one before it, oldest first. Each array is pairs by columns."""

    now: Array
    before: Array
    level: Array
    """The logarithm of the size. CRSP writes a price that is only a quote as negative."""
    earlier: Array
    move: Array
    """For each column, the usual size of a step in `level`."""


def relate(now: Array, before: Array) -> Relations:
    level, earlier = (np.log(np.where(part == 0, np.nan, np.abs(part))) for part in (now, before))
    steps = np.abs(level - earlier)
    sample = _Sample(now, before, level, earlier, _median(np.where(steps > 0, steps, np.nan)))
    present = (~np.isnan(now)).sum(axis=0)
    positive = (now < 0).sum(axis=0) <= 0.1 * present
    steady = (sample.move < 0.15) & (positive | ((now * before < 0).sum(axis=0) <= 0.3 * present))
    found = Relations(steady=set(np.flatnonzero(steady).tolist()))
    found.levels = set(np.flatnonzero(steady & positive & (_median(now) > 10)).tolist())
    found.prints = {at: hash(own.tobytes()) for at, own in enumerate(np.vstack([now, before]).T)}
    if len(now) < 4 or not steady.any():
        return found
    large = (_median(now) >= 1e5) | ((_median(now) >= 500) & ~(now % 1 > 0).any(axis=0))
    jumpy = sample.move > max(0.15, 6 * np.median(sample.move[steady]))
    found.volumes = set(np.flatnonzero(positive & large & jumpy).tolist())
    found.fields = dict.fromkeys(found.volumes, Field.OTHER)
    found.bars = _bars(sample, steady & positive)
    changes = _changes(sample, sorted(found.steady), np.flatnonzero(~steady & ~(large & positive)).tolist())
    for bar in found.bars:
        _settle_bar(sample, bar, {price for price, _ in changes.values()}, found)
    closes = [bar[0] for bar in found.bars] or (sorted(found.steady) if found.volumes and steady.sum() == 2 else [])
    _find_adjusted(sample, [found.closes.get(close, close) for close in closes], found)
    _settle_changes(sample, changes, found)
    _find_cumulative(sample, found)
    return found


def _median(values: Array) -> Array:
    """Down each column, of what is present. NumPy's own is slow, and warns of an empty column."""
    middle = np.maximum((~np.isnan(values)).sum(axis=0) - 1, 0) // 2
    return np.take_along_axis(np.sort(values, axis=0), np.expand_dims(middle, 0), axis=0)[0]


def _mean(values: Array) -> Array:
    count = (~np.isnan(values)).sum(axis=0)
    return np.where(count > 0, np.nansum(values, axis=0) / np.maximum(count, 1), np.nan)


def _bars(sample: _Sample, prices: Array) -> list[list[int]]:
    """Each as its high, its low, and the columns between them."""
    width = len(prices)
    above, below, erratic = defaultdict(list), defaultdict(list), {}
    reach = width - 1 if width <= _NARROW else _NEAR
    for offset in (*range(-reach, 0), *range(1, reach + 1)):
        lower = np.arange(max(-offset, 0), min(width, width - offset))
        lower = lower[prices[lower] & prices[lower + offset]]
        gap, previous = (part[:, lower + offset] - part[:, lower] for part in (sample.level, sample.earlier))
        count, size = (~np.isnan(gap)).sum(axis=0), _mean(np.abs(gap))
        # Real downloads have a bad row here and there.
        ordered = ((gap < 0).sum(axis=0) <= count // 40) & ((previous < 0).sum(axis=0) <= count // 40) & (count >= 4)
        # The gap between two assets lasts. That between a high and a close is new every day.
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

    def renewal(bounds: tuple[int, int]) -> float:
        high, low = bounds
        return max(min(erratic[high, column], erratic[column, low]) for column in between[bounds])

    def accepted(doubt: int) -> list[list[int]]:
        bars: list[list[int]] = []
        for bounds in sorted(between, key=lambda bounds: (-len(between[bounds]), -renewal(bounds))):
            bar = [*bounds, *between[bounds]]
            if not any(set(bar) & set(other) for other in bars) and _convinces(sample, bar, renewal(bounds), doubt):
                bars.append(bar)
        return sorted(bars, key=min)

    # Among many assets, some four will look like one stock's prices for a while.
    bars = accepted(1)
    return bars if 2 * sum(map(len, bars)) >= prices.sum() else accepted(3)


def _convinces(sample: _Sample, bar: list[int], renewal: float, doubt: int) -> bool:
    """Separate assets can keep their order by chance, so the fewer the rows, the more else must fit."""
    rows = int((~np.isnan(sample.level[:, bar])).all(axis=1).sum()) // doubt
    for pair in combinations(bar[2:], 2) if len(bar) <= 8 else ():
        gap, previous = (part[:, pair[0]] - part[:, pair[1]] for part in (sample.level, sample.earlier))
        crosses = (gap < 0).any() and (gap > 0).any() and _mean(np.abs(gap - previous)) > 0.7 * _mean(np.abs(gap))
        lead = min(_lead(sample, *pair), _lead(sample, *pair[::-1]))
        if crosses and any(rows >= fewest and lead < most for fewest, most in _LEADS):
            return True
    return (rows >= 18 and renewal > 0.7) or (rows >= 50 and renewal > 0.5)


def _lead(sample: _Sample, opening: int, closing: int) -> float:
    """Small if the one starts where the other ended the day before."""
    most = 6 * sample.move[closing]  # A split must not outweigh the other days.
    night = _mean(np.abs(sample.level[:, opening] - sample.earlier[:, closing]).clip(max=most))
    two_days = _mean(np.abs(sample.level[:, closing] - sample.earlier[:, opening]).clip(max=most))
    return float(night / two_days) if two_days > 0 else np.inf


def _settle_bar(sample: _Sample, bar: list[int], followed: set[int], found: Relations) -> None:
    """Which of the prices between high and low is the close. Where nothing tells, the user is asked."""
    inner = [column for column in bar[2:] if column in followed] or bar[2:]
    leads = {pair: _lead(sample, *pair) for pair in permutations(inner, 2)}
    if leads and min(leads.values()) < 0.8:
        inner = [min(leads, key=leads.__getitem__)[1]]
    found.closes |= dict.fromkeys(bar, inner[0])
    found.fields |= dict.fromkeys(bar, Field.OTHER) | dict.fromkeys(inner, Field.CLOSE)


def _find_adjusted(sample: _Sample, closes: list[int], found: Relations) -> None:
    """Ties to each close what moves with it: an adjusted close, but also a market value or a ratio to earnings."""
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


def _changes(sample: _Sample, prices: list[int], others: list[int]) -> dict[int, tuple[int, Values | None]]:
    """For each column that agrees with a price's steps: that price, and the unit if it is a return."""
    changes = {}
    now, before = np.abs(sample.now[:, prices]), np.abs(sample.before[:, prices])
    simple = now / np.where(before > 0, before, np.nan) - 1
    forms = [(Values.RETURNS, simple), (Values.PERCENT, 100 * simple), (None, now - before), (None, abs(now - before))]
    forms.append((Values.LOG, np.log(np.where(simple > -1, 1 + simple, np.nan))))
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
    """In percent or as a fraction, counted from the first row or from the day before it."""
    if sample.now.shape[1] > _NARROW:
        return
    for price in sorted(found.steady):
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


def _settle_changes(sample: _Sample, changes: dict[int, tuple[int, Values | None]], found: Relations) -> None:
    """A vendor's return is a fraction, with dividends if there are two. A change in percent is only for the eye."""
    returns: dict[int, int] = {}
    for column, (price, unit) in sorted(changes.items(), key=lambda item: _mean(sample.now[:, item[0]])):
        close = found.closes.setdefault(price, price)
        found.closes[column], found.fields[column] = close, Field.OTHER
        found.fields.setdefault(close, Field.CLOSE)
        if unit is not None:
            found.units[column] = unit
        differs = np.abs(np.log1p(sample.now[:, column].clip(-0.99)) - (sample.level - sample.earlier)[:, price]) > 2e-3
        if unit is Values.RETURNS and (differs.any() or not found.bars):
            returns[close] = column
    found.fields |= dict.fromkeys(returns.values(), Field.RETURN)
