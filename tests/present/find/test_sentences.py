import io
import re

import numpy as np
import pandas as pd
import pytest

from fsdcore import Problem, solve
from fsdcore.present import text
from fsdcore.present.find import almost_dominance, tables
from fsdcore.present.find.comparison import Comparison
from tests import labels


@pytest.mark.parametrize(
    ("value", "shown"),
    [(0.0016, "0.16%"), (-0.00073, "−0.073%"), (0.5, "50.00%"), (-1e-14, "0%"), (2e-8, "0.0000020%")],
)
def test_percent(value, shown):
    assert text.percent(value) == shown


def test_a_limit_is_rounded_outwards():
    assert text.percent_limit(0.002141, achieved=0.0016) == "0.22%"
    assert text.percent_limit(0.00214101, achieved=0.002139) == "0.2142%"
    assert text.percent_limit(0.00999, achieved=0.02) == "0.99%"


def test_a_miss_is_told_in_periods_and_points(table1):
    told = almost_dominance.shortfall_sentence(Comparison(Problem(*table1), np.array([0.0, 1.0, 0.0])))
    # Two of the five ranks fall short, and the worst period is −8.16% against −2.40%.
    assert re.findall(r"\d+(?:\.\d+)?", told) == ["2", "5", "5.8"] and labels.WORST_FALLS_SHORT in told


def test_the_weights_file_is_exact_and_holds_no_formula(table1):
    returns = table1[0].set_axis(pd.Index(["=1+1", "삼성", "C"]), axis=1)
    result = solve(Problem(returns, table1[1], order=2))
    saved = pd.read_csv(io.BytesIO(tables.weights_csv(Comparison.of(result))), encoding="utf-8-sig", dtype=str)
    assert saved["asset"].tolist() == ["'=1+1", "삼성", "C"]
    assert [float(weight) for weight in saved["weight"]] == result.weights.tolist()
