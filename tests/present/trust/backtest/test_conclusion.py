import itertools
import re
from types import SimpleNamespace

import pandas as pd
import pytest

from fsdcore.constraints.terms import OBJECTIVES
from fsdcore.orders import FIRST
from fsdcore.present.compare.pair import significance_sentence
from fsdcore.present.trust.backtest import conclusion, text
from fsdcore.studies.significance import DominanceTest, Evidence
from tests import labels
from tests.facts import mentions
from tests.studies.trust import test_backtest


def test_it_opens_with_the_lead_after_costs_and_gives_no_verdict():
    backtest = test_backtest.run(test_backtest.request(every=21))
    lead = (backtest.returns["portfolio"] - backtest.returns["benchmark"]).mean()
    headline = conclusion.finding(backtest)[0]
    assert mentions(headline, labels.LED if lead > 0 else labels.TRAILED, labels.AFTER_COSTS, "Index", "95%")
    size = float(re.search(r"([\d.]+)%", headline)[1]) / 100
    assert size == pytest.approx(abs(lead), abs=5e-5) and "luck" not in headline
    names = [one.label.split(":")[0] for one in conclusion.key_figures(backtest)]
    assert (len(names), names[0], names[2]) == (3, OBJECTIVES["max_return"], labels.EQUAL_WEIGHTS)


@pytest.mark.parametrize("rejected", list(itertools.product((False, True), repeat=4)))
def test_the_tests_never_contradict_each_other(rejected):
    claims = itertools.product((1, 2), (True, False))
    tests = tuple(DominanceTest(*claim, 1.0, 0.01 if no else 0.5) for claim, no in zip(claims, rejected, strict=True))
    backtest = SimpleNamespace(evidence=Evidence(99, False, 0.3, tests), order=1, benchmark=pd.Series(name="K"))
    stands = (text.tests_table(backtest)[labels.TEST_RESULT] == labels.NOT_REJECTED).tolist()
    assert stands[0] <= stands[2] and stands[1] <= stands[3]
    told = significance_sentence(backtest.evidence, FIRST, "the rule", "K", "day")
    both = labels.BOTH_REJECTED in told
    assert (both or labels.CLAIM_REJECTED.format("the rule") in told) != stands[0]
    assert (both or labels.CLAIM_REJECTED.format("K") in told) != stands[1]
