"""The workbook's formulas for third-order dominance, which are exact at every target and not only at the returns.

The loss of a sample at a target t is the sum of its squared shortfalls below t. The portfolio dominates if its mean is
no lower than the benchmark's, and it reaches every loss at a target that is no lower. The 2 T losses at the two
samples' own returns divide the losses into intervals. In each, a sample with n returns below the target, whose last
one x has shortfalls S and loss L, reaches the loss l at x + (√(S² + n (l - L)) - S) / n. The difference of the two
targets falls while the portfolio's root is the larger, and the squared roots are linear in l, so the minimum of each
interval has a closed form.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from fsdcore.dominance import Array

Cell = tuple[str, float]  # A formula and its present value.
EXPLANATION = (
    "A row takes one amount of downside risk, the sum of the squared shortfalls below a target, and finds the target at"
    " which each side reaches it. The portfolio's target must not be the lower. Each row tests the least favourable"
    " amount in one interval, the intervals cover all amounts, and the last row compares the mean returns."
)
WORKING_HEADS = (
    "Start of the interval",
    "Portfolio's returns below",
    "Benchmark's returns below",
    "Difference in squared sums",
)
# The columns of each side's returns, shortfalls and losses on the sheet Shortfalls.
_SIDES = (("B", "D", "F"), ("C", "E", "G"))
_TOP = 3  # The first row of that sheet's table.


def write_shortfalls(sheet: Any, looks: dict[str, Any], samples: dict[str, Array], benchmark_name: str) -> None:
    """Write the sheet Shortfalls. `samples` has the portfolio's and the benchmark's returns, by their cell ranges."""
    sheet.write_string("A1", "Each side's shortfalls are summed below each of its own returns, for the sheet Check.")
    sums = [f"{side}'s {what}" for what in ("shortfalls", "squared shortfalls") for side in ("Portfolio", "Benchmark")]
    for column, head in enumerate(["Rank", "Portfolio", benchmark_name, *sums]):
        sheet.write_string(_TOP - 2, column, head, looks["head"])
    for (cells, sample), (x, s, loss) in zip(samples.items(), _SIDES, strict=True):
        for rank, values in enumerate(zip(*_sums(sample), strict=True), 1):
            row, above = _TOP + rank - 1, _TOP + rank - 2
            step = f"({x}{row}-{x}{above})"
            formulas = (
                f"=SMALL({cells},A{row})",
                f"={s}{above}+A{above}*{step}" if rank > 1 else "=0",
                f"={loss}{above}+{step}*({s}{above}+{s}{row})" if rank > 1 else "=0",
            )
            sheet.write_number(row - 1, 0, rank)
            for name, formula, value in zip((x, s, loss), formulas, values, strict=True):
                sheet.write_formula(f"{name}{row}", formula, looks["loss" if name == loss else "return"], value)
    sheet.set_column("A:G", 15)
    sheet.freeze_panes(_TOP - 1, 0)


def interval_rows(portfolio: Array, benchmark: Array, top: int) -> Iterator[tuple[list[Cell], list[Cell]]]:
    """Yield the rows of the sheet Check from row `top`: columns A to C, and the working in columns G to J."""
    sides, periods = (_sums(portfolio), _sums(benchmark)), len(portfolio)
    starts = np.sort(np.concatenate([losses for _, _, losses in sides]))

    def cells(column: str) -> str:
        return f"Shortfalls!${column}${_TOP}:${column}${_TOP + periods - 1}"

    def at_count(side: int, row: int) -> list[str]:
        return [f"INDEX({cells(column)},{'HI'[side]}{row})" for column in _SIDES[side]]

    def square(side: int, row: int, loss: Cell, count: int) -> Cell:
        """The squared sum of the shortfalls at the target where this side reaches `loss`."""
        (_, shortfall, reached), (_, shortfalls, losses) = at_count(side, row), sides[side]
        formula = f"({shortfall}^2+{'HI'[side]}{row}*MAX({loss[0]}-{reached},0))"
        return formula, shortfalls[count - 1] ** 2 + count * max(loss[1] - losses[count - 1], 0)

    def target(side: int, row: int, loss: float, count: int) -> Cell:
        (x, shortfall, _), (returns, shortfalls, _) = at_count(side, row), sides[side]
        formula, value = square(side, row, (f"A{row}", loss), count)
        reached = returns[count - 1] + (value**0.5 - shortfalls[count - 1]) / count
        return f"={x}+(SQRT{formula}-{shortfall})/{'HI'[side]}{row}", reached

    pooled = f"Shortfalls!$F${_TOP}:$G${_TOP + periods - 1}"
    for at, start in enumerate(starts):
        row, counts = top + at, [int(np.searchsorted(losses, start, side="right")) for _, _, losses in sides]
        ours, theirs = (square(side, row, (f"G{row}", start), counts[side]) for side in (0, 1))
        gap, spare = ours[1] - theirs[1], counts[1] - counts[0]
        tested = min(start + gap / spare, starts[at + 1]) if gap > 0 and spare > 0 else start
        turning = f"=IF(AND(J{row}>0,I{row}>H{row}),MIN(G{row}+J{row}/(I{row}-H{row}),G{row + 1}),G{row})"
        yield (
            [(turning, tested), *(target(side, row, tested, counts[side]) for side in (0, 1))],
            [
                (f"=SMALL({pooled},{at + 1})", start),
                *((f"=MATCH(G{row},{cells(column)},1)", count) for column, count in zip("FG", counts, strict=True)),
                (f"={ours[0]}-{theirs[0]}", gap),
            ],
        )


def _sums(sample: Array) -> tuple[Array, Array, Array]:
    """Return the sorted sample, with the sums of the shortfalls and of their squares below each return."""
    ordered = np.sort(sample)
    steps = np.diff(ordered, prepend=ordered[0])
    shortfalls = (steps * np.arange(len(ordered))).cumsum()
    return ordered, shortfalls, (steps * (np.append(0, shortfalls[:-1]) + shortfalls)).cumsum()
