import dataclasses

import numpy as np
import pandas as pd
import pytest

from fsdcore import InputError, Problem
from fsdcore.problem import limits_of


def with_value(table, value):
    changed = table.astype(object) if isinstance(value, str) else table.copy()
    changed.loc["2022-03-01"] = value
    return changed


BAD_DATA = {
    "missing": (lambda r, b: (r.assign(KO=with_value(r.KO, np.nan)), b), "KO.*2022-03-01"),
    "infinite": (lambda r, b: (r.assign(GE=with_value(r.GE, np.inf)), b), "GE.*'inf'.*2022-03-01"),
    "text": (lambda r, b: (r.assign(GE=with_value(r.GE, "1,2")), b), "GE.*'1,2'.*2022-03-01"),
    "missing in benchmark": (lambda r, b: (r, with_value(b, np.nan)), "SP500.*2022-03-01"),
    "one period": (lambda r, b: (r[:1], b[:1]), "2 periods"),
    "one asset": (lambda r, b: (r[["KO"]], b), "2 assets"),
    "short benchmark": (lambda r, b: (r, b[:-1]), "assets have a return for 2022-12-28"),
    "short assets": (lambda r, b: (r[1:], b), "benchmark has a return for 2021-12-16"),
    "reversed": (lambda r, b: (r, b[::-1]), "2021-12-16.*benchmark.*2022-12-28"),
    "undated benchmark": (lambda r, b: (r, b.reset_index(drop=True)), "2021-12-16"),
    "short array": (lambda r, b: (r, b.to_numpy()[1:]), "260.*benchmark.*259"),
    "same name": (lambda r, b: (r.rename(columns={"KO": "PEP"}), b), "PEP"),
    "dates as an asset": (lambda r, b: (r.assign(Date=r.index), b), "Date.*datetime"),
    "ragged": (lambda r, b: ([[0.1, 0.2], [0.1]], [0, 0]), "differ in length"),
    "not a table": (lambda r, b: (b, b), "table of periods by assets"),
    "too wide": (lambda r, b: (np.zeros((3, 1001)), np.zeros(3)), "1,000 assets"),
    "too long": (lambda r, b: (np.zeros((10_001, 2)), np.zeros(10_001)), "10,000 periods"),
}


@pytest.mark.parametrize("case", BAD_DATA)
def test_bad_data_is_named(case, us_year):
    spoil, message = BAD_DATA[case]
    with pytest.raises(InputError, match=message):
        Problem(*spoil(*us_year))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"max_weight": 0.3}, "maximum.*90%"),
        ({"min_weight": 0.4}, "minimum.*120%"),
        ({"min_weight": {"B": 0.6}, "max_weight": 0.5}, r"\bB\b.*60%.*50%"),
        ({"max_weight": {"Z": 0.5}}, r"max_weight.*\bZ\b"),
        ({"max_weight": np.nan}, r"max_weight.*\bA\b.*nan"),
        ({"min_weight": np.inf}, r"min_weight.*\bA\b.*inf"),
        ({"min_weight": "none"}, "Give a fraction"),
        ({"max_short": -1}, "max_short"),
        ({"groups": {"x": ["A", "Z"]}}, r"\bx\b.*\bZ\b"),
        ({"groups": {"A": "x"}}, "list of assets"),
        ({"max_group_weight": 0.5}, "no groups"),
        ({"groups": {"x": ["A"]}, "max_group_weight": {"y": 0.5}}, r"max_group_weight.*\by\b"),
        ({"objective": "mean_volatility"}, "risk_aversion"),
        ({"order": 4}, "1, 2 or 3"),
        ({"objective": "fame"}, "'fame'"),
        ({"risk_aversion": 1}, "risk_aversion"),
        ({"margin": np.nan}, "margin"),
    ],
)
def test_bad_options_are_named(options, message, table1):
    with pytest.raises(InputError, match=message):
        Problem(*table1, **options)


@pytest.mark.parametrize(
    ("options", "conflict"),
    [
        (
            {
                "groups": {"x": ["A", "B"], "y": ["C"]},
                "min_group_weight": {"x": 0.7},
                "max_weight": {"A": 0.3, "B": 0.3},
            },
            "at most 30% in each of A and B; at least 70% in the group x",
        ),
        (
            {"groups": {"x": ["A", "B"], "y": ["C"]}, "max_group_weight": {"x": 0.5, "y": 0.4}, "max_weight": 0.9},
            "at most 50% in the group x; at most 40% in the group y",
        ),
        (
            {"min_weight": {"A": 1.5, "B": None, "C": None}, "max_short": 0.3},
            "at least 150% in A; at most 30% in short sales",
        ),
    ],
)
def test_conflicting_limits_are_named_and_no_others(options, conflict, table1):
    with pytest.raises(InputError, match=rf": {conflict}\."):
        Problem(*table1, **options)


def test_assets_missing_from_a_mapping_get_the_default_limit(table1):
    limits = limits_of(Problem(*table1, min_weight={"A": None, "B": 0.1}, max_weight=pd.Series({"C": 0.5})))
    assert limits.lower.tolist() == [-np.inf, 0.1, 0]
    assert limits.upper.tolist() == [np.inf, np.inf, 0.5]


def test_a_problem_keeps_its_own_copy_and_cannot_be_changed():
    returns, limits = np.full((3, 2), 0.01), {0: 0.7}
    problem = Problem(returns, [0, 0, 0], max_weight=limits)
    returns[:] = limits[0] = 0
    assert (problem.returns == 0.01).all(axis=None)
    assert dataclasses.replace(problem, order=2).max_weight == {0: 0.7}
    with pytest.raises(dataclasses.FrozenInstanceError):
        problem.order = 2
