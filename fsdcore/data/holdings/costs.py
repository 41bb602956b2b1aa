"""Reads what was paid for each holding.

A wrong cost would misstate the tax, so only a column whose heading says that it is a cost is used. It may hold the cost
of one share or of the whole holding, in the currency of the price or of the value. The identity value = cost + gain
decides where the file has a gain, and otherwise the heading and the size of the numbers do.
"""

import math
from collections.abc import Mapping
from dataclasses import replace
from statistics import median

from fsdcore.data.holdings.cells import RawTable
from fsdcore.data.holdings.columns import ColumnLayout, numeric_columns
from fsdcore.data.holdings.parsing import currency_of
from fsdcore.data.holdings.portfolio import SizeUnit
from fsdcore.data.holdings.rows import LineItem
from fsdcore.data.holdings.vocabulary import COST_IN_ALL, COST_OF_ONE, LOCAL, NOT_A_COST, Role, role_of

# A column is not the cost if it typically differs from the value by more than this factor.
_MAX_COST_RATIO = 50


def with_costs(
    lines: list[LineItem], block: RawTable, layout: ColumnLayout, prices: Mapping[str, float]
) -> list[LineItem]:
    """Give each holding its whole cost, in the currency of its value. `prices` are the data's last prices."""
    held = [line for line in lines if not line.cash and line.shares > 0]
    values = {
        line.row: line.size
        if layout.unit is SizeUnit.AMOUNT
        else line.shares * (line.price if line.price > 0 else prices.get(line.name, math.nan))
        for line in held
    }
    readings = [
        (not is_total, reading)
        for col in numeric_columns(block)
        if _is_cost(block, col) and col not in (layout.size, layout.shares)
        for is_total, reading in _readings(block, col, held, values)
    ]
    ranked = [reading for _, reading in sorted(readings, key=lambda pair: pair[0])]

    def cost(line: LineItem) -> float:
        options = [reading[line.row] for reading in ranked if reading.get(line.row, 0) > 0]
        gains = [number for number in line.numbers if number]
        for option in options:
            rounding = 0.011 + 1e-4 * option
            if any(abs(values[line.row] - option - gain) <= rounding for gain in gains if gain != option):
                return option
        return options[0] if options else math.nan

    return [replace(line, cost=cost(line)) for line in lines]


def _is_cost(block: RawTable, col: int) -> bool:
    heading = block.headings[col]
    return role_of(heading) is Role.COST and not NOT_A_COST.search(heading) and "%" not in "".join(block.columns[col])


def _readings(
    block: RawTable, col: int, held: list[LineItem], values: Mapping[int, float]
) -> list[tuple[bool, dict[int, float]]]:
    """The plausible readings of a column as whole costs by row, likeliest first, each with whether it is a total."""
    heading, numbers = block.headings[col], block.numbers[col]

    def distance(reading: dict[int, float]) -> float:
        ratios = (cost / values[row] for row, cost in reading.items() if values[row] > 0)
        return median([abs(math.log(ratio)) for ratio in ratios if ratio > 0] or [math.nan])

    def read(is_total: bool) -> list[dict[int, float]]:
        """The readings in the likelier currency and in the other one."""
        likely, other = {}, {}
        for line in held:
            plain = float(numbers[line.row]) * (1 if is_total else line.shares)
            factor = line.price / line.quote if line.quote > 0 and line.price > 0 else 1.0
            stated, units = currency_of(block.columns[col][line.row]) or currency_of(heading), line.denomination
            if stated and (units.size or units.quote) and units.size != units.quote:
                as_quoted = stated == units.quote or (stated != units.size and not units.quote)
            else:
                as_quoted = not is_total or LOCAL.search(heading) is not None
            likely[line.row], other[line.row] = (plain * factor, plain) if as_quoted else (plain, plain * factor)
        # Pence and pounds, or dollars and won, are too far apart to be mistaken for a gain.
        return [other, likely] if distance(other) + math.log(5) < distance(likely) else [likely, other]

    totals, singles = read(True), read(False)
    if COST_IN_ALL.search(heading) or COST_OF_ONE.search(heading):
        is_total = COST_IN_ALL.search(heading) is not None
    elif math.isnan(distance(totals[0])):
        return []
    else:
        is_total = distance(totals[0]) <= distance(singles[0])
    chosen = totals if is_total else singles
    return [] if distance(chosen[0]) > math.log(_MAX_COST_RATIO) else [(is_total, reading) for reading in chosen]
