import pickle
import re

import numpy as np
import pandas as pd
import pytest
from skfolio import FailedPortfolio
from skfolio.exceptions import OptimizationError
from skfolio.model_selection import WalkForward, cross_val_predict
from skfolio.optimization import EqualWeighted
from skfolio.pre_selection import SelectKExtremes
from sklearn import clone
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import Pipeline

from fsdcore import DominanceOptimizer, InputError, Problem, backtest, solve
from fsdcore.constraints.terms import TERMS

WALK = WalkForward(train_size=140, test_size=40)


def test_it_gives_the_published_weights_and_survives_cloning_and_pickling(table1):
    model = clone(DominanceOptimizer(order=2, min_weight=None, groups={"all": ["A", "B"]}))
    fitted = pickle.loads(pickle.dumps(model.fit(*table1)))
    assert fitted.weights_ == pytest.approx([0.521658, 0.662309, -0.183967], abs=1e-6)
    assert fitted.predict(table1[0]).mean == pytest.approx(0.01976537)
    assert set(model.get_params()) >= set(TERMS) and repr(DominanceOptimizer(order=2)) == "DominanceOptimizer(order=2)"
    assert clone(model).set_params(groups=None).fit(*map(np.asarray, table1)).weights_ == pytest.approx(fitted.weights_)


def test_in_a_pipeline(us_year):
    steps = [("few", SelectKExtremes(k=5).set_output(transform="pandas")), ("best", DominanceOptimizer(order=2))]
    held = Pipeline(steps).fit(*us_year).predict(us_year[0])
    expected = solve(Problem(us_year[0][held.assets], us_year[1], order=2)).weights
    assert len(expected) == 5 and held.weights == pytest.approx(expected.to_numpy())


def test_in_a_grid_search(us_year):
    search = GridSearchCV(DominanceOptimizer(order=2), {"max_weight": [0.1, 0.4]}, cv=WALK, error_score="raise")
    search.fit(*us_year)
    assert len(set(search.cv_results_["mean_test_score"])) == 2
    assert search.best_estimator_.weights_.max() == pytest.approx(search.best_params_["max_weight"])


def test_a_walk_forward_chooses_what_our_backtest_does(us_year):
    theirs = cross_val_predict(DominanceOptimizer(order=2), us_year[0], us_year[1].to_frame(), cv=WALK)
    ours = backtest(*us_year, window=140, every=40, order=2, workers=1).weights
    assert np.array([one.weights for one in theirs]) == pytest.approx(ours.to_numpy(), abs=1e-6)


def test_turnover_counts_from_the_fold_before(us_year):
    folds = cross_val_predict(DominanceOptimizer(order=2, max_turnover=0.2), *us_year, cv=WALK)
    assert np.abs(np.diff([one.weights for one in folds], axis=0)).sum(axis=1).max() == pytest.approx(0.2)


def test_when_nothing_dominates_it_fails_as_skfolio_does(table1):
    model = DominanceOptimizer().fit(*table1).set_params(margin=0.5)
    with pytest.raises(OptimizationError) as raised:
        model.fit(*table1)
    assert str(raised.value) == model.result_.message
    assert not hasattr(model, "weights_") and model.result_.status == "infeasible"
    with pytest.warns(UserWarning, match=re.escape(model.result_.message)):
        assert isinstance(model.set_params(raise_on_failure=False).fit(*table1).predict(table1[0]), FailedPortfolio)
    assert model.set_params(fallback=EqualWeighted()).fit(*table1).weights_ == pytest.approx([1 / 3] * 3)


def test_mistakes_are_explained(table1):
    with pytest.raises(InputError, match="needs the benchmark"):
        DominanceOptimizer().fit(table1[0])
    with pytest.raises(TypeError, match="max_weights"):
        DominanceOptimizer(max_weights=0.5)


def selecting(k, **terms):
    selection = SelectKExtremes(k=k).set_output(transform="pandas")
    return Pipeline([("few", selection), ("best", DominanceOptimizer(order=2, margin=-0.05, **terms))])


def test_holdings_that_a_selection_drops_count_as_sold(us_year):
    kept = selecting(5).fit(*us_year)[-1].feature_names_in_
    dropped = us_year[0].columns.difference(kept)[0]
    held = dict.fromkeys(kept, 0.16) | {dropped: 0.2}
    chosen = selecting(5, previous_weights=held, max_turnover=0.5).fit(*us_year)[-1].weights_
    assert np.abs(chosen - 0.16).sum() + 0.2 == pytest.approx(0.5)
    for keyword in ("previous_weights", "current_weights"):
        with pytest.raises(InputError, match=f"turnover of at most 50%.*{dropped}.*200%"):
            selecting(5, max_turnover=0.5, **{keyword: {dropped: 1.0}}).fit(*us_year)


def test_a_walk_forward_with_a_selection_keeps_the_cap_on_turnover(us_year):
    pipeline = selecting(16, max_turnover=0.5, max_weight=0.1)
    folds = cross_val_predict(pipeline, *us_year, cv=WalkForward(train_size=100, test_size=40))
    weights = pd.DataFrame([one.weights_dict for one in folds]).fillna(0)
    assert len({tuple(one.assets) for one in folds}) > 1
    assert weights.diff().abs().sum(axis=1).max() == pytest.approx(0.5)


def test_limits_on_assets_that_a_selection_drops_are_ignored_with_a_warning(us_year):
    kept = list(selecting(5).fit(*us_year)[-1].feature_names_in_)
    dropped = us_year[0].columns.difference(kept)[0]
    limits = {
        "min_weight": {dropped: 0.1, kept[0]: 0.15},
        "max_weight": pd.Series({dropped: 0.2, kept[0]: 0.15}),
        "groups": {"some": [dropped, *kept[1:3]], "gone": [dropped]},
        "min_group_weight": {"some": 0.3, "gone": 0.1},
        "max_group_weight": 0.3,
    }
    with pytest.warns(UserWarning, match=f"{dropped}.*gone"):
        weights = selecting(5, **limits).fit(*us_year)[-1].weights_
    assert (weights[0], weights[1:3].sum()) == pytest.approx((0.15, 0.3))


def test_turnover_without_names_is_matched_by_position_or_refused(table1):
    returns, benchmark = map(np.asarray, table1)
    with pytest.warns(UserWarning, match="by position"):
        DominanceOptimizer(order=2, max_turnover=2, previous_weights=[1, 0, 0]).fit(returns, benchmark)
    for previous in ([0.5, 0.5], {"A": 1.0}):
        with pytest.raises(InputError, match="turnover cannot be measured"):
            DominanceOptimizer(max_turnover=0.5, previous_weights=previous).fit(returns, benchmark)
