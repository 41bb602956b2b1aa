import numpy as np
import pandas as pd
import pytest

from fsdcore import InputError, Problem, solve
from fsdcore.data.dataset import Dataset
from fsdcore.data.selection import Selection, as_period
from fsdcore.studies.trust.stability import run_stability
from fsdcore.workers.runner import Runner
from tests.studies.trust.test_walk_forward import ASSETS, SECOND, finished, market


def best(rows):
    return solve(Problem(rows[list(ASSETS)], rows["K"], order=2)).weights


def started(returns, start, stop):
    rows = returns.iloc[start:stop]
    selection = Selection(ASSETS, "K", *map(as_period, rows.index[[0, -1]]))
    return run_stability(Dataset("made up", returns, "Made up."), selection, SECOND, best(rows), 0, Runner())


def test_each_moved_window_is_solved_and_compared():
    returns = market(edge=0.004)
    stability, original = finished(started(returns, 100, 152)), best(returns.iloc[100:152])
    assert [window.shift for window in stability.windows] == [-1, -2, -4, -8, -13] and stability.main.shift == -2
    moved = [best(returns.iloc[100 + window.shift : 152 + window.shift]) for window in stability.windows]
    for window, weights in zip(stability.windows, moved, strict=True):
        assert window.found and not window.shortened and window.last == returns.index[151 + window.shift]
        assert window.replaced == pytest.approx(1 - np.minimum(weights, original).sum(), abs=1e-6)
    assert max(window.replaced for window in stability.windows) > 0.05
    every = pd.DataFrame([original, *moved])[stability.ranges.index]
    assert stability.ranges.to_numpy() == pytest.approx(
        np.transpose([every.iloc[0], every.min(), every.max()]), abs=1e-6
    )


@pytest.mark.parametrize(("stop", "shift", "shortened"), [(100, 2, False), (160, -2, True)])
def test_a_window_at_the_start_of_the_data_moves_later_or_is_shortened(stop, shift, shortened):
    main = finished(started(market(edge=0.004), 0, stop)).main
    assert (main.shift, main.shortened) == (shift, shortened)


def test_a_window_never_moves_into_a_gap():
    returns = market(edge=0.004)
    returns.iloc[105, 0] = np.nan
    windows = finished(started(returns, 108, 160)).windows
    assert min(window.first for window in windows) == returns.index[106] and all(window.found for window in windows)


def test_a_window_of_two_periods_cannot_be_moved():
    with pytest.raises(InputError):
        started(market(edge=0.02), 0, 2)
