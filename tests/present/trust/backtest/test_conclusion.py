import itertools
from types import SimpleNamespace

import pandas as pd
import pytest

from fsdcore.orders import FIRST
from fsdcore.present.compare.pair import allowing_for_chance
from fsdcore.present.trust.backtest import conclusion, text
from fsdcore.studies.significance import DominanceTest, Evidence
from tests.studies.trust import test_backtest


def test_it_opens_with_the_lead_after_costs_and_gives_no_verdict():
    backtest = test_backtest.run(test_backtest.request(every=21))
    lead = (backtest.returns["portfolio"] - backtest.returns["benchmark"]).mean()
    headline = conclusion.finding(backtest)[0]
    assert headline.startswith(
        f"After costs, this rule {'led' if lead > 0 else 'trailed'} the Index by {abs(lead):.2%}"[:-2]
    )
    assert "95% range" in headline and "luck" not in headline
    names = [one.label.split(":")[0] for one in conclusion.key_figures(backtest)]
    assert (len(names), names[0], names[2]) == (3, "Most return", "Equal weights")


@pytest.mark.parametrize("rejected", list(itertools.product((False, True), repeat=4)))
def test_the_tests_never_contradict_each_other(rejected):
    claims = itertools.product((1, 2), (True, False))
    tests = tuple(DominanceTest(*claim, 1.0, 0.01 if no else 0.5) for claim, no in zip(claims, rejected, strict=True))
    backtest = SimpleNamespace(evidence=Evidence(99, False, 0.3, tests), order=1, benchmark=pd.Series(name="K"))
    stands = (text.tests_table(backtest)["Result"] == "Not rejected").tolist()
    assert stands[0] <= stands[2] and stands[1] <= stands[3]
    told = allowing_for_chance(backtest.evidence, FIRST, "the rule", "K", "day")
    assert ("K is ahead" in told or "Each is ahead" in told) != stands[0]
    assert ("The rule is ahead" in told or "Each is ahead" in told) != stands[1]
