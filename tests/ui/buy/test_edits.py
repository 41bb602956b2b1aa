import pytest

from tests import labels, truth
from tests.facts import mentions


def test_rounded_weights_are_checked_and_change_nothing_until_they_are_taken(solved):
    answer = solved.visit.answer
    solved.buy("edit")
    solved.set("way", "round")
    solved.set("step", 0.05)
    assert solved.visit.answer is answer and not solved.says("yes")
    solved.click(labels.USE_PORTFOLIO)
    taken = solved.visit.answer
    assert (taken.by_hand, taken.result.weights) == (True, None)
    assert taken.result.almost.weights.tolist() == pytest.approx([0.5, 0.4, 0.1])
    solved.open("find")
    assert solved.says("almost") and labels.BY_HAND in solved.conclusion
    solved.click("undo")
    assert solved.visit.answer.result is answer.result


def test_a_simpler_answer_is_one_control_away_and_its_cost_is_told(solved):
    solved.unfold("holdings")
    assert solved.test.dataframe[0].value[labels.WEIGHT].to_dict() == {"A": "47.54%", "B": "41.21%", "C": "11.25%"}
    before = solved.visit.answer.result.expected_return
    solved.buy("max_holdings")
    solved.solve("simplify")
    result = solved.visit.answer.result
    held = 100 * result.weights[result.weights != 0]
    assert (held.min() >= 2, list(held)) == (True, pytest.approx(list(held.round())))
    assert truth.dominates(result.problem.returns @ result.weights, result.problem.benchmark, 1)
    assert mentions(solved.text("markdown"), f"{result.expected_return:.3%}", f"{before:.3%}")
