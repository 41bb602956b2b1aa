"""Removes rows that would be counted twice: totals, subtotals, and tax lots that have a summary row."""

import math
from dataclasses import replace
from itertools import groupby

import numpy as np

from fsdcore.data.holdings.cells import RawTable
from fsdcore.data.holdings.rows import LineItem
from fsdcore.data.holdings.vocabulary import LOT, Role, role_of

# A column that distinguishes a summary row from its lots, with the two kinds of cell that it holds.
LotMarker = tuple[int, frozenset[str]]


def without_totals(lines: list[LineItem]) -> tuple[list[LineItem], list[LineItem]]:
    """Split the line items into positions and totals.

    A total is labelled as one, or equals the sum of a run of rows directly above or below it.
    """
    totals = {at for at, line in enumerate(lines) if line.labelled_total}
    for at in (*range(len(lines)), *reversed(range(len(lines)))):
        if at not in totals and lines[at].may_be_total and _is_sum(at, lines, totals):
            totals.add(at)
    return [line for at, line in enumerate(lines) if at not in totals], [lines[at] for at in sorted(totals)]


def _is_sum(at: int, lines: list[LineItem], totals: set[int]) -> bool:
    target, fewest = lines[at].size, 1 if lines[at].size % 10 else 2
    for others in (range(at - 1, -1, -1), range(at + 1, len(lines))):
        total = 0.0
        for count, other in enumerate((other for other in others if other not in totals), 1):
            total += lines[other].size
            if count >= fewest and abs(total - target) <= min(0.011 * count, 1e-3 * abs(target)):
                return True
    return False


def without_lots(lines: list[LineItem], block: RawTable) -> tuple[list[LineItem], list[str]]:
    """Drop the tax lots of each holding that has a summary row.

    Also return the holdings in which one row is the sum of the others, although nothing marks it as a summary.
    """
    lines = _assign_unnamed_rows(lines)
    groups: dict[str, list[LineItem]] = {}
    for line in lines:
        if line.written and not line.cash and not line.may_be_total:
            groups.setdefault(line.name, []).append(line)
    summed = {name: found for name, group in groups.items() if (found := _summary_and_lots(group, block))}
    marks = {name: _lot_markers(summary, lots, block) for name, (summary, lots) in summed.items()}
    # Two equal rows may be two accounts. They are a summary and its lot only if they differ as other lots do.
    lot_markers = {mark for name, own in marks.items() for mark in own if len(summed[name][1]) > 1 or _names_lots(mark)}
    several = [name for name, (_, lots) in summed.items() if len(lots) > 1]
    everywhere = len(several) > 1 and len(summed) == len(groups)
    settled = [name for name in summed if marks[name] & lot_markers or everywhere]
    gone = {lot.row for name in settled for lot in summed[name][1]}
    unsure = [name for name in several if name not in settled and not block.dated]
    return [line for line in lines if line.row not in gone], unsure


def _assign_unnamed_rows(lines: list[LineItem]) -> list[LineItem]:
    """Assign unnamed rows to the holding above. They are dropped as its lots if they add up to it."""
    kept: list[LineItem] = []
    for nameless, group in groupby(lines, lambda line: not line.written and not line.may_be_total and not line.cash):
        run = list(group)
        if not (nameless and kept):
            kept += run
        elif not (
            _adds_up(kept[-1].size, [line.size for line in run])
            or _adds_up(kept[-1].shares, [line.shares for line in run])
        ):
            kept += [replace(line, written=kept[-1].written, asset=kept[-1].asset) for line in run]
    return kept


def _adds_up(total: float, parts: list[float]) -> bool:
    return math.isclose(sum(parts), total, rel_tol=1e-3)


def _summary_and_lots(group: list[LineItem], block: RawTable) -> tuple[LineItem, list[LineItem]] | None:
    """Split a holding's rows into a first or last summary row and its lots, or return None.

    The rows must be in one account, and both their sizes and their costs must add up.
    """
    roles = list(map(role_of, block.headings))
    for at in (at for at, role in enumerate(roles) if role is Role.ACCOUNT):
        if len({block.columns[at][line.row] for line in group} - {""}) > 1 and all(
            block.columns[at][one.row] for one in group
        ):
            return None
    for summary, lots in ((group[0], group[1:]), (group[-1], group[:-1])):
        if not (lots and _adds_up(summary.size, sizes := [lot.size for lot in lots])):
            continue
        costs = block.numbers[[role is Role.COST for role in roles]][:, [summary.row, *(lot.row for lot in lots)]]
        costs = costs[np.isfinite(costs).all(axis=1)]
        means = costs[:, 1:] @ sizes / (summary.size or 1)
        if (np.isclose(costs[:, 0], costs[:, 1:].sum(axis=1), 1e-2) | np.isclose(costs[:, 0], means, 1e-2)).all():
            return summary, lots
    return None


def _lot_markers(summary: LineItem, lots: list[LineItem], block: RawTable) -> set[LotMarker]:
    """The columns in which all the lots have one kind of cell and the summary row has another."""

    def kind(cell: str) -> str:
        return "date" if block.parser.is_date(cell) else "number" if block.parser.is_number(cell) else cell

    kinds = [({kind(cells[lot.row]) for lot in lots}, kind(cells[summary.row])) for cells in block.columns]
    return {
        (at, frozenset([own, *theirs]))
        for at, (theirs, own) in enumerate(kinds)
        if len(theirs) == 1 and own not in theirs
    }


def _names_lots(mark: LotMarker) -> bool:
    return "date" in mark[1] or any(map(LOT.fullmatch, mark[1]))
