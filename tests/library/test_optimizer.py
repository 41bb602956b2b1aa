import pickle
import re

import numpy as np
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
