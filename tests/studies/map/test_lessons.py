"""The teaching examples, the edited table and the single moves of the algorithm."""

import numpy as np
import pytest
from scipy import ndimage

from fsdcore.data.samples import paper_table
from fsdcore.errors import InputError
from fsdcore.problem import Problem
from fsdcore.studies.map.examples import Example, example_dataset, highest_sharpe_weights
from fsdcore.studies.map.iterates import TABLE_1_START, Move, trace_iterates, walk_through
from fsdcore.studies.map.plane import Plane
from fsdcore.studies.map.small_table import MAX_ROWS, table_dataset, table_rows
from fsdcore.studies.map.trio_map import TrioMap, map_trio

STEPS = 200
FIRST, SECOND = np.indices((STEPS + 1, STEPS + 1))
WEIGHTS = np.stack([FIRST, SECOND, STEPS - FIRST - SECOND], axis=-1) / STEPS
LONG_ONLY = WEIGHTS[..., 2] >= 0


def enumerated(example):
    """Return the assets' returns, every grid portfolio's gaps to the benchmark by rank, and the long-only map."""
    table = example_dataset(example).returns
    assets, benchmark = table[["A", "B", "C"]], table["Benchmark"]
    gaps = np.sort(WEIGHTS @ assets.to_numpy().T) - np.sort(benchmark)
    return assets, gaps, map_trio(assets, benchmark, allow_shorts=False)


def test_one_region_is_in_two_large_pieces():
    _, gaps, trio = enumerated(Example.SEPARATE_PIECES)
    margins = np.where(LONG_ONLY, gaps.min(axis=-1), -1)
    # A slight tolerance would join any pieces that only the grid had parted.
    pieces, _ = ndimage.label(margins >= -0.002, np.ones((3, 3)))
    _, sizes = np.unique(pieces[margins >= 0], return_counts=True)
    assert len(sizes) == 2 and sizes.min() > 0.1 * LONG_ONLY.sum()
    assert sum(piece.intersection(trio.allowed.shape).area > 1e-6 for piece in trio.regions.pieces) == 2


def test_one_region_is_empty_at_first_order_but_not_at_second():
    _, gaps, trio = enumerated(Example.SECOND_ORDER_ONLY)
    assert gaps[LONG_ONLY].min(axis=-1).max() < -0.005  # Between grid points, no return moves by 0.002.
    assert 0.3 < (gaps[LONG_ONLY].cumsum(axis=-1).min(axis=-1) >= 0).mean() < 0.37
    assert trio.best is None and trio.second_order_best is not None


def test_the_highest_sharpe_ratio_does_not_dominate_although_many_portfolios_do():
    assets, gaps, trio = enumerated(Example.SHARPE_FAILS)
    earned, margins = WEIGHTS[LONG_ONLY] @ assets.to_numpy().T, gaps[LONG_ONLY].min(axis=-1)
    best = (earned.mean(axis=1) / earned.std(axis=1)).argmax()
    assert margins[best] < -0.01 and (margins >= 0).mean() > 0.3
    assert highest_sharpe_weights(assets) == pytest.approx(WEIGHTS[LONG_ONLY][best], abs=0.01)
    assert not trio.plane.check.passes(highest_sharpe_weights(assets))


def test_pasted_cells_are_read_in_percent_and_blank_rows_are_ignored():
    rows = [["2,06 %", " −1.5", 3, "+.5%"], [None, "", " ", np.nan], [0, "1e1", -100.0, "7,"]]
    assert table_dataset(rows).returns.to_numpy().tolist() == [[0.0206, -0.015, 0.03, 0.005], [0, 0.1, -1, 0.07]]


def test_table_1_survives_a_round_trip():
    assert table_dataset(table_rows(paper_table()), paper_table().columns).key == paper_table().key


@pytest.mark.parametrize("cell", [None, "", "abc", "1,234.5", "1 2", "inf", np.inf, "1e999", -101, True, "5%%"])
def test_a_bad_cell_is_named_by_its_place_on_the_screen(cell):
    with pytest.raises(InputError, match="Row 3, column B"):
        table_dataset([[1, 2, 3, 4], [None] * 4, [1, cell, 3, 4]])


@pytest.mark.parametrize("rows", [[], [[1, 2, 3, 4]], [[1, 2, 3, 4]] * (MAX_ROWS + 1), [[1, 2, 3]] * 2])
def test_a_table_of_the_wrong_size_is_refused(rows):
    with pytest.raises(InputError):
        table_dataset(rows)


def table_1(**terms):
    table = paper_table().returns
    return TrioMap.of(Plane(Problem(table[["A", "B", "C"]], table["KOSPI"], **terms), np.eye(3)))


@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize(("least", "start"), [(None, TABLE_1_START), (0.0, TABLE_1_START), (0.0, (0.1, 0.7))])
def test_each_move_follows_the_papers_formula(order, least, start):
    trio = table_1(order=order, min_weight=least)
    walk, returns, benchmark = walk_through(trio, start, 100), trio.plane.returns, np.sort(trio.problem.benchmark)

    def violation(weights):
        shortfalls = (benchmark - np.sort(returns @ weights)) / 5
        return shortfalls.clip(0).sum() if order == 1 else max(shortfalls.cumsum().max(), 0)

    assert len(walk.iterates) > 12 and walk.iterates[-1].move is None
    for here, following in zip(walk.iterates, walk.iterates[1:], strict=False):
        assert here.violation == pytest.approx(violation(here.weights), abs=1e-12)
        assert (here.move is Move.RESTORE) == (here.violation > 1e-11)
        step = here.aimed_at - here.weights
        if here.move is Move.CLIMB:
            assert (returns @ step).mean() == pytest.approx(here.step_size * (walk.bound - here.mean))
        else:
            slope = (violation(here.weights + 1e-5 * step) - here.violation) / 1e-5
            assert slope == pytest.approx(-here.step_size * here.violation, rel=1e-3, abs=1e-10)
        assert here.projected == (least is not None and here.aimed_at.min() < -1e-8)
        assert here.projected or following.weights == pytest.approx(here.aimed_at, abs=1e-8)
    assert walk.best.mean == pytest.approx(trio.returns_at(trio.best).mean(), rel=0.01)


@pytest.mark.parametrize("least", [None, 0.0])
def test_the_chosen_start_shows_both_moves_on_the_path_that_the_map_draws(least):
    trio = table_1(min_weight=least)
    iterates = walk_through(trio, TABLE_1_START, 12).iterates
    assert all(sum(one.move is move for one in iterates) >= 4 for move in Move)
    assert np.array([one.weights[:2] for one in iterates]) == pytest.approx(
        trace_iterates(trio, TABLE_1_START).points[:13]
    )
